"""From export files to canonical rows."""

from typing import TYPE_CHECKING

from ccstats.lazy import lazy_names

if TYPE_CHECKING:
    from .store.loads import Erasure, Load, erase_caller

__all__ = ["Erasure", "Load", "erase_caller"]

# Every command reads the configuration, which imports `options`; most have no use for DuckDB.
__getattr__, __dir__ = lazy_names(__name__)
