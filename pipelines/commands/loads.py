"""`ccstats loads` and `ccstats undo`."""

from typing import Annotated

import typer

from ccstats.analysis.operator import OperatorStudy

from ..terminal import printable, show_result
from .calculators.output import show
from .options import DEFAULT_WORKSPACE, ConfigOption, WorkspaceOption


def loads(
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    config: ConfigOption = None,
) -> None:
    """List what has been loaded, and what became of each file's rows."""
    found = OperatorStudy.from_options(workspace, config).loads()
    if as_json:
        show({"loads": found}, as_json)
    else:
        show_result(printable("\n".join(load.describe() for load in found) or "Nothing is loaded."))


def undo(
    load: Annotated[
        str | None, typer.Argument(metavar="[LOAD]", help="A load's number or file; the latest if left out.")
    ] = None,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    config: ConfigOption = None,
) -> None:
    """Take a load back. The rows that it replaced return, and those that other loads also hold stay."""
    undone = OperatorStudy.from_options(workspace, config).undo(load)
    lines = [f"Took back load {each.load_id}: {each.file}" for each in undone]
    show_result(printable("\n".join([*lines, "A file that stays in a watched folder will be loaded again."])))
