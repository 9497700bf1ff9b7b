"""Shows how a file would be read, without storing anything."""

import tempfile
from pathlib import Path

from ccstats.errors import InputError
from ccstats.ingest.parse.inspection import Inspection, inspect
from ccstats.ingest.parse.staging import Locale
from ccstats.ingest.source.export import open_exports
from ccstats.ingest.source.unpack import Scratch
from ccstats.warehouse.connections import connect

from .context import Context
from .ingest import workspace_locale
from .layouts import layouts


def inspect_export(
    context: Context, file: str | Path, format_name: str | None = None, *, redraft: bool = False
) -> list[Inspection]:
    """Show how a file would be read, and draft a mapping if no format fits it. Nothing is stored.

    Args:
        context: The settings, and the workspace whose time zone to use. The workspace need not exist.
        file: One export.
        format_name: A format's name or a mapping file. If None, the format is detected.
        redraft: Whether to draft a mapping even if a known format fits.

    Returns:
        One inspection for each member of an archive or sheet of a workbook; one for a plain file.
    """
    file = Path(file)
    if not file.is_file():
        raise InputError(f"{file} is not a file. Name one export.")
    offered, locale = layouts(context, format_name), _locale(context)
    with (
        tempfile.TemporaryDirectory(prefix="ccstats-") as folder,
        connect(":memory:", context.workspace.limits, Path(folder) / "spill") as connection,
    ):
        connection.execute("SET TimeZone = ?", [locale.zone or "UTC"])
        exports = open_exports(file, Scratch(Path(folder)), code_page=offered[0].fallback.encoding)
        named = format_name is not None
        return [inspect(connection, each, offered, locale, named=named, redraft=redraft) for each in exports]


def _locale(context: Context) -> Locale:
    if context.settings.timezone or not context.workspace.database.exists():
        return Locale(context.settings.timezone)
    with context.workspace.read() as connection:
        return workspace_locale(connection, None)
