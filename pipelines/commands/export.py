"""`ccstats export`."""

from pathlib import Path
from typing import Annotated

import typer

from ccstats.analysis.operator import OperatorStudy

from ..terminal import printable, show_result
from .options import DEFAULT_WORKSPACE, ConfigOption, WorkspaceOption


def export(
    folder: Annotated[
        Path | None,
        typer.Argument(metavar="[FOLDER]", help="Where to write; by default parquet/ in the workspace."),
    ] = None,
    tables: Annotated[
        list[str] | None, typer.Option("--table", metavar="NAME", help="Only this table or view; repeatable.")
    ] = None,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    config: ConfigOption = None,
) -> None:
    """Write warehouse tables and views as Parquet files, all from the same state of the warehouse."""
    for file in OperatorStudy.from_options(workspace, config).export(
        folder or workspace / "parquet", tables or ()
    ):
        show_result(printable(str(file)))
