"""`ccstats check`."""

from typing import Annotated

import typer

from ccstats.analysis.operator import OperatorStudy
from ccstats.errors import CcstatsError

from .options import DEFAULT_WORKSPACE, ConfigOption, WorkspaceOption
from .rows import FormatOption, RowFormat, show_rows


def check(
    rows: Annotated[
        str | None,
        typer.Option(
            "--rows",
            metavar="CHECK",
            help=f"List the offending rows of: {', '.join(OperatorStudy.check_names)}.",
        ),
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 1 if any finding is a warning.")
    ] = False,
    row_format: FormatOption = RowFormat.TABLE,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    config: ConfigOption = None,
) -> None:
    """Run the data checks and list what they find, week by week."""
    study = OperatorStudy.from_options(workspace, config)
    findings = study.check()
    found = (
        study.rows("FROM data_checks ORDER BY first_day, check_name")
        if rows is None
        else study.offending_rows(rows)
    )
    with found as cursor:
        show_rows(cursor, row_format)
    if strict and any(finding.severity == "warning" for finding in findings):
        raise CcstatsError("The data checks gave warnings.")
