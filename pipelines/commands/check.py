"""`ccstats check`."""

from typing import Annotated

import typer

from ccstats.analysis.checks import run_checks
from ccstats.analysis.context import Context
from ccstats.errors import CcstatsError
from ccstats.warehouse.checks import CHECKS, offending_rows

from .options import DEFAULT_WORKSPACE, ConfigOption, WorkspaceOption
from .rows import FormatOption, RowFormat, show_rows


def check(
    rows: Annotated[
        str | None,
        typer.Option("--rows", metavar="CHECK", help=f"List the offending rows of: {', '.join(CHECKS)}."),
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 1 if any finding is a warning.")
    ] = False,
    row_format: FormatOption = RowFormat.TABLE,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    config: ConfigOption = None,
) -> None:
    """Run the data checks and list what they find, week by week."""
    context = Context.from_options(workspace, config)
    findings = run_checks(context)
    with context.read() as connection:
        if rows is None:
            show_rows(connection.execute("FROM data_checks ORDER BY first_day, check_name"), row_format)
        else:
            show_rows(offending_rows(connection, rows, context.settings.checks.model_dump()), row_format)
    if strict and any(finding.severity == "warning" for finding in findings):
        raise CcstatsError("The data checks gave warnings.")
