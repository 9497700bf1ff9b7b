"""`ccstats query`."""

import sys
from typing import Annotated

import typer

from ccstats.analysis.operator import OperatorStudy

from .options import DEFAULT_WORKSPACE, ConfigOption, WorkspaceOption
from .rows import FormatOption, RowFormat, show_rows

query = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)


# SQL that opens with a `--` comment is not an option.
@query.command("query", context_settings={"ignore_unknown_options": True})
def _run(
    sql: Annotated[
        str, typer.Argument(metavar="SQL", help="The query, or - to read it from standard input.")
    ],
    row_format: FormatOption = RowFormat.TABLE,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    config: ConfigOption = None,
) -> None:
    """Run read-only SQL on the warehouse. `ccstats dictionary` lists the tables and columns."""
    study = OperatorStudy.from_options(workspace, config)
    text = sys.stdin.read() if sql == "-" else sql
    with study.rows(text) as rows:
        show_rows(rows, row_format)
