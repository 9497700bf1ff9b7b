"""Scores the rules for announcing a wait on each team's own calls."""

from datetime import date
from functools import partial

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats.estimate.callers.announcements import score_announcements

from .. import fitted
from ..context import Context
from ..estimates.observations import OFFERED, first_day
from ..groups import rows_of, stacked

# More calls than this would cost time and sharpen little.
MOST_CALLS = 1_000_000
# A longer wait is a record that was left open. It would stand in the queue all that time.
_LONGEST_WAIT_S = 4 * 3600


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    settings, teams = context.settings.estimate, fitted.teams(connection)
    since = _first_day_scored(connection, first_day(connection, settings.history_weeks))
    calls = connection.execute(
        f"""
        SELECT
            queue, epoch_us(arrived_at) / 1e6 AS arrived_s, wait_s, priority,
            outcome = 'answered' AS answered
        FROM dated_calls
        WHERE {OFFERED} AND day >= ? AND wait_s BETWEEN 0 AND {_LONGEST_WAIT_S}
        -- Of calls in one second, the one that left first is taken to have come first.
        ORDER BY arrived_at, wait_s, outcome, queue, priority
        """,
        [since],
    ).df()
    calls_of = rows_of(calls.astype({"queue": "category"}))
    scores = context.map(
        partial(score_announcements, answered_at_once_s=settings.answered_at_once_s),
        (calls_of(queues).sort_index() for queues in teams.values()),
    )
    dated = (rows if "reason" in rows else rows.assign(first_day=pd.Timestamp(since)) for rows in scores)
    return {"announcement_score": stacked("team", dict(zip(teams, dated, strict=True)))}


def _first_day_scored(connection: DuckDBPyConnection, earliest: date) -> date:
    [(day,)] = connection.execute(
        """
        SELECT min(day) FROM (
            FROM kpi_daily WHERE queue = '(all)' AND source <> 'counts' AND day >= ?
            QUALIFY sum(offered) OVER (ORDER BY day DESC) - offered < ?
        )
        """,
        [earliest, MOST_CALLS],
    ).fetchall()
    return day or earliest
