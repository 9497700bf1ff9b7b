"""`ccstats calc kpis` and `ccstats calc staff`."""

from dataclasses import asdict
from typing import Annotated, Any

from ccstats.queueing import Performance, explain_staffing, parse_targets, performance, rostered_agents

from .from_log import Aht, Answer, AnyPatience, Calls, Given, Short, Tau, calculator, number
from .options import TargetTexts

Agents = Annotated[float | None, number("--agents", "Agents on the phones.")]
Peakedness = Annotated[float | None, number("--peakedness", "1 for Poisson arrivals, more if bursty; 1.")]
Redial = Annotated[
    float | None,
    number("--redial", "The share of abandoners who ring again; 0. --calls-per-hour is then first attempts."),
]
Shrinkage = Annotated[
    float | None, number("--shrinkage", "The share of rostered time spent off the phones; 0.")
]


@calculator()
def kpis(
    given: Given,
    calls_per_hour: Calls = None,
    aht: Aht = None,
    agents: Agents = None,
    patience: AnyPatience = None,
    tau: Tau = None,
    short: Short = None,
    peakedness: Peakedness = None,
    redial: Redial = None,
    target: TargetTexts = None,
) -> Answer:
    """What service will these agents give? Erlang C, or M/M/s+G when callers have a patience."""
    model = _model(given, patience, tau, short, peakedness, redial)
    calls_per_hour = given.first_attempts(calls_per_hour, model["redial_probability"])
    aht_s, on_phones = given.get("aht_s", aht), given.get("agents", agents)
    result = performance(calls_per_hour, aht_s, on_phones, **model)
    erlangs = calls_per_hour * aht_s / 3600
    answer = {"erlangs": erlangs, **asdict(result)}
    if targets := given.get("targets", target or None, []):
        answer["targets_met"] = parse_targets(targets).met_by(result)
    if result.stable:
        return answer, _service_in_words(result, model["tau_s"])
    warning = (
        f"The queue is unstable: {on_phones:g} agents cannot keep up with {erlangs:g} erlangs "
        "when nobody hangs up, so waits grow without end. Add agents, or give callers a --patience."
    )
    return {**answer, "warning": warning} if given.as_json else answer, warning


@calculator()
def staff(
    given: Given,
    calls_per_hour: Calls = None,
    aht: Aht = None,
    target: TargetTexts = None,
    patience: AnyPatience = None,
    tau: Tau = None,
    short: Short = None,
    peakedness: Peakedness = None,
    redial: Redial = None,
    shrinkage: Shrinkage = None,
) -> Answer:
    """How many agents meet the targets? With no service target, it is sl1=0.8."""
    model = _model(given, patience, tau, short, peakedness, redial)
    load = given.first_attempts(calls_per_hour, model["redial_probability"]), given.get("aht_s", aht)
    targets = parse_targets(given.get("targets", target or None, []))
    steps = explain_staffing(*load, targets, **model)
    rostered = rostered_agents(steps.agents, given.get("shrinkage", shrinkage, 0.0))
    result = performance(*load, steps.agents, **model)
    answer = {
        "agents": steps.agents,
        "rostered": rostered,
        "erlangs": load[0] * load[1] / 3600,
        "erlang_c_agents": steps.erlang_c,
        "due_to_patience": steps.patience,
        "due_to_peakedness": steps.peakedness,
        "due_to_redials": steps.redials,
        **{
            name: getattr(result, name)
            for name in ("sl1", "sl7", "p_wait", "asa_s", "occupancy", *targets.limits())
        },
    }
    if given.log:
        given.notes.append(
            "`ccstats plan` also allows for the forecast's error and the backtest's calibration."
        )
    service = _service_in_words(result, model["tau_s"])
    return answer, f"Put {steps.agents} on the phones and roster {rostered}. {service}"


def _model(
    given: Given,
    patience: str | None,
    tau_s: float | None,
    short_s: float | None,
    peakedness: float | None,
    redial: float | None,
) -> dict[str, Any]:
    return {
        "patience": given.patience(patience),
        "tau_s": given.tau_s(tau_s),
        "short_s": given.get("short_s", short_s, 5.0),
        "peakedness": given.get("peakedness", peakedness, 1.0),
        "redial_probability": given.get("redial_probability", redial, 0.0),
    }


def _service_in_words(result: Performance, tau_s: float) -> str:
    if result.offered_per_hour == 0:
        return "There are no calls."
    return (
        f"{result.sl1:.1%} of calls are answered within {tau_s:g} s, {result.sl7:.1%} hang up, "
        f"and agents are busy {result.occupancy:.0%} of the time."
    )
