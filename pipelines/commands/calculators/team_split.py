"""`ccstats calc split`."""

from dataclasses import asdict
from typing import Annotated

import typer

from ccstats.queueing.operations import team_split

from .from_log import Agents, Aht, Answer, AnyPatience, FirstAttempts, Given, Tau, calculator, number

Teams = Annotated[int, typer.Option("--teams", help="The number of equal teams.")]
Repeat = Annotated[
    float | None, number("--repeat-probability", "The chance that a served caller rings again; 0.")
]
SpeedGain = Annotated[
    float,
    typer.Option(
        "--speed-gain", help="Speed that the teams gain anyway, as a share, before repeats are cut."
    ),
]


@calculator()
def split(
    given: Given,
    teams: Teams,
    calls_per_hour: FirstAttempts = None,
    aht: Aht = None,
    agents: Agents = None,
    repeat_probability: Repeat = None,
    speed_gain: SpeedGain = 0,
    patience: AnyPatience = None,
    tau: Tau = None,
) -> Answer:
    """What does splitting into teams cost, and what speed or first-call resolution makes up for it?"""
    first_per_hour, aht, agents = given.load(calls_per_hour, aht, agents)
    repeat = given.get("repeat_probability", repeat_probability, 0)
    if given.log and calls_per_hour is None:
        first_per_hour *= 1 - repeat * (1 - given.log.abandoned_share())
        if repeat:
            given.notes.append("The logged calls_per_hour include repeat calls, which are taken out.")
    result = team_split(
        first_per_hour,
        aht,
        agents,
        teams,
        repeat_probability=repeat,
        speed_gain=speed_gain,
        patience=given.patience(patience),
        tau_s=given.tau_s(tau),
    )
    needed = result.same_mean_wait
    before_s, after_s = result.pooled.mean_wait_s, result.split.mean_wait_s
    summary = f"Splitting takes the mean wait from {before_s:.0f} s to {after_s:.0f} s."
    if needed.speed_gain:
        summary += f" Agents who are {needed.speed_gain:.1%} faster make up for it."
    after_gain = f" on top of {speed_gain:.1%} more speed" if speed_gain else ""
    if needed.repeat_cut:
        summary += f" So do {needed.repeat_cut:.0%} fewer repeat calls{after_gain}."
    elif repeat and needed.repeat_cut is None:
        summary += f" Even an end to all repeat calls{after_gain} does not."
    return asdict(result), summary
