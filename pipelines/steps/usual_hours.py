"""What the operational models take from the log itself: usual hours, classes, agents and repeat calls."""

from collections.abc import Sequence

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats.estimate import Estimate

from .observations import OFFERED, first_day

WEEKS = 4
_FEWEST_CALLS = 100
_REPEAT_DAYS = 3


def recent_hours(connection: DuckDBPyConnection, team: str, queues: Sequence[str]) -> pd.DataFrame:
    """Each clock hour with calls in the latest weeks, as rates; `agents` are the team's, NaN if unknown.

    Hours without calls count too, on open days, if that hour of the week ever had one.
    """
    return connection.execute(
        """
        WITH demand AS (
            SELECT
                interval_start, day, minute_of_day // 60 AS hour, bool_or(complete) AS complete,
                any_value(epoch(interval_end) - epoch(interval_start)) / 3600 AS hours,
                sum(offered) AS offered, sum(abandoned) AS abandoned, sum(answered_in_tau) AS in_time
            FROM kpi_interval WHERE queue IN (SELECT unnest($queues::VARCHAR[])) AND day >= $since
            GROUP BY interval_start, day, hour
            QUALIFY bool_or(complete) OR NOT bool_or(bool_or(complete)) OVER ()
        )
        SELECT
            day, dayname(day) AS weekday, hour::INTEGER AS hour, sum(offered) / sum(hours) AS calls_per_hour,
            sum(abandoned) / sum(hours) AS abandoned_per_hour, sum(in_time) / nullif(sum(offered), 0) AS sl1,
            sum(agents) / count(*) AS agents
        FROM demand LEFT JOIN (FROM agents_on_duty WHERE team = $team) USING (interval_start)
        GROUP BY day, hour
        QUALIFY sum(sum(offered)) OVER (PARTITION BY dayname(day), hour) > 0
        ORDER BY day, hour
        """,
        {"team": team, "queues": list(queues), "since": first_day(connection, WEEKS)},
    ).df()


def unlogged_wrap_s(connection: DuckDBPyConnection, team: str) -> float:
    [(wrap_s,)] = connection.execute(
        "SELECT max(unlogged_wrap_s) FROM duty_fit WHERE team = ?", [team]
    ).fetchall()
    return wrap_s or 0.0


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
        windows AS (
            SELECT caller, later, ended_s + 86400 * 7 * later AS from_s
            FROM served, (VALUES (0), (1)) AS weeks (later) WHERE identified
        )
        SELECT
            (SELECT count(*) FROM served), count(*) // 2,
            count(*) FILTER (later = 0 AND arrived_s <= from_s + 86400 * {_REPEAT_DAYS}),
            count(*) FILTER (later = 1 AND arrived_s <= from_s + 86400 * {_REPEAT_DAYS})
        FROM windows ASOF LEFT JOIN (FROM offered WHERE identified) AS next
            ON windows.caller = next.caller AND from_s < arrived_s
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
