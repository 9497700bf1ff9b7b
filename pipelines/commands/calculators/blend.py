"""`ccstats calc blend` and `ccstats calc breaks`."""

import math
from dataclasses import asdict
from typing import Annotated, Any

import typer

from ccstats.errors import InputError
from ccstats.queueing import operations, parse_targets
from ccstats.queueing.operations.blending import BestBlend
from ccstats.queueing.operations.breaks import BreakWork
from ccstats.queueing.operations.inputs import seconds

from .from_log import (
    Agents,
    Aht,
    Answer,
    AnyPatience,
    Calls,
    Given,
    Hours,
    Profile,
    SimulatedCalls,
    Tau,
    calculator,
)
from .options import Seed, TargetTexts

Email = Annotated[
    float | None, typer.Option("--email-time", help="Mean seconds per e-mail; as a call if not given.")
]
Threshold = Annotated[
    float | None, typer.Option("--threshold", help="Evaluate this threshold, not the best.")
]
Adaptive = Annotated[bool, typer.Option("--adaptive", help="Also simulate days under the adaptive rule.")]
Updates = Annotated[int, typer.Option("--updates-per-hour", help="How often the adaptive rule moves.")]
Break = Annotated[float, typer.Option("--break", help="Mean seconds in which the caller needs no agent.")]
Job = Annotated[float, typer.Option("--job", help="Mean seconds per outbound job.")]
Before = Annotated[float | None, typer.Option("--before", help="Mean seconds of talk before the break.")]
After = Annotated[float | None, typer.Option("--after", help="Mean seconds of talk after the break.")]
MaxWait = Annotated[float, typer.Option("--max-wait", help="The longest mean wait, in seconds.")]
Between = Annotated[
    float | None, typer.Option("--between-calls", help="Evaluate this chance of jobs after a call.")
]
InBreak = Annotated[float | None, typer.Option("--in-break", help="Evaluate this chance of jobs in a break.")]


@calculator()
def blend(
    given: Given,
    calls_per_hour: Calls = None,
    aht: Aht = None,
    agents: Agents = None,
    email_time: Email = None,
    target: TargetTexts = None,
    patience: AnyPatience = None,
    tau: Tau = None,
    threshold: Threshold = None,
    adaptive: Adaptive = False,
    updates_per_hour: Updates = 4,
    hours: Hours = None,
    profile: Profile = None,
    simulated_calls: SimulatedCalls = 300_000,
    seed: Seed = 1,
) -> Answer:
    """How much e-mail can agents do between calls? With no service target, it is sl1=0.8."""
    if not adaptive and (hours, profile) != (None, None):
        raise InputError("--hours and --profile describe the simulated day. Add --adaptive.")
    load = given.load(calls_per_hour, aht, agents)
    targets = parse_targets(given.get("targets", target or None, [], source="blend_targets"))
    law = given.patience(patience, markov=email_time not in (None, load[1]))
    model: dict[str, Any] = {"email_s": email_time, "patience": law, "tau_s": given.tau_s(tau)}
    if threshold is None:
        best = operations.best_blend(*load, targets, **model)
        answer = {**asdict(best.fixed), "targets_met": best.targets_met, "mixed": best.mixed}
        summary = _best_in_words(best, model["tau_s"])
    else:
        answer = asdict(result := operations.blend(*load, threshold, **model))
        summary = f"{result.emails_per_hour:.1f} e-mails an hour; {result.sl1:.1%} of calls in time."
    if adaptive:
        if targets.sl1 is None:
            raise InputError("The adaptive rule follows the service level. Add a target such as sl1=0.8.")
        model |= given.day(calls_per_hour, agents, profile, hours)
        model |= {
            "aht_s": load[1],
            "updates_per_hour": updates_per_hour,
            "seed": seed,
            "calls": simulated_calls,
        }
        answer["simulated_days"] = [
            _simulated_days("fixed", threshold=answer["threshold"], **model),
            _simulated_days("adaptive", target_sl1=targets.sl1, **model),
        ]
    return answer, summary


