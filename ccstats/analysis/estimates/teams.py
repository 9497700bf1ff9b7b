"""Groups queues into teams."""

import logging

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats.estimate import infer_teams

from ..context import Context
from .observations import first_day, last_day

log = logging.getLogger(__name__)

# Agents change teams, so an answer counts half as much for every four weeks of its age.
HALF_LIFE_DAYS = 28


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    settings = context.settings
    since = first_day(connection, settings.estimate.history_weeks)
    offered = dict(
        connection.execute(
            "SELECT queue, sum(offered) FROM kpi_daily "
            "WHERE queue <> '(all)' AND day >= ? AND offered > 0 GROUP BY queue",
            [since],
        ).fetchall()
    )
    answers = connection.execute(
        f"""
        WITH daily AS (
            SELECT agent, queue, day, count(*) AS calls FROM dated_calls
            WHERE outcome = 'answered' AND agent IS NOT NULL AND day >= ? GROUP BY ALL
        )
        SELECT agent, queue, round(sum(calls * 0.5 ** ((? - day) / {HALF_LIFE_DAYS})), 6) AS calls
        FROM daily GROUP BY ALL
        """,
        [since, last_day(connection)],
    ).df()
    for team, queues in settings.teams.items():
        for queue in sorted(set(queues) - offered.keys()):
            log.warning(
                "The team %r lists the queue %r, which has no calls. Check its spelling.", team, queue
            )
    return {
        "teams": infer_teams(
            offered, answers, configured=settings.teams, overlap=settings.estimate.team_overlap
        )
    }
