"""`ccstats erase`."""

import logging
from typing import Annotated

import typer

from ccstats.analysis.context import Context
from ccstats.ingest import erase_caller
from ccstats.warehouse import refresh

from ..terminal import show_result
from .options import DEFAULT_WORKSPACE, ConfigOption, WorkspaceOption

log = logging.getLogger(__name__)


def erase(
    caller: Annotated[
        str, typer.Argument(metavar="CALLER", help="The number or id, as an export would write it.")
    ],
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    config: ConfigOption = None,
) -> None:
    """Erase one caller from the warehouse, for good. Their calls stay in the figures, as if withheld."""
    context = Context.from_options(workspace, config)
    with context.update(scrub=True) as connection:
        erasure = erase_caller(
            connection, workspace, caller, country_code=context.settings.ingest.country_code
        )
        refresh(connection, erasure.days)
    if erasure.rows:
        log.info("Exports, backups, Parquet files and tables of your own may still hold the caller.")
    else:
        log.warning("No stored row had that caller. Check how the exports write the number.")
    show_result(f"Erased the caller from {erasure.rows:,} rows. Later loads will leave the caller out.")
