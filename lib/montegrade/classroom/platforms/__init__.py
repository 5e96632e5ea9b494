"""Learning platforms, one module each. A module that defines `PLATFORM` is found by itself."""

from importlib import import_module
from pkgutil import iter_modules

from montegrade.classroom.platforms.base import Column, Platform, Roster

__all__: list[str] = []

_modules = [import_module(f"{__name__}.{found.name}") for found in iter_modules(__path__)]
_found = [module.PLATFORM for module in _modules if hasattr(module, "PLATFORM")]
PLATFORMS: dict[str, Platform] = {p.name: p for p in sorted(_found, key=lambda p: p.is_vague)}


def columns_in(roster: Roster | None) -> list[Column]:
    """The assignments in a platform's export. Any other roster has none."""
    if roster is None or not roster.layout.platform:
        return []
    return PLATFORMS[roster.layout.platform].columns(roster)
