"""Simulated centres, whose truth is known: their logs, the job run on them, and what a plan then delivers."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ccstats.analysis.context import Context
from ccstats.analysis.steps import run_step
from ccstats.config import Settings
from ccstats.plan import ServiceModel, TeamInputs
from ccstats.queueing import Hyperexponential, Patience, Targets
from ccstats.simulate import CallType, Centre, Log, Pool, Results, Shift, simulate, simulate_log
from ccstats.warehouse import Workspace, apply_settings, refresh

START = pd.Timestamp("2025-01-06", tz="UTC")
HALF_HOUR_S, DAY_S = 1800, 86400
# The rate changes every five minutes, so that it rises and falls within the intervals that are planned.
STEPS = 6


@dataclass(frozen=True, kw_only=True)
class KnownCentre:
    """Open on weekdays from 08:00, with a daily curve that swings 30% either side of `erlangs`."""

    erlangs: float
    open_hours: int = 10
    aht_s: float = 180
    unlogged_wrap_s: float = 20
    patience: Patience = Hyperexponential(0.1, 20, 400)  # noqa: RUF009 (frozen)
    redial_probability: float = 0.3
    day_cv: float = 0.0

    def calls_per_hour(self, days: int, steps: int = 1) -> np.ndarray:
        hours = (np.arange(days * 48 * steps) + 0.5) / (2 * steps)
        open_for = hours % 24 - 8
        is_open = (open_for > 0) & (open_for < self.open_hours) & (hours // 24 % 7 < 5)
        erlangs = self.erlangs * (0.7 + 0.6 * np.sin(np.pi * open_for / self.open_hours) ** 2)
        return is_open * erlangs * 3600 / (self.aht_s + self.unlogged_wrap_s)

    def log(self, weeks: int, seed: int) -> Log:
        """Past weeks, staffed well on some days and badly on others, by agents who take breaks."""
        rng = np.random.default_rng(seed)
        erlangs = self.calls_per_hour(7 * weeks) * (self.aht_s + self.unlogged_wrap_s) / 3600
        margin = np.repeat(rng.uniform(-0.3, 1.3, 7 * weeks), 48)
        agents = np.round(1.045 * (erlangs + margin * np.sqrt(erlangs))).astype(int)
        pool = Pool(name="agents", shifts=_shifts(agents, rng), unlogged_wrap_s=self.unlogged_wrap_s)
        return simulate_log(self._centre(7 * weeks, pool), seed=seed, start=START)

    def true_inputs(self) -> TeamInputs:
        """What a perfect estimate and forecast of one week would give, with a target of 80% in 20 seconds."""
        calls = self.calls_per_hour(7, STEPS).reshape(-1, STEPS).mean(axis=1) / 2
        starts = pd.date_range(START, periods=len(calls), freq="30min")
        intervals = pd.DataFrame({"interval_start": starts, "day": starts.date, "calls": calls})
        return TeamInputs(
            intervals=intervals[calls > 0].assign(
                first_attempts=intervals["calls"],
                aht_s=self.aht_s + self.unlogged_wrap_s,
                day_cv=self.day_cv,
                interval_cv=0.0,
            ),
            interval_s=HALF_HOUR_S,
            model=ServiceModel(patience=self.patience, redial_probability=self.redial_probability),
            targets=Targets(sl1=0.8),
        )

    def deliver(self, plan: pd.DataFrame, *, replications: int, seed: int = 1) -> Results:
        """A week staffed with the plan's agents, by five minutes."""
        agents = np.zeros(7 * 48, int)
        agents[half_hour(plan["interval_start"]) % len(agents)] = plan["agents"]
        pool = Pool(name="agents", agents=np.repeat(agents, STEPS), unlogged_wrap_s=self.unlogged_wrap_s)
        return simulate(self._centre(7, pool), seed=seed, replications=replications)

    def _centre(self, days: int, pool: Pool) -> Centre:
        calls = CallType(
            name="main",
            calls_per_hour=self.calls_per_hour(days, STEPS),
            aht_s=self.aht_s,
            handle_law="lognormal",
            patience=self.patience,
            redial_probability=self.redial_probability,
        )
        return Centre(types=[calls], pools=[pool], interval_s=HALF_HOUR_S / STEPS, day_cv=self.day_cv)


def _shifts(agents: np.ndarray, rng: np.random.Generator) -> list[Shift]:
    """The k-th agent works while k are wanted, less ten minutes at some time in every four hours."""
    shifts = []
    for number in range(agents.max()):
        edges_s = np.flatnonzero(np.diff(agents > number, prepend=False, append=False)) * HALF_HOUR_S
        for start_s, end_s in edges_s.reshape(-1, 2):
            breaks_s = np.arange(start_s + rng.uniform(0, 14400), end_s - 600, 14400)
            spans_s = zip([start_s, *(breaks_s + 600)], [*breaks_s, end_s], strict=True)
            shifts += [Shift(f"agent-{number}", *span_s) for span_s in spans_s]
    return shifts


def half_hour(times: pd.Series) -> np.ndarray:
    return ((times - START).dt.total_seconds() // HALF_HOUR_S).to_numpy(int)


def share_of_good_days(week: Results, sl1: float) -> float:
    offered = week.samples("offered", by_interval=True)
    in_time = offered * np.nan_to_num(week.samples("sl1", by_interval=True))
    offered, in_time = (
        counts.reshape(len(counts), 7, -1).sum(axis=2)[:, :5] for counts in (offered, in_time)
    )
    return float(np.mean(in_time >= sl1 * offered))


def true_agents(log: Log, weeks: int) -> np.ndarray:
    """Mean agents present in each half-hour."""
    edges_s = np.arange(weeks * 7 * 48 + 1) * HALF_HOUR_S
    present_s = sum(
        np.clip(edges_s, start_s, end_s) for start_s, end_s in log.roster[["start_s", "end_s"]].values
    )
    return np.diff(present_s) / HALF_HOUR_S


def load(
    folder: Path, calls: pd.DataFrame, roster: pd.DataFrame | None = None, **settings: object
) -> Context:
    """A workspace that holds the calls, and the roster as log-ins and log-outs."""
    context = Context(
        Workspace(folder), Settings.model_validate({"forecast": {"country": "none"}, **settings})
    )
    columns = ["queue", "arrived_at", "outcome", "wait_s", "talk_s", "agent", "caller"]
    with context.workspace.update() as connection:
        apply_settings(connection, timezone="UTC")
        connection.register("log", calls[calls.columns.intersection(columns)])
        connection.execute("INSERT INTO calls BY NAME SELECT *, 'synthetic' AS file, 1 AS line FROM log")
        if roster is not None:
            connection.register("roster", roster.rename(columns={"start": "login", "end": "logout"}))
            connection.execute(
                "INSERT INTO agent_events BY NAME SELECT agent, event, occurred_at, 'synthetic' AS file, "
                "1 AS line FROM roster UNPIVOT (occurred_at FOR event IN (login, logout))"
            )
        refresh(connection)
    return context


def analyse(context: Context) -> None:
    """The job as far as staffing, without the parts that build on it."""
    run_step("estimate", context)
    run_step("backtest", context, only=["service"])
    run_step("plan", context, only=["staffing"])


def table(context: Context, query: str) -> pd.DataFrame:
    with context.read() as connection:
        return connection.execute(query).df()
