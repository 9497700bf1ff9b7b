"""From export files to canonical rows, in five stages. Each imports only those before it.

`source` reads files, `mapping` says what their columns mean, `parse` applies a mapping to a file, `proof`
tests that reading, and `store` merges the result into the warehouse.
"""

from typing import TYPE_CHECKING

from ccstats.lazy import lazy_names

if TYPE_CHECKING:
    from .store.loads import Erasure, Load, erase_caller

__all__ = ["Erasure", "Load", "erase_caller"]

# Every command reads the configuration, which imports `mapping.options`; most have no use for DuckDB.
__getattr__, __dir__ = lazy_names(__name__)
