"""Shows how a file would be read, without storing anything."""

import tempfile
from functools import partial
from pathlib import Path

from ccstats.errors import InputError
from ccstats.ingest.parse.detection import UnknownLayout
from ccstats.ingest.parse.staging import Locale
from ccstats.ingest.proof.inspection import Inspection, inspect
from ccstats.ingest.proof.kept import KeptReadings
from ccstats.ingest.proof.reader import Reader
from ccstats.ingest.source.export import open_exports
from ccstats.ingest.source.unpack import Scratch
from ccstats.warehouse.connections import connect

from .context import Context
from .ingest import workspace_locale
from .layouts import configured, layouts


def inspect_export(
    context: Context, file: str | Path, format_name: str | None = None, *, redraft: bool = False
) -> list[Inspection]:
    """Show how a file would be read, and draft a mapping if no format fits it. Nothing is stored.

    Args:
        context: The settings, and the workspace whose time zone to use. The workspace need not exist.
        file: One export, or one sheet or member as in BOOK.xlsx/SHEET.
        format_name: A format's name or a mapping file. If None, the format is detected.
        redraft: Whether to draft a mapping even if a known format fits.

    Returns:
        One inspection for each member of an archive or sheet of a workbook; one for a plain file.
    """
    wanted = Path(file)
    file = next((each for each in (wanted, *wanted.parents) if each.exists()), wanted)
    if not file.is_file():
        raise InputError(f"{wanted} is not a file. Name one export.")
    offered, locale = layouts(context, format_name), _locale(context)
    with (
        tempfile.TemporaryDirectory(prefix="ccstats-") as folder,
        connect(":memory:", context.workspace.limits, Path(folder) / "spill") as connection,
    ):
        connection.execute("SET TimeZone = ?", [locale.zone or "UTC"])
        exports = open_exports(file, Scratch(Path(folder)), code_page=offered[0].fallback.encoding)
        if wanted != file:
            names = ", ".join(each.name for each in exports)
            exports = [each for each in exports if wanted in (Path(each.name), *Path(each.name).parents)]
            if not exports:
                raise InputError(f"There is no {wanted}. Name one of: {names}.")
        kept = KeptReadings.read(context.workspace.root)
        reader = Reader(
            connection, offered, locale, format_name is not None, kept, partial(configured, context)
        )
        found = [inspect(reader, each, redraft=redraft) for each in exports]
    return found if all(map(_holds_no_calls, found)) else list(map(_left_out_if_no_calls, found))


def _holds_no_calls(part: Inspection) -> bool:
    return part.draft is None and isinstance(part.fault, UnknownLayout)


def _left_out_if_no_calls(part: Inspection) -> Inspection:
    """A workbook's sheet of notes is no fault."""
    return Inspection([*part.lines, f"Left out: {part.fault}"]) if _holds_no_calls(part) else part


def _locale(context: Context) -> Locale:
    if context.settings.timezone or not context.workspace.database.exists():
        return Locale(context.settings.timezone)
    with context.workspace.read() as connection:
        return workspace_locale(connection, None)
