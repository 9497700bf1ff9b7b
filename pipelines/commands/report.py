"""`ccstats report`."""

from typing import Annotated

import typer

from ccstats.analysis.operator import OperatorStudy
from ccstats.errors import InputError

from ..terminal import show_result
from .options import DEFAULT_WORKSPACE, ConfigOption, WorkspaceOption


def report(
    week: Annotated[
        str | None, typer.Option("--week", metavar="WEEK", help="One week, such as 1999-W24.")
    ] = None,
    first: Annotated[
        str | None, typer.Option("--from", metavar="WEEK", help="The first week of a range.")
    ] = None,
    last: Annotated[
        str | None, typer.Option("--to", metavar="WEEK", help="The last week of a range.")
    ] = None,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    config: ConfigOption = None,
) -> None:
    """Write the last complete week's report and workbook, and print the report's path.

    Earlier reports whose data has changed are rewritten too, unless weeks are named.
    """
    study = OperatorStudy.from_options(workspace, config)
    if first is None and last is None:
        written = [study.report(week=week)]
    elif week is None:
        written = study.reports_between(first, last)
    else:
        raise InputError("--week names one week and --from and --to a range. Use one or the other.")
    show_result("\n".join(str(each.html) for each in written))
