"""Predicts each team's past weeks, scores the predictions, and finds the agents that were needed."""

from datetime import date, timedelta
from functools import partial

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats.estimate import fit_patience
from ccstats.estimate.callers.call_flow import RECENT_WEEKS
from ccstats.plan.backtest.scores import worth_scoring
from ccstats.plan.backtest.team import (
    TeamHistory,
    backtest_team,
    first_week_to_predict,
    score_teams,
    with_duty,
)
from ccstats.plan.backtest.weekly import SCORED_MEASURES
from ccstats.plan.whole_centre import with_whole_centre
from ccstats.sql_scripts import run_script

from ..context import Context
from ..estimates import observations
from ..estimates.duty import team_intervals
from ..estimates.single_calls import single_calls
from ..groups import rows_of, stacked
from ..team_models import configured, team_models

_OUTCOMES = [f"{kind}_{measure}" for measure in SCORED_MEASURES for kind in ("observed", "predicted")]
_COLUMNS = ["team", "interval_start", "model", "offered", "answered", "agents", "aht_s", *_OUTCOMES, "scored"]


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    histories = team_histories(connection, context)
    results = context.map_teams(backtest_team, histories)
    predictions = stacked("team", {team: result.predictions for team, result in results.items()})
    if len(predictions):
        means = {name: "answered" if name.endswith("asa_s") else "offered" for name in ["aht_s", *_OUTCOMES]}
        keys, sums = ["interval_start", "day", "model"], ["offered", "answered", "agents"]
        predictions = with_whole_centre(predictions, keys, sums, means).reset_index(drop=True)
        min_calls = context.settings.backtest.fewest_calls
        predictions["scored"] = predictions.groupby("team")["offered"].transform(worth_scoring, min_calls)
    predictions = predictions.reindex(columns=[*_COLUMNS, "day"])
    review = stacked("team", {team: result.review for team, result in results.items()})
    sums = ["offered", "agents", "needed"]
    if len(results) == len(histories):  # otherwise a part of the centre would pass for the whole
        review = with_whole_centre(review, ["interval_start"], sums, {"occupancy": "agents"})
    return {
        "backtest": predictions[_COLUMNS],
        "backtest_score": score_teams(predictions, {team: result.reason for team, result in results.items()}),
        "model_choice": stacked("team", {team: result.choices for team, result in results.items()}),
        "staffing_review": review,
    }


def team_histories(
    connection: DuckDBPyConnection, context: Context, calls_from: date | None = None
) -> dict[str, TeamHistory]:
    """Each team's past. Its single calls reach back to `calls_from`, or as far as the backtest needs."""
    settings, teams = context.settings.estimate, team_models(connection, context)
    since = observations.first_day(connection, settings.history_weeks)
    duty = connection.execute(
        "SELECT team, interval_start, agents, occupancy, aht_s FROM agents_on_duty"
    ).df()
    intervals = with_duty(team_intervals(connection, since), duty)
    first_week = first_week_to_predict(intervals, context.settings.backtest.weeks)
    waits = rows_of(observations.waits(connection, settings, by_week=True))
    counts = rows_of(run_script(connection, "analysis/counted_intervals", since=since).df())
    days = connection.execute("FROM peakedness_days WHERE scope = 'team' ORDER BY day").df()
    queues = [queue for team in teams.values() for queue in team.queues]
    earliest = max(since, first_week.date() - timedelta(weeks=RECENT_WEEKS)) if len(intervals) else since
    calls = single_calls(
        connection, queues, max(since, calls_from or earliest), observations.last_day(connection)
    )
    reasons = dict(connection.execute("SELECT team, reason FROM duty_fit").fetchall())
    [(interval_s,)] = connection.execute("SELECT 60 * interval_minutes FROM workspace_settings").fetchall()
    return {
        team: TeamHistory(
            team=teams[team],
            intervals=rows.drop(columns="team"),
            interval_s=interval_s,
            waits=waits(teams[team].queues),
            counts=counts(teams[team].queues),
            calls=calls(tuple(teams[team].queues)),
            peakedness_days=days[days["name"] == team],
            first_week=first_week,
            no_duty_reason=reasons.get(team),
            fit_patience=partial(
                fit_patience,
                model=settings.patience_model,
                method=settings.patience_method,
                balk_s=settings.balk_s,
            ),
            configured=configured(context.settings),
        )
        for team, rows in intervals.groupby("team")
    }
