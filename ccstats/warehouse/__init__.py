"""The DuckDB warehouse: open it, migrate it, and publish to it."""

from .results import publish, start_run
from .workspace import Workspace

__all__ = ["Workspace", "publish", "start_run"]
