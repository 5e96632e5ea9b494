"""The first code cell of every notebook that is handed out: it installs the package if need be."""

from __future__ import annotations

import json
import re
from importlib.metadata import version

__all__: list[str] = []

# The project is not on PyPI, so it is never asked for by its bare name. The site's download
# button fills in an empty `site=""`.
_CELL = """\
# Set-up. Run this first. It does nothing if the course's package is already here.
def set_up(version=VERSION, site=SITE):
    import importlib, importlib.metadata, pathlib, re, site as paths, subprocess, sys

    def installed(name):
        found = next(importlib.metadata.distributions(name=name), None)
        return [int(n) for n in re.findall(r"\\d+", found.version)[:3]] if found else []

    if installed("montebook") >= [int(n) for n in version.split(".")]:
        return
    if sys.version_info < (3, 11):
        raise RuntimeError("This course needs Python 3.11 or later. Choose a newer kernel.")
    wheel = f"montebook-{version}-py3-none-any.whl"
    source = wheel if pathlib.Path(wheel).exists() else site and f"{site}install/{wheel}"
    advice = f"Download {wheel} from the course's site (see Getting started), "
    advice += "put it beside this notebook, and run this cell again."
    if not source:
        raise RuntimeError(f"The course's package is missing. {advice}")
    names = {"montebook", "numpy", "scipy", "matplotlib"} & set(sys.modules)
    loaded = {name: installed(name) for name in names}
    command = [sys.executable, "-m", "pip", "install", source]
    pip = subprocess.run(command, capture_output=True, text=True)
    if pip.returncode:
        remedy = "Follow the steps for a laptop in Getting started." if source == wheel else advice
        raise RuntimeError(f"pip failed: {pip.stderr.strip()[-400:]}\\n{remedy}")
    if paths.ENABLE_USER_SITE:
        paths.addsitedir(paths.getusersitepackages())
    importlib.invalidate_caches()
    if not installed("montebook") or any(installed(name) != was for name, was in loaded.items()):
        raise RuntimeError("Installed. Now restart the kernel, and run the notebook again.")
    print("Installed montebook", version)


set_up()"""


def install_cell(site: str = "") -> str:
    """The cell's source, for a course whose site is at `site`, if that is known."""
    address = json.dumps(site and site.rstrip("/") + "/")
    return _CELL.replace("VERSION", json.dumps(version("montebook"))).replace(
        "=SITE", f"={address}"
    )


def is_install_cell(source: str) -> bool:
    """Is it that cell, with nothing added? No answer needs it."""
    return (
        re.sub(r'version="[^"\n]*", site="[^"\n]*"', "version=VERSION, site=SITE", source) == _CELL
    )
