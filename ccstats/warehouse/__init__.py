"""The DuckDB warehouse: open it, migrate it, keep its KPIs current, and publish to it."""

from .connections import Limits
from .files import replacing
from .kpis import last_complete_week, refresh
from .results import publish, start_run
from .settings import apply_settings
from .text import spreadsheet_safe
from .workspace import Unchanged, Workspace

__all__ = [
    "Limits",
    "Unchanged",
    "Workspace",
    "apply_settings",
    "last_complete_week",
    "publish",
    "refresh",
    "replacing",
    "spreadsheet_safe",
    "start_run",
]
