"""The system calls that an answer may make on Linux. The kernel refuses every other.

Being a list of what is allowed, it also closes calls that are newer than it is. libseccomp would
save the numbers, but its Python bindings need a system library that pip does not install.
"""

from __future__ import annotations

import ctypes
import errno
import os
import platform
import struct
from functools import cache

__all__: list[str] = []

PR_SET_PDEATHSIG, PR_SET_DUMPABLE, PR_SET_SECCOMP, PR_SET_NO_NEW_PRIVS = 1, 4, 22, 38

# For each processor: its column in the tables below, and its name in linux/audit.h.
_MACHINES = {"x86_64": (0, 0xC000003E), "aarch64": (1, 0xC00000B7)}
ALLOWED: dict[str, tuple[int, int | None]] = {
    # Files that are already open
    "read": (0, 63),
    "write": (1, 64),
    "readv": (19, 65),
    "writev": (20, 66),
    "pread64": (17, 67),
    "pwrite64": (18, 68),
    "lseek": (8, 62),
    "close": (3, 57),
    "ftruncate": (77, 46),
    "fsync": (74, 82),
    "fdatasync": (75, 83),
    "flock": (73, 32),
    "dup": (32, 23),
    "dup2": (33, None),
    "dup3": (292, 24),
    "pipe": (22, None),
    "pipe2": (293, 59),
    "poll": (7, None),
    "ppoll": (271, 73),
    "select": (23, None),
    "pselect6": (270, 72),
    # Files by name, which the sandbox judges. It does not judge chmod, chown, utime or truncate.
    "stat": (4, None),
    "fstat": (5, 80),
    "lstat": (6, None),
    "newfstatat": (262, 79),
    "statx": (332, 291),
    "access": (21, None),
    "faccessat": (269, 48),
    "faccessat2": (439, 439),
    "readlink": (89, None),
    "readlinkat": (267, 78),
    "getdents64": (217, 61),
    "getcwd": (79, 17),
    "chdir": (80, 49),
    "umask": (95, 166),
    "mkdir": (83, None),
    "mkdirat": (258, 34),
    "rmdir": (84, None),
    "unlink": (87, None),
    "unlinkat": (263, 35),
    "rename": (82, None),
    "renameat": (264, 38),
    "renameat2": (316, 276),
    # Memory and threads
    "brk": (12, 214),
    "mmap": (9, 222),
    "munmap": (11, 215),
    "mremap": (25, 216),
    "mprotect": (10, 226),
    "madvise": (28, 233),
    "futex": (202, 98),
    "set_robust_list": (273, 99),
    "rseq": (334, 293),
    "sched_yield": (24, 124),
    "sched_getaffinity": (204, 123),
    "exit": (60, 93),
    "exit_group": (231, 94),
    # Its own signals, and the time
    "rt_sigaction": (13, 134),
    "rt_sigprocmask": (14, 135),
    "rt_sigreturn": (15, 139),
    "sigaltstack": (131, 132),
    "restart_syscall": (219, 128),
    "alarm": (37, None),
    "setitimer": (38, 103),
    "clock_gettime": (228, 113),
    "clock_getres": (229, 114),
    "clock_nanosleep": (230, 115),
    "nanosleep": (35, 101),
    "gettimeofday": (96, 169),
    "times": (100, 153),
    "getrusage": (98, 165),
    # Who and where it is
    "getpid": (39, 172),
    "gettid": (186, 178),
    "getppid": (110, 173),
    "getuid": (102, 174),
    "geteuid": (107, 175),
    "getgid": (104, 176),
    "getegid": (108, 177),
    "uname": (63, 160),
    "sysinfo": (99, 179),
    "getrandom": (318, 278),
}
BY_ARGUMENT: dict[str, tuple[int, int | None]] = {
    "open": (2, None),
    "openat": (257, 56),
    "fcntl": (72, 25),
    "ioctl": (16, 29),
    "clone": (56, 220),
    "prlimit64": (302, 261),
}
_FIRST_RECENT = 424  # from here on, libc expects that a kernel may lack a call, and falls back