def _best_in_words(best: BestBlend, tau_s: float) -> str:
    service = f"{best.fixed.sl1:.1%} of calls are answered within {tau_s:g} s"
    if not best.targets_met:
        return f"There is no room for e-mail: the targets are missed even without it, and {service}."
    return (
        f"Let a free agent start an e-mail if at most {best.fixed.threshold:g} would then be busy: "
        f"{best.fixed.emails_per_hour:.1f} e-mails an hour are done, and {service}."
    )


def _simulated_days(rule: str, **options: Any) -> dict[str, Any]:
    from ccstats.plan.operations import simulate_blend

    days = simulate_blend(**options)
    return {
        "rule": rule,
        "emails_per_hour": days.emails_per_hour.value,
        "emails_margin": days.emails_per_hour.upper - days.emails_per_hour.value,
        "sl1": days.sl1.value,
        "sl1_margin": days.sl1.upper - days.sl1.value,
        "sl1_p10": days.sl1_p10,
    }


@calculator()
def breaks(
    given: Given,
    break_s: Break,
    job: Job,
    calls_per_hour: Calls = None,
    before: Before = None,
    after: After = None,
    aht: Aht = None,
    agents: Agents = None,
    max_wait: MaxWait = 60,
    between_calls: Between = None,
    in_break: InBreak = None,
    simulated_calls: SimulatedCalls = 300_000,
    seed: Seed = 1,
) -> Answer:
    """Can agents do outbound work in a call's breaks? One agent, the default, is exact; more are simulated.

    Without --before and --after, the break falls in the middle of a call of --aht seconds.
    """
    calls_per_hour, agents = given.get("calls_per_hour", calls_per_hour), given.get("agents", agents, 1)
    times = _break_times(given, before, break_s, after, aht, job)
    is_search = (between_calls, in_break) == (None, None)
    policy: dict[str, Any] = {"between_calls": between_calls or 0, "in_break": in_break or 0}
    policy = {"max_wait_s": max_wait} if is_search else policy
    work: BreakWork
    if agents == 1:
        exact: Any = operations.best_break_work if is_search else operations.break_work
        work = exact(calls_per_hour, times, **policy)
    else:
        from ccstats.plan.operations import best_team_break_work, team_break_work

        simulated: Any = best_team_break_work if is_search else team_break_work
        work = simulated(calls_per_hour, times, agents, seed=seed, calls=simulated_calls, **policy)
    answer = {**asdict(work), "crossover_per_agent_hour": times.crossover_per_hour}
    return answer, _work_in_words(work)


def _break_times(
    given: Given,
    before_s: float | None,
    break_s: float,
    after_s: float | None,
    aht_s: float | None,
    job_s: float,
) -> operations.BreakTimes:
    if before_s is None or after_s is None:
        talk_s = seconds("aht_s", given.get("aht_s", aht_s)) - seconds("break_s", break_s)
        before_s = before_s if before_s is not None else talk_s / 2 if after_s is None else talk_s - after_s
        after_s = talk_s - before_s if after_s is None else after_s
        if min(before_s, after_s) <= 0:
            raise InputError("The handle time must hold the break and some talk on each side of it.")
    return operations.BreakTimes(before_s=before_s, break_s=break_s, after_s=after_s, job_s=job_s)


def _work_in_words(work: BreakWork) -> str:
    if math.isinf(work.mean_wait_s):
        return "The agents cannot keep up with the calls, so waits grow without end."
    if not work.between_calls and not work.in_break:
        return f"With no outbound work, the mean wait is {work.mean_wait_s:.0f} s."
    return (
        f"Turning to outbound work after {work.between_calls:.0%} of calls that leave no queue, and in "
        f"{work.in_break:.0%} of breaks, gives {work.jobs_per_hour:.1f} jobs an hour and a mean wait of "
        f"{work.mean_wait_s:.0f} s."
    )
