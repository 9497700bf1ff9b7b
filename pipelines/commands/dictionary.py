"""`ccstats dictionary`."""

from pathlib import Path
from typing import Annotated

import typer

from ccstats.analysis.operator import OperatorStudy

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
    text = (
        OperatorStudy.blank_dictionary()
        if workspace is None
        else OperatorStudy.from_options(workspace, config).dictionary()
    )
    show_result(printable(text))