# Classic BPF. A step is (operation, steps to skip if true, if false, operand).
Step = tuple[int, int, int, int]
_LOAD, _AND, _IF_EQUAL, _IF_AT_LEAST, _IF_BITS, _RETURN = 0x20, 0x54, 0x15, 0x35, 0x45, 0x06
_ALLOW: Step = (_RETURN, 0, 0, 0x7FFF0000)


def _fail(code: int) -> Step:
    return (_RETURN, 0, 0, 0x50000 | code)


def _argument(index: int, half: int = 0) -> Step:
    return (_LOAD, 0, 0, 16 + 8 * index + 4 * half)


def _allow_if_among(*values: int) -> list[Step]:
    return [step for value in values for step in ((_IF_EQUAL, 0, 1, value), _ALLOW)]


def _conditions() -> dict[str, list[Step]]:
    """For each call that is judged by an argument, the steps that may allow it."""
    access, truncate = os.O_WRONLY | os.O_RDWR, os.O_TRUNC
    # Landlock would let a file be emptied by opening it for reading.
    harmless = 0, os.O_WRONLY, os.O_RDWR, os.O_WRONLY | truncate, os.O_RDWR | truncate
    opening = [(_AND, 0, 0, access | truncate), *_allow_if_among(*harmless)]
    is_null = [_argument(2), (_IF_EQUAL, 0, 3, 0), _argument(2, half=1), *_allow_if_among(0)]
    return {
        "open": [_argument(1), *opening],
        "openat": [_argument(2), *opening],
        # Copies, flags and locks, but not F_SETOWN, which signals another process.
        "fcntl": [_argument(1), *_allow_if_among(*range(8), 1030)],
        "ioctl": [_fail(errno.ENOTTY)],  # on which Python falls back on fcntl
        "clone": [_argument(0), (_IF_BITS, 0, 1, 0x10000), _ALLOW],  # CLONE_THREAD
        "prlimit64": is_null,  # a limit may be read, but no new one given
    }


def _program(column: int, architecture: int) -> list[Step]:
    refuse = _fail(errno.EPERM)
    steps = [(_LOAD, 0, 0, 4), (_IF_EQUAL, 1, 0, architecture), refuse, (_LOAD, 0, 0, 0)]
    steps += _allow_if_among(*(n for row in ALLOWED.values() if (n := row[column]) is not None))
    for name, condition in _conditions().items():
        if (number := BY_ARGUMENT[name][column]) is not None:
            steps += [(_IF_EQUAL, 0, len(condition) + 1, number), *condition, refuse]
    return [*steps, (_IF_AT_LEAST, 0, 1, _FIRST_RECENT), _fail(errno.ENOSYS), refuse]


def prctl(option: int, *arguments: int) -> bool:
    values = [ctypes.c_ulong(value) for value in (*arguments, 0, 0, 0, 0)[:4]]
    return ctypes.CDLL(None).prctl(option, *values) == 0


@cache
def compiled() -> bytes:
    if platform.machine() not in _MACHINES or struct.calcsize("P") != 8:
        raise OSError("the seccomp filter is for 64-bit Python on x86-64 or AArch64")
    steps = _program(*_MACHINES[platform.machine()])
    return b"".join(struct.pack("HBBI", *step) for step in steps)


def restrict() -> None:
    """Load the filter, for good. Raises OSError if the kernel does not take it."""
    code, steps = ctypes.create_string_buffer(compiled()), len(compiled()) // 8
    header = ctypes.create_string_buffer(struct.pack("HP", steps, ctypes.addressof(code)))
    if not (prctl(PR_SET_NO_NEW_PRIVS, 1) and prctl(PR_SET_SECCOMP, 2, ctypes.addressof(header))):
        raise OSError("the kernel did not take the seccomp filter, as happens under emulation")
