"""Lists what a workspace has loaded, takes a load back, and erases a caller."""

import logging

from ccstats.errors import InputError
from ccstats.ingest.proof.kept import KeptReadings
from ccstats.ingest.store import loads
from ccstats.ingest.store.loads import Erasure, Load
from ccstats.warehouse import refresh

from .context import Context
from .ingest import refresh_days

log = logging.getLogger(__name__)


def list_loads(context: Context) -> list[Load]:
    """List what has been loaded, and what became of each file's rows.

    Args:
        context: The workspace and its settings.

    Returns:
        The loads, oldest first.
    """
    with context.read() as connection:
        return loads.read_loads(connection)


def undo_load(context: Context, load: int | str | None = None) -> list[Load]:
    """Take a load back and refresh the KPIs of its days.

    The rows that it replaced return, and those that other loads also hold stay. With a format's last load go
    the answers that were kept for it, since a wrong answer is a likely reason to undo.

    Args:
        context: The workspace and its settings.
        load: A load's number, or a file whose latest load to take back. If None, the latest load of all.

    Returns:
        The loads taken back: this one, and those of lines that were later added to its file.
    """
    with context.update() as connection:
        load_id = loads.find_load(connection, None if load is None else str(load))
        if load_id is None:
            raise InputError(f"There is no load {load or 'to undo'}. `ccstats loads` lists them.")
        undone = loads.undo(connection, load_id)
        refresh_days(connection, context, loads.touched_days(connection))
        in_use = {each.format for each in loads.read_loads(connection)}
        kept = KeptReadings.read(context.workspace.root)
        for name in sorted({each.format for each in undone} - in_use):
            if answers := kept.forget(name):
                log.warning("No %s file is left, so its answers are forgotten: %s.", name, ", ".join(answers))
        kept.save()
    return undone


def erase(context: Context, caller: str) -> Erasure:
    """Erase one caller from the warehouse for good, and keep them out of later loads.

    Their calls stay in the figures, as if the number had been withheld.

    Args:
        context: The workspace and its settings.
        caller: The number or id as an export would write it, or the value in `calls.caller`.

    Returns:
        How many calls were the caller's, and on which days.
    """
    with context.update(scrub=True) as connection:
        erasure = loads.erase_caller(
            connection, context.workspace.root, caller, country_code=context.settings.ingest.country_code
        )
        refresh(connection, erasure.days)
    if erasure.rows:
        log.info("Exports, backups, Parquet files and tables of your own may still hold the caller.")
    else:
        log.warning("No stored row had that caller. Check how the exports write the number.")
    return erasure
