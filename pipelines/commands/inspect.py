"""`ccstats inspect`."""

import logging
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from ccstats.analysis.context import Context
from ccstats.analysis.ingest import workspace_locale
from ccstats.analysis.layouts import layouts
from ccstats.errors import InputError
from ccstats.ingest.parse import inspection
from ccstats.ingest.parse.staging import Locale
from ccstats.ingest.source.export import open_exports
from ccstats.ingest.source.unpack import Scratch
from ccstats.warehouse.connections import connect

from ..terminal import printable, show_result
from .ingest import FormatOption
from .options import DEFAULT_WORKSPACE, ConfigOption, TimezoneOption, WorkspaceOption

log = logging.getLogger(__name__)


def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An export.")],
    save: Annotated[
        Path | None,
        typer.Option("--save", metavar="MAPPING", help="Draft a mapping and write it to this file."),
    ] = None,
    format_name: FormatOption = None,
    timezone: TimezoneOption = None,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    config: ConfigOption = None,
) -> None:
    """Show how a file would be read, and draft a mapping for one of unknown layout. Nothing is stored."""
    if not file.is_file():
        raise InputError(f"{file} is not a file. Name one export.")
    if save and save.exists():
        raise InputError(f"{save} exists already. Choose another name for --save.")
    found = _inspect(Context.from_options(workspace, config, timezone), file, format_name, redraft=bool(save))
    show_result(printable("\n\n".join(map(_text, found))))
    draft = next((each.draft for each in found if each.draft), None)
    if draft and save:
        try:
            save.write_text(draft + "\n", encoding="utf-8")
        except OSError as error:
            raise InputError(f"{save}: {error.strerror}. Choose another path for --save.") from error
        log.info("Wrote %s. Load with: ccstats ingest %s --format %s", save, file, save)
    elif draft:
        log.info(
            "To use this draft, run again with --save my.toml, then: ccstats ingest %s --format my.toml", file
        )
    for each in found:
        if each.fault and not each.draft:
            raise each.fault


def _inspect(
    context: Context, file: Path, format_name: str | None, *, redraft: bool
) -> list[inspection.Inspection]:
    offered, locale = layouts(context, format_name), _locale(context)
    with (
        tempfile.TemporaryDirectory(prefix="ccstats-") as folder,
        connect(":memory:", context.workspace.limits, Path(folder) / "spill") as connection,
    ):
        connection.execute("SET TimeZone = ?", [locale.zone or "UTC"])
        exports = open_exports(file, Scratch(Path(folder)), code_page=offered[0].fallback.encoding)
        named = format_name is not None
        return [
            inspection.inspect(connection, each, offered, locale, named=named, redraft=redraft)
            for each in exports
        ]


def _locale(context: Context) -> Locale:
    if context.settings.timezone or not context.workspace.database.exists():
        return Locale(context.settings.timezone)
    with context.workspace.read() as connection:
        return workspace_locale(connection, None)


def _text(found: inspection.Inspection) -> str:
    """With a draft, all else is a comment, so that the output is itself a mapping file."""
    if found.draft is None:
        return "\n".join(found.lines)
    lines = [*found.lines, *([f"It would not load yet: {found.fault}"] if found.fault else [])]
    return "\n".join([*(f"# {part}" for line in lines for part in line.splitlines()), "", found.draft])
