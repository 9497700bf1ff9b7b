"""`ccstats ingest`."""

from ccstats.analysis.operator import OperatorStudy

from .asking import load_and_ask
from .options import (
    DEFAULT_WORKSPACE,
    ConfigOption,
    FormatOption,
    PathsArgument,
    TimezoneOption,
    WorkspaceOption,
)


def ingest(
    paths: PathsArgument,
    timezone: TimezoneOption = None,
    format_name: FormatOption = None,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    config: ConfigOption = None,
) -> None:
    """Load exports into the warehouse. Unchanged files are skipped, and overlaps are loaded once."""
    result = load_and_ask(OperatorStudy.from_options(workspace, config, timezone), paths, format_name)
    result.raise_if_failed()
