"""What the operational models take from the log itself: usual hours, classes, agents and repeat calls."""

from collections.abc import Mapping, Sequence

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats.estimate import Estimate

from .estimates.observations import OFFERED, first_day

WEEKS = 4
_FEWEST_CALLS = 100
_REPEAT_DAYS = 3


def recent_hours(connection: DuckDBPyConnection, teams: Mapping[str, Sequence[str]]) -> pd.DataFrame:
    """Each clock hour of the latest weeks for the given queues of each team, as rates.

    `agents` are the whole team's, and NaN if unknown. An hour of the week that never had calls is left out.
    """
    return connection.execute(
        """
        WITH members AS (SELECT unnest($teams::VARCHAR[]) AS team, unnest($queues::VARCHAR[]) AS queue),
        demand AS (
            SELECT
                team, interval_start, day, minute_of_day // 60 AS hour,
                any_value(epoch(interval_end) - epoch(interval_start)) / 3600 AS hours,
                sum(offered) AS offered, sum(abandoned) AS abandoned, sum(answered_in_tau) AS in_time
            FROM kpi_interval JOIN members USING (queue) WHERE day >= $since
            GROUP BY team, interval_start, day, hour
            QUALIFY bool_or(complete) OR NOT bool_or(bool_or(complete)) OVER (PARTITION BY team)
        )
        SELECT
            team, dayname(day) AS weekday, hour::INTEGER AS hour, sum(offered) / sum(hours) AS calls_per_hour,
            sum(abandoned) / sum(hours) AS abandoned_per_hour, sum(in_time) / nullif(sum(offered), 0) AS sl1,
            sum(agents) / count(*) AS agents
        FROM demand LEFT JOIN agents_on_duty USING (team, interval_start)
        GROUP BY team, day, hour
        QUALIFY sum(sum(offered)) OVER (PARTITION BY team, dayname(day), hour) > 0
        ORDER BY team, day, hour
        """,
        {
            "teams": [team for team, queues in teams.items() for _ in queues],
            "queues": [queue for queues in teams.values() for queue in queues],
            "since": first_day(connection, WEEKS),
        },
    ).df()


def unlogged_wrap_s(connection: DuckDBPyConnection) -> dict[str, float]:
    """By team, where there is any."""
    return dict(
        connection.execute("SELECT team, unlogged_wrap_s FROM duty_fit WHERE unlogged_wrap_s > 0").fetchall()
    )


def top_priority_share(connection: DuckDBPyConnection, queues: Sequence[str]) -> Estimate:
    shares = connection.execute(
        f"""
        SELECT count(*) / sum(count(*)) OVER () FROM dated_calls
        WHERE {OFFERED} AND queue IN (SELECT unnest(?::VARCHAR[])) AND day >= ?
        GROUP BY coalesce(priority, 0) ORDER BY coalesce(priority, 0) DESC
        """,
        [list(queues), first_day(connection, WEEKS)],
    ).fetchall()
    return Estimate(shares[0][0]) if len(shares) > 1 else Estimate(None, reason="it shows no priorities")


def agent_handle_s(connection: DuckDBPyConnection, queues: Sequence[str], quantile: float) -> Estimate:
    """A quantile of the agents' own mean handle times."""
    [(agents, handle_s)] = connection.execute(
        f"""
        SELECT count(*), quantile_cont(aht_s, {float(quantile)}) FROM (
            SELECT avg(least(internal.handle_time(talk_s, hold_s, wrap_s), 3600)) AS aht_s FROM dated_calls
            WHERE outcome = 'answered' AND agent IS NOT NULL AND talk_s IS NOT NULL
                AND queue IN (SELECT unnest(?::VARCHAR[])) AND day >= ?
            GROUP BY agent HAVING count(*) >= {_FEWEST_CALLS}
        )
        """,
        [list(queues), first_day(connection, 3 * WEEKS)],
    ).fetchall()
    reason = f"fewer than two agents have {_FEWEST_CALLS} timed calls"
    return Estimate(handle_s) if agents > 1 else Estimate(None, reason=reason)


def repeat_probability(connection: DuckDBPyConnection, queues: Sequence[str]) -> Estimate:
    """The chance that a served caller rings again within three days because of that call.

    Some would have rung anyway. The same callers on the same days a week later show how many.
    """
    [(served, followed, again, anyway)] = connection.execute(
        f"""
        WITH offered AS MATERIALIZED (
            SELECT
                hash(caller) AS caller, caller IS NOT NULL AS identified, outcome = 'answered' AS answered,
                epoch(arrived_at) AS arrived_s,
                -- A stay that follows the answer at once is a transfer.
                epoch(arrived_at) + coalesce(wait_s, 0) + coalesce(talk_s, 0) + coalesce(hold_s, 0) + 3
                    AS ended_s
            FROM dated_calls WHERE {OFFERED} AND queue IN (SELECT unnest(?::VARCHAR[])) AND day >= ?
        ),
        served AS (
            FROM offered WHERE answered
                AND ended_s + 86400 * (7 + {_REPEAT_DAYS}) <= (SELECT max(arrived_s) FROM offered)
        ),
        moments AS (
            SELECT caller, later, ended_s + 86400 * 7 * later AS at_s
            FROM served, (VALUES (0), (1)) AS weeks (later) WHERE identified
            UNION ALL SELECT caller, NULL, arrived_s FROM offered WHERE identified
        ),
        followed AS (
            SELECT later, min(if(later IS NULL, at_s, NULL)) OVER backwards - at_s AS until_next_s
            FROM moments WINDOW backwards AS (PARTITION BY caller ORDER BY at_s DESC)
        )
        SELECT
            (SELECT count(*) FROM served), count(*) FILTER (later = 0),
            count(*) FILTER (later = 0 AND until_next_s <= 86400 * {_REPEAT_DAYS}),
            count(*) FILTER (later = 1 AND until_next_s <= 86400 * {_REPEAT_DAYS})
        FROM followed
        """,
        [list(queues), first_day(connection, 3 * WEEKS)],
    ).fetchall()
    if followed - anyway < _FEWEST_CALLS:
        reason = f"fewer than {_FEWEST_CALLS} answered calls have a caller id and ten days of log after them"
        return Estimate(None, reason=reason)
    caveat = f"a lower bound, since only {followed / served:.0%} of answered calls have a caller id"
    return Estimate(
        max(again - anyway, 0) / (followed - anyway), reason=caveat if followed < 0.9 * served else None
    )
