"""`ccstats dictionary`."""

from pathlib import Path
from typing import Annotated

import typer

from ccstats.analysis.context import Context
from ccstats.warehouse.catalogue import data_dictionary, empty_warehouse

from ..terminal import printable, show_result
from .options import ConfigOption


def dictionary(
    workspace: Annotated[
        Path | None,
        typer.Option(
            "--workspace", metavar="DIR", help="Describe this warehouse, with any tables of your own."
        ),
    ] = None,
    config: ConfigOption = None,
) -> None:
    """Describe every table and column, as Markdown."""
    source = empty_warehouse() if workspace is None else Context.from_options(workspace, config).read()
    with source as connection:
        show_result(printable(data_dictionary(connection)))
