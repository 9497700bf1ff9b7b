"""Shifts for Henken's base day against the thesis's best, and the bank's shifts against Erlang C's."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ccstats import WHOLE_CENTRE
from ccstats.analysis.context import Context
from ccstats.analysis.plans.shifts import read_requests
from ccstats.config import Settings
from ccstats.config.reading import read_toml
from ccstats.config.scenarios.day import DayFile
from ccstats.plan.shifts import Business, Timeline, predict_service, simulate_roster, simulated_profit
from ccstats.plan.shifts.week import plan_week
from ccstats.queueing.fluid import diffusion, fluid_path
from ccstats.warehouse import Workspace

from .figures import Figure

BASE_DAY = Path(__file__).parent.parent / "data_samples" / "scenarios" / "two-peak-day.toml"
# Table 5.5, column x5: the twelve long shifts, then the nineteen short ones.
HENKENS_BEST = np.array(
    [1, 0, 2, 2, 1, 2, 2, 6, 7, 11, 5, 1, 0, 11, 15, 21, 26, 28, 18, 14, 1, 3, 1, 4, 13, 21, 21, 20, 10, 8, 2]
)
DAYS = 400
SEED = 2007


def measure() -> list[Figure]:
    day = read_toml(BASE_DAY, DayFile)
    business = Business(
        workload=day.workload(), menu=day.shift_options(), revenue_per_call=(0.5,), line_cost_per_hour=6
    )
    return [*_fluid_optima(), *_stochastic_optimum(business), *_variances(business), *_bank()]


def _command(*arguments: object) -> tuple[str, float, str]:
    """What a whole process prints, its wall time, and that time in words beside its CPU time."""
    start, before = time.perf_counter(), os.times()
    command = [sys.executable, "-m", "ccstats", *map(str, arguments)]
    printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    seconds, after = time.perf_counter() - start, os.times()
    cpu_s = after.children_user + after.children_system - before.children_user - before.children_system
    return printed, seconds, f"{seconds:.1f} s ({cpu_s:.1f} s of CPU)"


def _fluid_optima() -> Iterator[Figure]:
    for name, options, printed in (("", (), 16_466.3), (", 200 agents", ("--max-agents", 200), 16_147.5)):
        output, seconds, took = _command(
            "calc", "shifts", BASE_DAY, "--evaluator", "fluid", "--json", *options
        )
        profit = json.loads(output)["profit"]
        yield Figure(
            f"fluid profit{name}",
            f"{profit:,.2f} in {took}",
            f"thesis: {printed:,.2f} in 78 minutes",
            "as much, in 5 s",
            profit >= printed and seconds < 5,
        )


def _stochastic_optimum(business: Business) -> Iterator[Figure]:
    output, seconds, took = _command("calc", "shifts", BASE_DAY, "--json")
    plan, menu = json.loads(output), business.menu
    yield Figure("stochastic search, with its own simulation", took, "", "30 s", seconds < 30)
    rosters = plan["agents_on_duty"], menu.agents_on_duty(HENKENS_BEST)
    runs = [
        simulate_roster(business.workload, menu.timeline, one, seed=SEED, replications=DAYS)
        for one in rosters
    ]
    ours, theirs = map(simulated_profit, [business] * 2, runs, (plan["cost"], menu.costs @ HENKENS_BEST))
    yield Figure(
        f"simulated profit, {DAYS} days",
        f"{ours.value:,.0f} (s.e. {ours.standard_error:.0f})",
        f"thesis's best: {theirs.value:,.0f} (s.e. {theirs.standard_error:.0f}), same callers",
        "as much",
        ours.value >= theirs.value,
    )
    error = plan["profit"] / ours.value - 1
    yield Figure(
        "predicted profit", f"{plan['profit']:,.0f} ({error:+.2%})", "", "within 0.5%", abs(error) < 0.005
    )
    for name, roster, run in zip(("ours", "the thesis's best"), rosters, runs, strict=True):
        predicted = predict_service(business.workload, menu.timeline, roster).total().measure("sl7")
        simulated = run.measure("sl7").value
        close = abs(predicted - simulated) < 0.005
        yield Figure(
            f"predicted abandonment, {name}",
            f"{predicted:.2%}",
            f"simulated: {simulated:.2%}",
            "within 0.5 points",
            close,
        )


def _variances(business: Business) -> Iterator[Figure]:
    """At 11:30, the morning peak, when 100 agents are overloaded and 220 are not."""
    (whole_day,), morning = business.workload.demands, Timeline.of_day(7, 11.5, 30)
    rates = np.reshape(whole_day.calls_per_hour, (26, -1))[: len(morning)].ravel()
    demand = replace(whole_day, calls_per_hour=rates)
    for agents in (100, 150, 220):
        roster = [agents] * len(morning)
        variances = diffusion(fluid_path(demand, roster, interval_s=1800)).variance[-1]
        run = simulate_roster(
            replace(business.workload, demands=(demand,)), morning, roster, seed=SEED, replications=DAYS
        )
        counts = run.samples("queue_length") + run.samples("in_service"), run.samples("orbit")
        yield Figure(
            f"variance of system and orbit, {agents} agents",
            "{:.0f} and {:.0f}".format(*variances),
            "simulated: {:.0f} and {:.0f}".format(*np.var(counts, axis=1, ddof=1)),
        )


def _bank() -> Iterator[Figure]:
    real_data = os.environ.get("CCSTATS_REAL_DATA")
    if not real_data:
        yield Figure("bank", "skipped: CCSTATS_REAL_DATA does not name the folder of real exports")
        return
    with tempfile.TemporaryDirectory() as folder:
        exports = Path(real_data) / "anonymous-bank"
        _command("run", exports, "--timezone", "Asia/Jerusalem", "--no-prefect", "--workspace", folder)
        context = Context(Workspace(Path(folder)), Settings())
        with context.read() as connection:
            request = read_requests(connection, context)[WHOLE_CENTRE]
            erlang_c = connection.execute("SELECT erlang_c_agents FROM staffing ORDER BY interval_start").df()
    for name, changes in (
        ("Erlang C's agents covered", {"needed": erlang_c["erlang_c_agents"].to_numpy(dtype=int)}),
        ("ours, by interval", {}),
        ("ours, by day", {"per": "day"}),
        ("ours, by week", {"per": "week"}),
    ):
        start = time.perf_counter()
        week = plan_week(replace(request, **changes)).summary
        seconds = time.perf_counter() - start
        margin = (week["simulated_sl1_upper"] - week["simulated_sl1_lower"]) / 2
        yield Figure(
            f"bank, {name}",
            f"{week['paid_hours']:.1f} paid hours, simulated sl1 {week['simulated_sl1']:.1%} "
            f"± {100 * margin:.1f}, sl7 {week['simulated_sl7']:.1%}, in {seconds:.1f} s",
            f"predicted sl1 {week['predicted_sl1']:.1%}",
        )
