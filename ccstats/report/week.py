"""The week being reported, and the warehouse as that week's report may see it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats import WHOLE_CENTRE
from ccstats.sql_scripts import run_script
from ccstats.warehouse.queue_targets import QueueTargets, queue_kpis

from .blocks import Caveat
from .labels import default_label, first_day_of, parse_label
from .units import DATE, span

ONE_WEEK = timedelta(days=7)


def team_name(name: str) -> str:
    return "Whole centre" if name == WHOLE_CENTRE else name


def whole_centre(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows that are about the whole centre, from a table of teams or of queues."""
    return rows[rows["team" if "team" in rows else "queue"] == WHOLE_CENTRE]


def separate_teams(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of named teams. There are none if one team answers every queue."""
    return rows[rows["team"] != WHOLE_CENTRE]


def each_team(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of named teams, or of the whole centre if it is one team. No agent is counted twice."""
    teams = separate_teams(rows)
    return teams if len(teams) else rows


def weighted_mean(values: pd.Series, weights: pd.Series) -> float:
    weight = weights[values.notna()].sum()
    return float((values * weights).sum() / weight) if weight > 0 else float("nan")


def _frame(result: DuckDBPyConnection) -> pd.DataFrame:
    """Fetch rows with whole numbers as floats where they have NULLs, so that every missing number is NaN."""
    rows = result.df()
    nullable = rows.select_dtypes(["Int8", "Int16", "Int32", "Int64"]).columns
    return rows.astype({name: float for name in nullable if rows[name].hasnans})


@dataclass(frozen=True)
class Run:
    """A stored run of estimates, backtests or plans, and the last day of data that it had seen."""

    id: int
    data_until: date


@dataclass(frozen=True)
class Week:
    """The week being reported. Sections read the warehouse through it.

    Attributes:
        connection: The open warehouse.
        label: Such as "1999-W24".
        first_day: The week's first local day.
        is_latest: Whether it is the last complete week or later, and so shows the current plan.
        targets: Service targets by measure, such as {"sl1": 0.8}.
        trend_weeks: How many weeks the trend charts span.
        timezone: The workspace's time zone.
        interval_minutes: The length of the workspace's intervals.
        tau_s: The service level's threshold, in seconds.
        short_s: The longest wait of a short abandon, in seconds.
        queue_targets: The targets and thresholds of the queues that have their own.
    """

    connection: DuckDBPyConnection
    label: str
    first_day: date
    is_latest: bool
    targets: Mapping[str, float]
    trend_weeks: int
    timezone: str
    interval_minutes: int
    tau_s: float
    short_s: float
    queue_targets: QueueTargets = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        connection: DuckDBPyConnection,
        label: str | None = None,
        *,
        targets: Mapping[str, float] | None = None,
        trend_weeks: int = 13,
        queue_targets: QueueTargets | None = None,
    ) -> "Week":
        """Look up a week by its label; by default, the last complete one."""
        latest = default_label(connection)
        label = latest if label is None else parse_label(label)
        [settings] = connection.execute(
            "SELECT coalesce(timezone, 'UTC'), interval_minutes, tau_s, short_s FROM workspace_settings"
        ).fetchall()
        first_day = first_day_of(connection, label)
        week = cls(
            connection, label, first_day, label >= latest, targets or {"sl1": 0.8}, trend_weeks, *settings
        )
        return replace(week, queue_targets=queue_targets or {})

    @property
    def last_day(self) -> date:
        return self.first_day + timedelta(days=6)

    @property
    def period(self) -> str:
        return span(self.first_day, self.last_day)

    @property
    def tau(self) -> str:
        """The service level's threshold in words, such as "20 s"."""
        return f"{self.tau_s:g} s"

    def query(self, sql: str, *parameters: Any) -> pd.DataFrame:
        return _frame(self.connection.execute(sql, parameters))

    def script(self, name: str, first_day: date | None = None) -> pd.DataFrame:
        """The rows of a script in sql/report for this week, or for the one from `first_day`."""
        return _frame(run_script(self.connection, f"report/{name}", week=first_day or self.first_day))

    def result(self, table: str) -> pd.DataFrame:
        """The rows of an estimate or plan from this report's own run; none if it has no such run."""
        return self.rows_of(table, self.own_run(table))

    def estimate(self, table: str) -> pd.DataFrame:
        """Like `result`, but falls back on the latest run, of which `hindsight` warns. Not for plans."""
        return self.rows_of(table, self.own_run(table) or self.latest_run(table))

    def latest(self, table: str, where: str, *parameters: Any) -> pd.DataFrame:
        """Rows of the latest run of a table that looks back. The parameters of `where` start at $2."""
        return self.rows_of(table, self.latest_run(table), where, *parameters)

    def rows_of(self, table: str, run: Run | None, where: str = "true", *parameters: Any) -> pd.DataFrame:
        """The rows of one run. The parameters of `where` start at $2."""
        sql = f"SELECT * EXCLUDE (run_id) FROM history.{table} WHERE run_id = $1 AND ({where})"
        return self.query(sql, run.id if run else None, *parameters)

    def own_run(self, table: str) -> Run | None:
        """The run that belongs to this week's report: it had seen the week, but not all of the next."""
        runs = [run for run in self._runs(table) if run.data_until >= self.first_day]
        if self.is_latest:
            return runs[0] if runs else None
        timely = [run for run in runs if run.data_until < self.last_day + ONE_WEEK]
        return min(timely, key=lambda run: abs(run.data_until - self.last_day), default=None)

    def latest_run(self, table: str) -> Run | None:
        return next(iter(self._runs(table)), None)

    def _runs(self, table: str) -> list[Run]:
        return [Run(*row) for row in run_script(self.connection, "report/runs", table=table).fetchall()]

    def hindsight(self, table: str) -> Caveat | None:
        """A warning if the rows that `estimate` gives are from another time than this week."""
        run = self.latest_run(table)
        if run is None or self.own_run(table):
            return None
        until = DATE(run.data_until)
        if run.data_until < self.first_day:
            return Caveat(f"These estimates are out of date: they use data up to {until} only.")
        return Caveat(
            f"These estimates were made later, with data up to {until}. They are not this week's own."
        )

    def past(self, table: str, first_day: date | None = None) -> pd.DataFrame:
        """A week's intervals from a table that looks back; none until a run has seen all the week's data."""
        where = """
            interval_start >= $2::DATE AND interval_start < $2::DATE + 7
            AND $3 >= (SELECT max(day) FROM calendar WHERE week = $2)
        """
        run = self.latest_run(table)
        rows = self.rows_of(table, run, where, first_day or self.first_day, run.data_until if run else None)
        return rows.sort_values(["team", "interval_start"])

    @cached_property
    def days(self) -> pd.DataFrame:
        """Seven rows for the whole centre. `known` days are those of which nothing is missing."""
        return self.script("days")

    @cached_property
    def days_before(self) -> pd.DataFrame:
        return self.script("days", self.first_day - ONE_WEEK)

    @cached_property
    def intervals(self) -> pd.DataFrame:
        sql = "FROM kpi_interval WHERE queue = ? AND week = ? ORDER BY interval_start"
        return self.query(sql, WHOLE_CENTRE, self.first_day)

    @cached_property
    def queue_kpis(self) -> pd.DataFrame:
        """The week's rows of `kpi_queue_targets`, for the targets that this report is written with."""
        return queue_kpis(self.connection, self.queue_targets, self.first_day).astype({"met": "boolean"})

    @cached_property
    def by_opening_hours(self) -> pd.DataFrame:
        """KPIs by `is_open`, for each interval, each day (no `interval_start`) and the week (no `day`)."""
        run = self.own_run("opening_hours") or self.latest_run("opening_hours")
        given = {"week": self.first_day, "run_id": run.id if run else None, "minutes": self.interval_minutes}
        return _frame(run_script(self.connection, "report/opening_hours", **given))

    @cached_property
    def totals(self) -> pd.Series:
        return self._totals_of(self.first_day)

    @cached_property
    def totals_before(self) -> pd.Series:
        return self._totals_of(self.first_day - ONE_WEEK)

    def _totals_of(self, first_day: date) -> pd.Series:
        """The whole centre's KPIs, occupancy and agent hours. All are NaN for a week without data."""
        kpis = self.query("FROM kpi_weekly WHERE queue = ? AND week = ?", WHOLE_CENTRE, first_day)
        duty = whole_centre(self.past("agents_on_duty", first_day))
        if self.hours(duty["agents"]) < 1:  # too little to say how busy anyone was
            duty = duty.iloc[:0]
        totals = kpis.reindex([0]).assign(
            occupancy=weighted_mean(duty["occupancy"], duty["agents"]),
            agent_hours=self.hours(duty["agents"]),
            agents_inferred=duty["source"].isin(["inferred", "mixed"]).any(),
        )
        return totals.iloc[0]

    def hours(self, agents: pd.Series) -> float:
        """Agent hours from agents by interval; NaN if none is known."""
        return float(agents.sum(min_count=1)) * self.interval_minutes / 60

    @property
    def is_comparable(self) -> bool:
        """Whether this week and the one before are whole and closed alike, so that a change is real."""
        return bool(self.shared_days.all())

    @property
    def shared_days(self) -> pd.Series:
        """For each weekday, whether both weeks have it whole, and it was not closed in just one."""
        now, before = self.days, self.days_before
        calls = [days["offered"].fillna(0) for days in (now, before)]
        # A closed Sunday that had a call last week is no difference.
        was_worked = calls[0] + calls[1] > max(each.max() for each in calls) / 5
        closed_in_one = ((now["status"] == "closed") != (before["status"] == "closed")) & was_worked
        return now["known"] & before["known"] & ~closed_in_one
