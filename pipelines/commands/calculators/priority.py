"""`ccstats calc priority` and `ccstats calc ratio`."""

from dataclasses import asdict
from typing import Annotated, Literal

import typer

from ccstats.queueing import parse_patience
from ccstats.queueing.operations import priority_service

from .from_log import (
    Agents,
    Aht,
    Answer,
    AnyPatience,
    Calls,
    Given,
    Hours,
    MarkovPatience,
    Profile,
    SimulatedCalls,
    Tau,
    calculator,
    number,
)
from .options import Seed

Share = Annotated[float | None, number("--priority-share", "The share of calls in the favoured class.")]
HighOrder = Annotated[
    Literal["fcfs", "lcfs"], typer.Option("--high-order", help="The order within the high class.")
]
LowOrder = Annotated[
    Literal["fcfs", "lcfs"], typer.Option("--low-order", help="The order within the low class.")
]
Within = Annotated[
    list[float] | None,
    typer.Option("--within", help="Also show the share answered within this wait; repeatable."),
]
Ratio = Annotated[
    float,
    typer.Option("--ratio", help="The agreed abandonment of the favoured class A over that of class B."),
]
PatienceB = Annotated[str | None, typer.Option("--patience-b", help="Class B's patience, if it differs.")]


@calculator(whole_team=True)
def priority(
    given: Given,
    calls_per_hour: Calls = None,
    aht: Aht = None,
    agents: Agents = None,
    priority_share: Share = None,
    patience: MarkovPatience = None,
    high_order: HighOrder = "fcfs",
    low_order: LowOrder = "fcfs",
    tau: Tau = None,
    within: Within = None,
) -> Answer:
    """What does priority cost everyone else? With --queue, that queue goes before the rest of its team."""
    service = priority_service(
        *given.load(calls_per_hour, aht, agents),
        priority_share=given.get("priority_share", priority_share),
        patience=given.patience(patience, markov=True),
        high_discipline=high_order,
        low_discipline=low_order,
        tau_s=given.tau_s(tau),
        waits_s=within or (),
    )
    high, low, alike = service.high, service.low, service.without_priority
    summary = (
        f"Priority cuts the favoured callers' mean wait from {alike.mean_wait_s:.0f} s to "
        f"{high.mean_wait_s:.0f} s, and raises the others' to {low.mean_wait_s:.0f} s."
    )
    if alike.sl7:
        summary += f" Instead of {alike.sl7:.1%}, {high.sl7:.1%} and {low.sl7:.1%} hang up."
    answer = asdict(service)
    if not given.as_json:
        classes = {name: answer.pop(name) for name in ("high", "low", "without_priority")}
        answer["classes"] = [
            {"measure": measure, **{name: figures[measure] for name, figures in classes.items()}}
            for measure, value in classes["high"].items()
            if value != ()
        ]
    return answer, summary


@calculator(whole_team=True)
def ratio(
    given: Given,
    ratio: Ratio,
    calls_per_hour: Calls = None,
    aht: Aht = None,
    agents: Agents = None,
    priority_share: Share = None,
    patience: AnyPatience = None,
    patience_b: PatienceB = None,
    hours: Hours = None,
    profile: Profile = None,
    simulated_calls: SimulatedCalls = 300_000,
    seed: Seed = 1,
) -> Answer:
    """How do we hold two classes at an agreed abandonment ratio? With --queue, that queue is class A."""
    from ccstats.plan.operations import hold_ratio

    control = hold_ratio(
        **given.day(calls_per_hour, agents, profile, hours),
        aht_s=given.get("aht_s", aht),
        ratio=ratio,
        share_a=given.get("priority_share", priority_share),
        patience=given.patience(patience, required=True),
        patience_b=parse_patience(patience_b) if patience_b else None,
        seed=seed,
        calls=simulated_calls,
    )
    lowest, _, highest = control.bounds
    nearest = min(control.rules, key=lambda rule: abs(rule.ratio - ratio))
    summary = f"Routing can give a ratio from {lowest.ratio:.2f} to {highest.ratio:.2f}"
    if control.reachable:
        summary += f", and {nearest.policy} comes nearest to {ratio:g}, at {nearest.ratio:.2f}."
    elif lowest.sl7_a + lowest.sl7_b > 0:
        summary += f", so {ratio:g} is out of reach."
    else:
        summary = "Nobody hangs up, so there is no ratio to hold."
    return {"reachable": control.reachable, "policies": control.rules + control.bounds}, summary
