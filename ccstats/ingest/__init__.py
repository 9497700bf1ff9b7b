"""From export files to canonical rows."""

from .loads import Erasure, Load, erase_caller

__all__ = ["Erasure", "Load", "erase_caller"]
