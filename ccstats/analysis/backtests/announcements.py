"""Scores the rules for announcing a wait on each team's own calls."""

from functools import partial

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats.estimate.callers.announcements import LONGEST_WAIT_S, score_announcements
from ccstats.sql_scripts import run_script

from .. import fitted
from ..context import Context
from ..estimates.observations import first_day
from ..failures import Failure
from ..groups import rows_of, stacked

MAX_CALLS = 1_000_000
"""Scoring more calls than this would cost time and add little precision."""


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    """The table `announcement_score`."""
    settings, teams = context.settings.estimate, fitted.teams(connection)
    earliest = first_day(connection, settings.history_weeks)
    days = run_script(connection, "analysis/announcement_days", since=earliest, max_calls=MAX_CALLS)
    [(since,)] = days.fetchall()
    calls = run_script(
        connection, "analysis/announcement_calls", since=since, longest_wait_s=LONGEST_WAIT_S
    ).df()
    calls_of = rows_of(calls.astype({"queue": "category"}))
    scores = context.map_each(
        partial(score_announcements, answered_at_once_s=settings.answered_at_once_s),
        teams,
        (calls_of(queues).sort_index() for queues in teams.values()),
    )
    frames = (
        pd.DataFrame({"reason": [each.reason]}) if isinstance(each, Failure) else each for each in scores
    )
    dated = (rows if "reason" in rows else rows.assign(first_day=pd.Timestamp(since)) for rows in frames)
    return {"announcement_score": stacked("team", dict(zip(teams, dated, strict=True)))}
