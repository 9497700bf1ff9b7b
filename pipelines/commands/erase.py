"""`ccstats erase`."""

from typing import Annotated

import typer

from ccstats.analysis.operator import OperatorStudy

from ..terminal import show_result
from .options import DEFAULT_WORKSPACE, ConfigOption, WorkspaceOption


def erase(
    caller: Annotated[
        str, typer.Argument(metavar="CALLER", help="The number or id, as an export would write it.")
    ],
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    config: ConfigOption = None,
) -> None:
    """Erase one caller from the warehouse, for good. Their calls stay in the figures, as if withheld."""
    erasure = OperatorStudy.from_options(workspace, config).erase(caller)
    show_result(f"Erased the caller from {erasure.rows:,} rows. Later loads will leave the caller out.")
