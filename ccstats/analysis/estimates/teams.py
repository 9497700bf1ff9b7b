"""Groups queues into teams."""

import logging

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats import WHOLE_CENTRE
from ccstats.estimate import infer_teams
from ccstats.estimate.agents.teams import ANSWER_HALF_LIFE_DAYS
from ccstats.sql_scripts import run_script

from ..context import Context
from .observations import first_day, last_day, stops

log = logging.getLogger(__name__)

_DAILY_CALLS = "SELECT queue, list(offered) FROM kpi_daily WHERE day >= ? GROUP BY queue"


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    """The table `teams`."""
    settings = context.settings
    since = first_day(connection, settings.estimate.history_weeks)
    totals = run_script(connection, "analysis/call_totals", since=since).fetchall()
    offered = {queue: calls for queue, calls, *_ in totals if calls and queue != WHOLE_CENTRE}
    ageing = {"last_day": last_day(connection), "half_life_days": ANSWER_HALF_LIFE_DAYS}
    answers = run_script(connection, "analysis/recent_answers", since=since, **ageing).df()
    present = dict(connection.execute("FROM internal.queue_names").fetchall())
    listed = {queue for queues in settings.teams.values() for queue in queues}
    # A team that lists an old name gets the present one, unless that is listed too.
    configured = {
        team: [present.get(queue, queue) for queue in queues if present.get(queue) not in listed]
        for team, queues in settings.teams.items()
    }
    for team, queues in configured.items():
        for queue in sorted(set(queues) - offered.keys()):
            log.warning(
                "The team %r lists the queue %r, which has no calls. Check its spelling.", team, queue
            )
    unanswered = run_script(connection, "analysis/out_of_hours_queues", since=since).fetchall()
    teams = infer_teams(
        offered,
        answers,
        configured=configured,
        overlap=settings.estimate.team_overlap,
        daily_calls=dict(connection.execute(_DAILY_CALLS, [since]).fetchall()),
        stops=stops(connection),
        out_of_hours=[queue for (queue,) in unanswered],
    )
    return {"teams": teams}
