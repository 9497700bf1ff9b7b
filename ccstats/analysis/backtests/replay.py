"""Plans past weeks from earlier data, and replays their real calls. A finished week is replayed only once."""

import hashlib
import json
from collections.abc import Mapping
from datetime import timedelta
from functools import cache

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats import WHOLE_CENTRE, __version__
from ccstats.estimate.agents.handle_time import ALWAYS_REAL_S
from ccstats.estimate.behaviour import ARRIVAL_WEEKS, share_with_ids
from ccstats.estimate.volumes import MINUTES_PER_DAY
from ccstats.notes import Note
from ccstats.plan.replay.chance import chance_shift, with_chances
from ccstats.plan.replay.team import (
    KEPT_WEEKS,
    MIN_EARLIER_WEEKS,
    CallerIds,
    TeamPast,
    redial_week,
    replay_team,
    weeks_to_replay,
)
from ccstats.plan.replay.week import RealWeek
from ccstats.plan.whole_centre import with_whole_centre
from ccstats.sql_scripts import run_script
from ccstats.warehouse.queue_targets import written_out

from .. import fitted
from ..context import REMEMBERED_SETTINGS, Context
from ..estimates import observations
from ..estimates.behaviour import redial_gaps
from ..estimates.forecaster import Forecaster
from ..groups import Queues, rows_of, stacked
from .service import team_histories

_WEEK = timedelta(weeks=1)
_SUMS = ["calls", "forecast_calls", "planned_hours", "actual_hours", "erlang_c_hours"]
_LEVELS = ["replayed_sl1", "replayed_sl7", "observed_sl1", "actual_replayed_sl1", "erlang_c_sl1"]
_MEANS = {"predicted_sl1": "forecast_calls"} | dict.fromkeys(_LEVELS, "calls")
_TOO_SHORT = Note("few_weeks", f"it takes a complete week with {MIN_EARLIER_WEEKS} weeks of calls before it")
_DAILY_TOTALS = Note("daily_totals", "daily totals do not show when calls came")
_SCORED = """
    SELECT backtest.*, day, week FROM backtest JOIN intervals USING (interval_start)
    WHERE model = 'ccstats' AND scored
"""
_UNLOGGED = """
    SELECT team, week, median(unlogged_wrap_s) AS seconds
    FROM agents_on_duty JOIN intervals USING (interval_start)
    WHERE unlogged_wrap_s IS NOT NULL GROUP BY ALL ORDER BY week
"""
_ID_TOTALS = """
    SELECT queue, sum(offered) AS offered, coalesce(sum(identified), 0) AS identified,
        coalesce(sum(offered) FILTER (kpi_daily.source = 'counts'), 0) AS counted
    FROM kpi_daily JOIN teams USING (queue) WHERE day >= ? AND day < ? GROUP BY queue
"""


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    """The tables `plan_replay` and `replay_fit`."""
    teams = fitted.teams(connection)
    if context.settings.backtest.replay_weeks == 0 or not teams:
        return {"plan_replay": pd.DataFrame(), "replay_fit": pd.DataFrame()}
    weeks = _replayable_weeks(connection, context, teams)
    kept = connection.execute("FROM plan_replay").df().merge(weeks[["team", "week", "fingerprint"]])
    is_new = weeks["is_due"] & ~weeks["fingerprint"].isin(kept["fingerprint"])
    pasts = _pasts(connection, context, weeks[is_new]) if is_new.any() else {}
    results = context.map_teams(replay_team, pasts)

    is_daily = observations.clock(connection)[1] == MINUTES_PER_DAY
    targets = written_out(context.settings.targets.limits(), context.settings.targets.by_queue())
    days, fits = {}, []
    for team in teams:
        new, reason = results.get(team, (pd.DataFrame(), None))
        if len(new):
            new = new.merge(weeks.loc[weeks["team"] == team, ["week", "fingerprint"]])
        rows = stacked("kind", {"kept": kept[kept["team"] == team].drop(columns="team"), "new": new})
        fit = {"team": team, "targets": targets, "days": len(rows), "chance_shift": 0.0}
        if len(rows):
            days[team] = with_chances(rows.drop(columns="kind").sort_values("day", ignore_index=True))
            fit["chance_shift"] = chance_shift(rows, weeks["week"].max() + _WEEK)
        elif team in results or team not in pasts:  # one that failed has a flag instead
            fit["reason"] = _DAILY_TOTALS if is_daily else reason or _TOO_SHORT
        fits.append(fit)
    replayed = stacked("team", days)
    if len(results) == len(pasts):  # otherwise a part of the centre would pass for the whole
        replayed = with_whole_centre(replayed, ["day", "week"], _SUMS, _MEANS)
    return {"plan_replay": replayed, "replay_fit": pd.DataFrame(fits)}


