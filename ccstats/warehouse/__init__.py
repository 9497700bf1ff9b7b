"""The DuckDB warehouse: open it, migrate it, keep its KPIs current, and publish to it."""

from ccstats.files import replacing
from ccstats.spreadsheets import spreadsheet_safe

from .connections import Limits
from .kpis import last_complete_week, refresh
from .results import publish, start_run
from .settings import apply_settings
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
