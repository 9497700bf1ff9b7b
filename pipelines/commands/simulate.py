"""`ccstats simulate`."""

from __future__ import annotations

import gzip
import logging
import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ccstats.errors import InputError

from ..terminal import printable, show_result

if TYPE_CHECKING:
    import pandas as pd

_logger = logging.getLogger(__name__)


def simulate(
    scenario: Annotated[Path, typer.Argument(metavar="SCENARIO", help="A scenario in TOML.")],
    output: Annotated[
        Path, typer.Option("--output", metavar="FILE", help="The call log to write: .csv or .csv.gz.")
    ],
    roster: Annotated[
        Path | None, typer.Option("--roster", metavar="FILE", help="Also write who was on duty, and when.")
    ] = None,
    seed: Annotated[int | None, typer.Option("--seed", min=0, help="Instead of the scenario's seed.")] = None,
) -> None:
    """Write a synthetic call log from a scenario file."""
    from ccstats.config.reading import read_toml
    from ccstats.simulate.scenarios.calendar import ScenarioFile
    from ccstats.simulate.scenarios.synthetic_log import export

    described = read_toml(scenario, ScenarioFile)
    _check_targets(scenario, [output, roster] if roster else [output])
    _logger.info("Simulating %s", scenario)
    try:
        made = export(described, described.seed if seed is None else seed)
    except InputError as error:
        raise InputError(f"{scenario}: {error}") from error
    if unfinished := (made.calls["outcome"] == "unknown").sum():
        _logger.warning("%s calls were never answered or abandoned. Add agents or a patience.", unfinished)
    _write(made.calls, output)
    show_result(printable(f"Wrote {len(made.calls):,} synthetic calls to {output}"))
    if roster:
        _write(made.roster, roster)
        show_result(printable(f"Wrote {len(made.roster):,} stretches on duty to {roster}"))


def _check_targets(scenario: Path, targets: list[Path]) -> None:
    if len({path.resolve() for path in (scenario, *targets)}) <= len(targets):
        raise InputError("The scenario, --output and --roster must be different files.")
    for path in targets:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file. Name a file, such as calls.csv.")


def _write(table: pd.DataFrame, path: Path) -> None:
    """A failed write leaves any earlier file as it was. The same table always gives the same bytes."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                packed = path.suffix.lower() == ".gz"
                with gzip.GzipFile("", "wb", 6, file, mtime=0) if packed else file as stream:
                    table.to_csv(stream, index=False, lineterminator="\n")
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from error
