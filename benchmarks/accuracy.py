"""Every accuracy figure: the backtest on real calls, plans on simulated centres, and forecasts."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ccstats.analysis.team_models import team_models
from ccstats.plan import plan_staffing

from . import forecast_accuracy, measurements, promises, real_backtests, year_ahead
from .figures import Figure
from .known_centres import KnownCentre, analyse, half_hour, load, share_of_good_days, table, true_agents

HISTORY_WEEKS = 8
LOG_SEEDS = (1, 2, 3, 4)


def measure() -> list[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        return [
            *real_backtests.measure(),
            *true_plans("8 agents", KnownCentre(erlangs=6), replications=100),
            *true_plans("200 agents", KnownCentre(erlangs=205), replications=20),
            *estimated_plans(folder / "small", "8 agents", KnownCentre(erlangs=6), replications=100),
            *estimated_plans(folder / "large", "200 agents", KnownCentre(erlangs=205), replications=20),
            *uncertain_plan("8 agents", KnownCentre(erlangs=6, day_cv=0.1), replications=200),
            *uncertain_plan("200 agents", KnownCentre(erlangs=205, day_cv=0.05), replications=100),
            *measurements.measure(),
            *promises.measure(),
            *forecast_accuracy.measure(),
            *year_ahead.measure(),
        ]


def true_plans(name: str, centre: KnownCentre, *, replications: int) -> Iterator[Figure]:
    for period in ("interval", "day"):
        plan = plan_staffing(centre.true_inputs(), target_period=period)
        sl1 = centre.deliver(plan.intervals, replications=replications).measure("sl1")
        yield Figure(
            f"{name}: a plan for 80% by {period}, from the true parameters",
            f"delivers {sl1.value:.1%} ± {sl1.upper - sl1.value:.1%}"
            + "; it says why" * bool(plan.overshoot),
            "",
            "79 to 83%, or says why",
            sl1.value >= 0.79 and (sl1.value <= 0.83 or plan.overshoot is not None),
        )


def estimated_plans(folder: Path, name: str, centre: KnownCentre, *, replications: int) -> list[Figure]:
    """The job on simulated logs without their rosters, and each planned week simulated with the truth."""
    trials = [_trial(folder / str(seed), centre, seed, replications) for seed in LOG_SEEDS]
    rows = pd.DataFrame([row for trial in trials for row in trial])
    duty = rows.mean(numeric_only=True)
    inference = (
        f"bias {duty['bias']:+.1%}, error by interval {duty['error']:.1%}; wrap-up {duty['wrap_s']:.1f} s"
    )
    figures = [Figure(f"{name}: inferred agents on duty", inference, "true wrap-up 20 s")]
    for period, plans in rows.groupby("period", sort=False):
        mean, delivered = plans.mean(numeric_only=True), plans["delivered"]
        figures.append(
            Figure(
                f"{name}: plans for 80% by {period}, from {len(plans)} logs",
                f"deliver {', '.join(f'{share:.1%}' for share in delivered)} "
                f"with {mean['agents']:.1f} agents; predicted {mean['predicted']:.1%}"
                + "; they say why"
                * plans["explained"].all().item(),
                f"Erlang C: {mean['erlang_c_delivered']:.1%} with {mean['erlang_c_agents']:.1f}",
                "79 to 83%, or say why",
                bool(((delivered >= 0.79) & ((delivered <= 0.83) | plans["explained"])).all()),
            )
        )
    return figures


def _trial(folder: Path, centre: KnownCentre, seed: int, replications: int) -> Iterator[dict[str, object]]:
    log = centre.log(HISTORY_WEEKS, seed)
    context = load(folder, log.calls)
    analyse(context)
    on_duty, truth = table(context, "FROM agents_on_duty"), true_agents(log, HISTORY_WEEKS)
    error = np.bincount(half_hour(on_duty["interval_start"]), on_duty["agents"], len(truth)) - truth
    with context.read() as connection:
        [team] = team_models(connection, context).values()
    for period in ("interval", "day"):
        plan = plan_staffing(team.inputs, target_period=period)
        erlang_c = plan.intervals.assign(agents=plan.intervals["erlang_c_agents"])
        yield {
            "period": period,
            "bias": error.sum() / truth.sum(),
            "error": np.abs(error).sum() / truth.sum(),
            "wrap_s": table(context, "FROM duty_fit")["unlogged_wrap_s"].item(),
            "agents": plan.intervals["agents"].mean(),
            "predicted": plan.days["predicted_sl1"].mean(),
            "delivered": centre.deliver(plan.intervals, replications=replications).measure("sl1").value,
            "explained": plan.overshoot is not None,
            "erlang_c_agents": erlang_c["agents"].mean(),
            "erlang_c_delivered": centre.deliver(erlang_c, replications=4).measure("sl1").value,
        }


def uncertain_plan(name: str, centre: KnownCentre, *, replications: int) -> list[Figure]:
    """A plan from the true parameters, when each day's volume is still a matter of chance."""
    plan = plan_staffing(centre.true_inputs())
    planned = centre.deliver(plan.intervals, replications=replications)
    confident = plan.intervals.assign(agents=plan.intervals["confident_agents"])
    good_days = share_of_good_days(centre.deliver(confident, replications=replications), 0.8)
    certain = plan_staffing(replace(centre, day_cv=0).true_inputs()).intervals
    unhedged = centre.deliver(certain, replications=replications).measure("sl1")
    return [
        Figure(
            f"{name}, days varying by {centre.day_cv:.0%}: a plan for 80% by interval",
            f"delivers {planned.measure('sl1').value:.1%}; "
            f"{share_of_good_days(planned, 0.8):.0%} of days meet it, "
            f"{plan.days['chance'].mean():.0%} predicted; at 90% confidence {good_days:.0%} do",
            f"ignoring the variation: {unhedged.value:.1%}",
        )
    ]
