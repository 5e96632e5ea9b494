"""The process in which students' code runs. It knows no check, seed of a check, or score.

On Linux it imports numpy and scipy once and then forks a fresh copy of itself for each answer.
Elsewhere it serves one answer, over its standard input and output, and exits.
"""

from __future__ import annotations

import contextlib
import gc
import importlib
import inspect
import os
import random
import signal
import socket
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from types import ModuleType
from typing import IO, Any

import numpy as np

import montegrade
from montegrade.core.errors import Failure
from montegrade.notebook.cells import Cell
from montegrade.student import answer, confine, seccomp, trespass, wire
from montegrade.student.feedback import explain
from montegrade.student.loading import Inert, Loader, extract_from
from montegrade.student.scratch import empty, is_overfull

__all__: list[str] = []

_PRELOADED = ("scipy.stats", "scipy.linalg", "scipy.special", "scipy.optimize", "montebook")


@contextlib.contextmanager
def _without_pauses() -> Iterator[None]:
    """Have `time.sleep` return at once. A copy imported meanwhile works again afterwards."""
    sleep, is_hurried = time.sleep, True
    time.sleep = lambda seconds: None if is_hurried else sleep(seconds)
    try:
        yield
    finally:
        time.sleep, is_hurried = sleep, False


def serve(incoming: IO[bytes], outgoing: IO[bytes]) -> None:
    """Confine this process, and only then take an answer, or the probe in its place."""
    try:
        confine.confine(**wire.decode(wire.read(incoming)))
    except Exception as error:  # none of which may pass for the answer's crash
        wire.write(outgoing, wire.encode(str(error) or repr(error)))
        return
    wire.write(outgoing, wire.encode(""))
    request = wire.decode(wire.read(incoming))
    if "probe" in request:
        wire.write(outgoing, wire.encode(trespass.attempt(**request["probe"])))
    else:
        _serve_answer(request["terms"], request["cells"], incoming, outgoing)


def _serve_answer(
    terms: dict[str, Any], cells: list[Cell], incoming: IO[bytes], outgoing: IO[bytes]
) -> None:
    """Load one answer, then call it as often as the grader asks."""
    # Even an answer that misuses the global generators must get the same grade twice.
    np.random.seed(0)  # noqa: NPY002
    random.seed(0)

    def proxy(number: int) -> Callable[..., Any]:
        def call(*args: Any, **kwargs: Any) -> Any:
            request = {"function": number, "args": [wire.plain(arg) for arg in args]}
            wire.write(outgoing, wire.encode(request | {"kwargs": wire.plain(kwargs)}))
            value, problem = wire.decode(wire.read(incoming))
            if problem:
                raise ValueError(problem)
            return value

        return call

    def announce(index: int, place: str) -> None:
        wire.write(outgoing, wire.encode({"statement": index, "place": place}))

    # As in a notebook, the student's code is the main module.
    sys.modules["__main__"] = ModuleType("__main__")
    namespace = vars(sys.modules["__main__"])
    vars(montegrade)["check"] = Inert()
    try:
        extract = extract_from(terms["name"], cells)
        reading = replace(extract.readings[terms["reading"]], whole=terms["whole"])
        plan = {
            "readings": len(extract.readings),
            "source": extract.source(reading),
            "leaves_out": extract.leaves_out(reading),
            "self_contained": extract.is_self_contained(reading),
        }
        wire.write(outgoing, wire.encode(plan))
        strict, skipped = terms["strict"], terms["skipped"]
        loader = Loader(
            extract, reading, namespace, strict=strict, skipped=skipped, announce=announce
        )
        outcome: dict[str, Any] = {}
        try:
            with _without_pauses():
                loader.load()
        except Failure as failure:
            outcome = explain(failure, namespace, 0)
        outcome |= {"missing": loader.missing, "in_doubt": loader.in_doubt, "note": loader.note}
        wire.write(outgoing, wire.encode(outcome))
        loaded = answer.Answer(namespace[terms["name"]], terms)
        with answer.Timer(terms["seconds"]) as timer:
            while True:
                seeds, seconds, watched = wire.decode(wire.read(incoming))
                packed = wire.read(incoming)
                with timer.call(seconds):
                    reply = loaded.run(seeds, packed, proxy, watched)
                wire.write(outgoing, reply)
    except BaseException as error:
        wire.write(outgoing, wire.encode(explain(error, namespace, terms["seconds"])))


