"""`ccstats loads` and `ccstats undo`."""

from typing import Annotated

import typer

from ccstats.analysis.context import Context
from ccstats.analysis.ingest import refresh_days
from ccstats.errors import InputError
from ccstats.ingest.sql_text import column
from ccstats.ingest.store import loads as stored

from ..terminal import printable, show_result
from .calculators.output import show
from .options import DEFAULT_WORKSPACE, ConfigOption, WorkspaceOption


def loads(
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    config: ConfigOption = None,
) -> None:
    """List what has been loaded, and what became of each file's rows."""
    with Context.from_options(workspace, config).read() as connection:
        found = stored.read_loads(connection, column(connection, "SELECT load_id FROM loads"))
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
    context = Context.from_options(workspace, config)
    with context.update() as connection:
        load_id = stored.find_load(connection, load)
        if load_id is None:
            raise InputError(f"There is no load {load or 'to undo'}. `ccstats loads` lists them.")
        undone = stored.undo(connection, load_id)
        refresh_days(connection, context, stored.touched_days(connection))
    lines = [f"Took back load {each.load_id}: {each.file}" for each in undone]
    show_result(printable("\n".join([*lines, "A file that stays in a watched folder will be loaded again."])))
