"""Emissions inventories for open burning. The names here, and `inventory.lab`, are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from inventory.api.avoidance import avoided
    from inventory.api.derivation import derive
    from inventory.api.library import factors
    from inventory.api.project import Project, open
    from inventory.api.run import Run
    from inventory.errors import InputError

__all__ = ["InputError", "Project", "Run", "avoided", "derive", "factors", "open"]

# Each loads on first use, so that the command line starts without pandas.
_HOMES = {
    "InputError": "errors",
    "Project": "api.project",
    "Run": "api.run",
    "avoided": "api.avoidance",
    "derive": "api.derivation",
    "factors": "api.library",
    "open": "api.project",
}


def __getattr__(name: str) -> Any:
    if name == "lab":
        return import_module("inventory.lab")
    if name not in _HOMES:
        raise AttributeError(f"module 'inventory' has no attribute '{name}'")
    return getattr(import_module(f"inventory.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "lab"]
