"""From export files to canonical rows."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .loads import Erasure, Load, erase_caller

__all__ = ["Erasure", "Load", "erase_caller"]


def __getattr__(name: str) -> Any:
    # Every command reads the configuration, which imports `options`; most have no use for DuckDB.
    if name in __all__:
        return getattr(importlib.import_module(".loads", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
