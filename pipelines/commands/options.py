"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

DEFAULT_WORKSPACE = Path("ccstats-workspace")

WorkspaceOption = Annotated[
    Path, typer.Option("--workspace", metavar="DIR", help="The folder of warehouse.duckdb and reports/.")
]
ConfigOption = Annotated[
    Path | None, typer.Option("--config", metavar="FILE", help="Settings; ccstats.toml if there is one.")
]
TimezoneOption = Annotated[
    str | None,
    typer.Option("--timezone", metavar="ZONE", help="The zone of times without an offset; it is remembered."),
]
FormatOption = Annotated[
    str | None,
    typer.Option("--format", metavar="NAME", help="A format's name or a mapping file; detected if left out."),
]
PathsArgument = Annotated[list[str], typer.Argument(metavar="PATH...", help="Files, folders or globs.")]
