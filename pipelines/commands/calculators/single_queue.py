"""`ccstats calc kpis` and `ccstats calc staff`."""

from dataclasses import asdict
from typing import Annotated, Any

import typer

from ccstats.queueing import (
    Performance,
    explain_staffing,
    parse_patience,
    parse_targets,
    performance,
    rostered_agents,
)

from .options import Agents, Aht, AsJson, CallsPerHour, PatienceText, Peakedness, Short, TargetTexts, Tau
from .output import show

Redial = Annotated[
    float,
    typer.Option(
        "--redial", help="The share of abandoners who ring again; --calls-per-hour is then first attempts."
    ),
]
Shrinkage = Annotated[
    float, typer.Option("--shrinkage", help="The share of rostered time spent off the phones.")
]


def kpis(
    calls_per_hour: CallsPerHour,
    aht: Aht,
    agents: Agents,
    patience: PatienceText = "none",
    tau: Tau = 20,
    short: Short = 5,
    peakedness: Peakedness = 1,
    redial: Redial = 0,
    target: TargetTexts = None,
    as_json: AsJson = False,
) -> None:
    """What service will these agents give? Erlang C, or M/M/s+G when callers have a patience."""
    result = performance(calls_per_hour, aht, agents, **_model(patience, tau, short, peakedness, redial))
    erlangs = calls_per_hour * aht / 3600
    answer = {"erlangs": erlangs, **asdict(result)}
    if target:
        answer["targets_met"] = parse_targets(target).met_by(result)
    if result.stable:
        show(answer, as_json, _service_in_words(result, tau))
        return
    warning = (
        f"The queue is unstable: {agents:g} agents cannot keep up with {erlangs:g} erlangs "
        "when nobody hangs up, so waits grow without end. Add agents, or give callers a --patience."
    )
    show({**answer, "warning": warning} if as_json else answer, as_json, warning)


def staff(
    calls_per_hour: CallsPerHour,
    aht: Aht,
    target: TargetTexts = None,
    patience: PatienceText = "none",
    tau: Tau = 20,
    short: Short = 5,
    peakedness: Peakedness = 1,
    redial: Redial = 0,
    shrinkage: Shrinkage = 0,
    as_json: AsJson = False,
) -> None:
    """How many agents meet the targets? With no service target, it is sl1=0.8."""
    targets, model = parse_targets(target or []), _model(patience, tau, short, peakedness, redial)
    steps = explain_staffing(calls_per_hour, aht, targets, **model)
    rostered = rostered_agents(steps.agents, shrinkage)
    result = performance(calls_per_hour, aht, steps.agents, **model)
    answer = {
        "agents": steps.agents,
        "rostered": rostered,
        "erlangs": calls_per_hour * aht / 3600,
        "erlang_c_agents": steps.erlang_c,
        "due_to_patience": steps.patience,
        "due_to_peakedness": steps.peakedness,
        "due_to_redials": steps.redials,
        **{
            name: getattr(result, name)
            for name in ("sl1", "sl7", "p_wait", "asa_s", "occupancy", *targets.limits())
        },
    }
    summary = f"Put {steps.agents} on the phones and roster {rostered}. {_service_in_words(result, tau)}"
    show(answer, as_json, summary)


def _model(patience: str, tau_s: float, short_s: float, peakedness: float, redial: float) -> dict[str, Any]:
    return {
        "patience": parse_patience(patience),
        "tau_s": tau_s,
        "short_s": short_s,
        "peakedness": peakedness,
        "redial_probability": redial,
    }


def _service_in_words(result: Performance, tau_s: float) -> str:
    if result.offered_per_hour == 0:
        return "There are no calls."
    return (
        f"{result.sl1:.1%} of calls are answered within {tau_s:g} s, {result.sl7:.1%} hang up, "
        f"and agents are busy {result.occupancy:.0%} of the time."
    )
