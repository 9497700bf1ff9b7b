"""`ccstats ingest`."""

from typing import Annotated

import typer

from ccstats.analysis.operator import OperatorStudy

from ..terminal import printable, show_result
from .options import DEFAULT_WORKSPACE, ConfigOption, PathsArgument, TimezoneOption, WorkspaceOption

FormatOption = Annotated[
    str | None,
    typer.Option("--format", metavar="NAME", help="A format's name or a mapping file; detected if left out."),
]


def ingest(
    paths: PathsArgument,
    timezone: TimezoneOption = None,
    format_name: FormatOption = None,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    config: ConfigOption = None,
) -> None:
    """Load exports into the warehouse. Unchanged files are skipped, and overlaps are loaded once."""
    result = OperatorStudy.from_options(workspace, config, timezone).load(*paths, format=format_name)
    if summary := result.summary():
        show_result(printable(summary))
    result.raise_if_failed()
