"""`ccstats calc callback`."""

from typing import Annotated

import typer

from ccstats.plan.operations import call_back_effect

from .from_log import (
    Agents,
    Aht,
    Answer,
    AnyPatience,
    FirstAttempts,
    Given,
    Hours,
    Profile,
    SimulatedCalls,
    Tau,
    calculator,
    number,
)
from .options import Seed

Accept = Annotated[float, typer.Option("--accept", help="The share of callers who take the offer.")]
After = Annotated[
    list[float] | None,
    typer.Option("--after", help="The wait before the offer; repeatable. 30, 60 and 120 seconds."),
]
AtQueue = Annotated[
    int, typer.Option("--at-queue", help="Offer it only to callers this far back in the queue.")
]
Redial = Annotated[float | None, number("--redial", "The share of abandoners who ring again; 0.")]


@calculator()
def callback(
    given: Given,
    calls_per_hour: FirstAttempts = None,
    aht: Aht = None,
    agents: Agents = None,
    accept: Accept = 0.5,
    after: After = None,
    at_queue: AtQueue = 1,
    patience: AnyPatience = None,
    redial: Redial = None,
    tau: Tau = None,
    hours: Hours = None,
    profile: Profile = None,
    simulated_calls: SimulatedCalls = 300_000,
    seed: Seed = 1,
) -> Answer:
    """What would offering a call-back do? Simulates the same days without the offer and with it."""
    day = given.day(calls_per_hour, agents, profile, hours)
    redial = given.get("redial_probability", redial, 0)
    day["calls_per_hour"] = given.without_redials(day["calls_per_hour"], calls_per_hour, redial)
    effect = call_back_effect(
        **day,
        aht_s=given.get("aht_s", aht),
        accept=accept,
        after_s=after or (30, 60, 120),
        at_queue=at_queue,
        patience=given.patience(patience),
        redial_probability=redial,
        tau_s=given.tau_s(tau),
        seed=seed,
        calls=simulated_calls,
    )
    without, offer = effect.without, effect.offers[0]
    summary = (
        f"If {accept:.0%} accept an offer made after {offer.after_s:g} s, hang-ups go from "
        f"{without.sl7:.1%} to {offer.sl7:.1%} of calls, and the mean time on hold from "
        f"{without.mean_wait_s:.0f} s to {offer.mean_wait_s:.0f} s."
    )
    if offer.called_back:
        summary += (
            f"\n{offer.called_back:.1%} are called back, {offer.call_back_delay_s / 60:.0f} minutes "
            f"later on average, and {offer.owed_at_close:.0f} call-backs are still owed at closing."
        )
    return {"offers": [without, *effect.offers]}, summary
