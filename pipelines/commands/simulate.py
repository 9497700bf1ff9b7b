"""`ccstats simulate`."""

from __future__ import annotations

import gzip
import logging
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ccstats.errors import InputError
from ccstats.files import replacing

from ..terminal import printable, show_result

if TYPE_CHECKING:
    import pandas as pd

log = logging.getLogger(__name__)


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
    from ccstats.config.reading import naming_file, read_toml
    from ccstats.simulate.scenarios.calendar import ScenarioFile
    from ccstats.simulate.scenarios.synthetic_log import synthetic_log

    described = read_toml(scenario, ScenarioFile)
    _check_outputs(scenario, [output, roster] if roster else [output])
    log.info("Simulating %s", scenario)
    with naming_file(scenario):
        made = synthetic_log(described, described.seed if seed is None else seed)
    if unfinished := (made.calls["outcome"] == "unknown").sum():
        log.warning("%s calls were never answered or abandoned. Add agents or a patience.", unfinished)
    _write(made.calls, output)
    show_result(printable(f"Wrote {len(made.calls):,} synthetic calls to {output}"))
    if roster:
        _write(made.roster, roster)
        show_result(printable(f"Wrote {len(made.roster):,} stretches on duty to {roster}"))


def _check_outputs(scenario: Path, outputs: list[Path]) -> None:
    if len({path.resolve() for path in (scenario, *outputs)}) <= len(outputs):
        raise InputError("The scenario, --output and --roster must be different files.")
    for path in outputs:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file. Name a file, such as calls.csv.")


def _write(table: pd.DataFrame, path: Path) -> None:
    """Write CSV, whole or not at all. gzip gets no name or time, so equal tables give equal bytes."""
    try:
        with replacing(path) as draft, draft.open("wb") as file:
            is_packed = path.suffix.lower() == ".gz"
            with gzip.GzipFile("", "wb", 6, file, mtime=0) if is_packed else file as stream:
                table.to_csv(stream, index=False, lineterminator="\n")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from error