def _usage(child: int, scratch: str) -> bytes:
    """A child's processor time so far, and whether it has filled its scratch folder."""
    seconds = 0.0
    with contextlib.suppress(OSError):
        seconds = time.clock_gettime(~child << 3 | 2)  # as clock_getcpuclockid makes it
    return f"{seconds} {int(is_overfull(scratch))}".encode()


def _ends_by_itself(child: int) -> bool:
    """A dying process closes its files a moment before its parent can see that it has ended."""
    for _ in range(400):
        if os.waitid(os.P_PID, child, os.WEXITED | os.WNOHANG | os.WNOWAIT):
            return True
        time.sleep(0.005)
    return False


def _warm_up() -> None:
    """Do once what every child would: compile patterns, and let Python specialise its bytecode."""
    for _ in range(2):
        extract = extract_from("serve", [("this file", inspect.getsource(sys.modules[__name__]))])
        wire.decode(wire.encode([extract.source(extract.readings[0]), np.zeros(2)]))
    with contextlib.suppress(OSError):
        seccomp.compiled()


def fork_server(control: socket.socket) -> None:
    """For each socket received: fork, wait for the word to stop, kill, clean up and report."""
    # As the first process inside bubblewrap, with no handlers, it cannot be signalled or read.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    seccomp.prctl(seccomp.PR_SET_DUMPABLE, 0)
    scratch = os.getcwd()
    _warm_up()
    gc.freeze()
    control.sendall(b"ready")
    while descriptors := socket.recv_fds(control, 16, 1)[1]:
        child = os.fork()
        if child == 0:
            try:
                control.close()
                os.setsid()
                seccomp.prctl(seccomp.PR_SET_PDEATHSIG, signal.SIGKILL)
                line = descriptors[0]  # as a plain file, since the filter allows no socket's calls
                with open(line, "rb") as reader, open(os.dup(line), "wb") as writer:
                    serve(reader, writer)
            finally:
                os._exit(0)
        os.close(descriptors[0])
        word = b""
        with contextlib.suppress(OSError):
            while (word := control.recv(16)) == b"usage":  # returns also if the grader has died
                control.sendall(_usage(child, scratch))
        by_itself = word == b"wait" and _ends_by_itself(child)
        for kill in os.killpg, os.kill:
            with contextlib.suppress(ProcessLookupError):
                kill(child, signal.SIGKILL)
        _, status, usage = os.wait4(child, 0)
        clean = empty(scratch)
        seconds = usage.ru_utime + usage.ru_stime
        code = os.waitstatus_to_exitcode(status) if by_itself else 0
        control.sendall(f"{code} {seconds} {int(clean)}".encode())


def main(mode: str, preload: bool) -> None:
    incoming, outgoing = os.dup(0), os.dup(1)
    for name in _PRELOADED if preload else ():
        importlib.import_module(name)
    wire.reuse_freed_memory()
    nowhere = os.open(os.devnull, os.O_RDWR)
    for standard in 0, 1, 2:
        os.dup2(nowhere, standard)
    if mode == "fork":
        os.close(outgoing)
        with contextlib.suppress(OSError):  # the grader has gone
            fork_server(socket.socket(fileno=incoming))
        with contextlib.suppress(OSError):
            os.rmdir(os.getcwd())
    else:
        with open(incoming, "rb") as reader, open(outgoing, "wb") as writer:
            wire.write(writer, wire.encode("ready"))
            serve(reader, writer)
    os._exit(0)
