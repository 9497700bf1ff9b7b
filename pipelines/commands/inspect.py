"""`ccstats inspect`."""

import logging
from pathlib import Path
from typing import Annotated

import typer

from ccstats.analysis.operator import OperatorStudy
from ccstats.errors import InputError

from ..terminal import printable, show_result
from .options import DEFAULT_WORKSPACE, ConfigOption, FormatOption, TimezoneOption, WorkspaceOption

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
    if save and save.exists():
        raise InputError(f"{save} exists already. Choose another name for --save.")
    study = OperatorStudy.from_options(workspace, config, timezone)
    found = study.inspect(file, format_name, redraft=bool(save))
    show_result(printable("\n\n".join(each.describe() for each in found)))
    draft = next((each.draft for each in found if each.draft), None)
    if draft and save:
        try:
            save.write_text(draft + "\n", encoding="utf-8")
        except OSError as error:
            raise InputError(f"{save}: {error.strerror}. Choose another path for --save.") from error
        log.info("Wrote %s. Load with: ccstats ingest %s --format %s", save, file, save)
    elif draft:
        log.info(
            "To edit this draft, add --save my.toml; then: ccstats ingest %s --format my.toml",
            file,
        )
    for each in found:
        if each.fault and not each.draft:
            raise each.fault