def _replayable_weeks(
    connection: DuckDBPyConnection, context: Context, teams: Mapping[str, Queues]
) -> pd.DataFrame:
    """Each team's weeks of the last year, with a `fingerprint`, and whether a replay `is_due`."""
    weeks = run_script(connection, "analysis/replay_weeks").df()
    _, minutes = observations.clock(connection)
    weeks = weeks[(weeks["earlier_weeks"] >= MIN_EARLIER_WEEKS) & (minutes < MINUTES_PER_DAY)]
    weeks = weeks.assign(first_week=weeks.groupby("team")["week"].transform("min"))
    age = (weeks["week"].max() - weeks["week"]).dt.days // 7
    weeks, settings = weeks[age < KEPT_WEEKS], context.settings
    count = settings.backtest.replay_weeks or weeks_to_replay(len(teams), weeks["offered"][age == 0].sum())
    # The estimates see only so many weeks, and a plan needs some of them before its own.
    count = min(count, settings.estimate.history_weeks - 1)

    tables = {"targets", "estimate", "forecast", "renamed_queues"}
    of_plans = settings.model_dump(
        mode="json", include=tables, exclude={"forecast": {"weeks", "closed_days"}}
    )
    of_plans |= settings.staffing.model_dump(include={"target_period", "aht_s", "patience"})
    of_plans |= settings.backtest.model_dump(exclude={"replay_weeks"})
    remembered = connection.execute(
        f"SELECT {', '.join(sorted(REMEMBERED_SETTINGS))} FROM workspace_settings"
    )
    shared = [__version__, of_plans, remembered.fetchall()]

    def fingerprint(team: str, week: pd.Timestamp, data_hash: str, days: list[object]) -> str:
        closed = sorted(day for day in settings.forecast.closed_days if day < week.date() + _WEEK)
        text = json.dumps([shared, team, week, data_hash, list(days), closed], default=str, sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    prints = [
        fingerprint(*row) for row in weeks[["team", "week", "data_hash", "days"]].itertuples(index=False)
    ]
    return weeks.assign(fingerprint=pd.Series(prints, weeks.index, str), is_due=age[weeks.index] < count)


def _pasts(connection: DuckDBPyConnection, context: Context, weeks: pd.DataFrame) -> dict[str, TeamPast]:
    """What it takes to replay these rows of `_replayable_weeks`."""
    settings, (timezone, _) = context.settings, observations.clock(connection)
    weeks = weeks.assign(redial_week=list(map(redial_week, weeks["week"], weeks["first_week"])))
    first, end = weeks["week"].min().date(), weeks["week"].max().date() + _WEEK
    histories = team_histories(connection, context, weeks["redial_week"].min().date() - ARRIVAL_WEEKS * _WEEK)
    forecaster = Forecaster.read(connection, settings.forecast, end)
    teams, centre = forecaster.groups.teams, forecaster.groups.queues[WHOLE_CENTRE]
    # The forecaster's own volumes are rewritten for the queues of today, which a past plan could not know.
    weeks_since = (observations.last_day(connection) - first).days // 7 + 1
    volumes = observations.volumes(connection, centre, settings.forecast.history_weeks + weeks_since)
    configured = observations.following_renames(
        connection, forecaster.groups, settings.forecast.opening_hours
    )
    choices, scored, unlogged = (
        connection.execute(query).df() for query in ("FROM model_choice ORDER BY week", _SCORED, _UNLOGGED)
    )
    options = {"queues": list(centre), "since": first, "before": end, "longest_s": ALWAYS_REAL_S}
    calls_of = rows_of(run_script(connection, "analysis/replay_calls", **options).df())

    @cache
    def ids_before(week: pd.Timestamp) -> tuple[pd.DataFrame, pd.DataFrame]:
        since = week.date() - settings.estimate.history_weeks * _WEEK
        totals = connection.execute(_ID_TOTALS, [since, week.date()]).df().set_index("queue")
        return redial_gaps(connection, since, int(totals["identified"].sum()), week.date()), totals

    def caller_ids(queues: Queues, week: pd.Timestamp) -> CallerIds:
        gaps, totals = ids_before(week)
        share = share_with_ids(totals.reindex(queues).sum().to_dict())
        return CallerIds(week, gaps[gaps["queue"].isin(queues)], share)

    def past(team: str, own: pd.DataFrame) -> TeamPast:
        queues, intervals, calls = teams[team], histories[team].intervals, calls_of(teams[team])
        return TeamPast(
            history=histories[team],
            weeks={
                week: RealWeek(intervals[intervals["day"].isin(days)], calls[calls["week"] == week])
                for week, days in zip(own["week"], own["days"], strict=True)
            },
            caller_ids={
                week: caller_ids(queues, fitted_in)
                for week, fitted_in in zip(own["week"], own["redial_week"], strict=True)
            },
            unlogged_wrap_s=unlogged[unlogged["team"] == team].set_index("week")["seconds"],
            volumes={queue: volumes[queue] for queue in queues},
            history_weeks=settings.forecast.history_weeks,
            forecast=forecaster.task(queues, days_ahead=7),
            is_open=forecaster.is_open(queues) if configured.keys() & {team, WHOLE_CENTRE} else None,
            special_days=frozenset({*forecaster.holidays, *settings.forecast.closed_days}),
            timezone=timezone,
            choices=choices[choices["team"] == team],
            scored=scored[scored["team"] == team],
            by_day=settings.staffing.target_period == "day",
        )

    return {str(team): past(str(team), own) for team, own in weeks.groupby("team") if team in histories}
