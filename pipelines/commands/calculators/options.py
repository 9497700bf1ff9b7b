"""Options that the calculators share."""

from typing import Annotated

import typer

CallsPerHour = Annotated[float, typer.Option("--calls-per-hour", help="Calls offered per hour.")]
Aht = Annotated[float, typer.Option("--aht", help="Mean handle time in seconds.")]
Tau = Annotated[float, typer.Option("--tau", help="The wait that service levels count up to, in seconds.")]
Short = Annotated[float, typer.Option("--short", help="The longest wait of a short abandon, in seconds.")]
Peakedness = Annotated[float, typer.Option("--peakedness", help="1 for Poisson arrivals, more if bursty.")]
TargetTexts = Annotated[
    list[str] | None,
    typer.Option("--target", help="Such as sl1=0.8; repeatable. sl7, asa_s and occupancy are upper limits."),
]
Seed = Annotated[int, typer.Option("--seed", min=0, help="The seed of the simulation.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
