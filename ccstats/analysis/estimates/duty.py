"""Finds each team's agents on duty: from log-ins or a roster, from an interval file, or by inference."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats import WHOLE_CENTRE
from ccstats.estimate.agents.duty import agents_on_duty, sessions
from ccstats.plan.whole_centre import with_whole_centre

from .. import fitted
from ..context import Context
from ..groups import stacked
from . import observations
from .observations import HANDLE_S, OFFERED

_AGENT_NUMBERS = """(
    SELECT agent, (row_number() OVER (ORDER BY agent))::INTEGER AS agent_number
    FROM (SELECT DISTINCT agent FROM calls UNION SELECT DISTINCT agent FROM agent_events)
    WHERE agent IS NOT NULL
)"""
_NO_AGENTS = (
    "the data does not show who was on duty: load log-ins or a roster, "
    "or an export with each call's agent and talk time"
)


@dataclass(frozen=True)
class Evidence:
    intervals: pd.DataFrame
    calls: pd.DataFrame
    spans: pd.DataFrame


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    since = observations.first_day(connection, context.settings.estimate.history_weeks)
    intervals = dict(list(team_intervals(connection, since).groupby("team")))
    found = dict(zip(intervals, context.map(team_duty, _evidence(connection, intervals, since)), strict=True))
    declined = {"reason": _NO_AGENTS}
    fits = [
        {"team": team, **(found.get(team, (None, {}))[1] or declined)} for team in fitted.teams(connection)
    ]
    on_duty = stacked("team", {team: rows for team, (rows, _) in found.items()})
    return {"agents_on_duty": _with_totals(on_duty), "duty_fit": pd.DataFrame(fits)}


def team_intervals(connection: DuckDBPyConnection, since: date) -> pd.DataFrame:
    """Each team's KPIs by interval, in time order, with any agents and handle time from interval files."""

    def pooled(measure: str, weight: str) -> str:
        return (
            f"if(bool_and({measure} IS NOT NULL OR {weight} = 0), "
            f"sum({measure} * {weight}) / nullif(sum({weight}), 0), NULL) AS observed_{measure}"
        )

    return connection.execute(
        f"""
        WITH by_queue AS (
            SELECT team, queue, slots.interval_start, sum(agents * counts.interval_minutes) AS agent_minutes
            FROM interval_counts AS counts JOIN teams USING (queue) CROSS JOIN workspace_settings AS settings
            JOIN internal.slots ON slot = internal.slot_of(counts.interval_start, settings.interval_minutes)
            GROUP BY ALL HAVING count(agents) = count(*)
        ),
        counted AS (
            -- A report that repeats one figure for each of a team's queues counts the same people.
            SELECT team, interval_start, if(
                avg((min(agent_minutes) = max(agent_minutes))::INTEGER) OVER (PARTITION BY team) > 0.9,
                max(agent_minutes), sum(agent_minutes)
            ) AS agent_minutes
            FROM by_queue GROUP BY team, interval_start
        ),
        kpis AS (
            SELECT
                team, interval_start, day, week,
                epoch(interval_start) AS start_s, epoch(interval_end) AS end_s,
                sum(offered)::BIGINT AS offered, sum(answered)::DOUBLE AS answered,
                {pooled("sl1", "offered")}, {pooled("sl7", "offered")}, {pooled("asa_s", "answered")},
                sum(handle_s) / nullif(sum(handled), 0) AS logged_aht_s,
                bool_or(source = 'counts') AS from_counts
            FROM kpi_interval JOIN (SELECT team, queue FROM teams) USING (queue) WHERE day >= ? GROUP BY ALL
        )
        SELECT
            kpis.* EXCLUDE (from_counts), if(from_counts, logged_aht_s, NULL) AS counted_aht_s,
            60 * agent_minutes / (end_s - start_s) AS counted_agents
        FROM kpis LEFT JOIN counted USING (team, interval_start) ORDER BY team, interval_start
        """,
        [since],
    ).df()


def team_duty(evidence: Evidence) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The team's rows of agents_on_duty, and its row of duty_fit, which is empty if there are none."""
    intervals = evidence.intervals
    duty = agents_on_duty(evidence.calls, intervals, evidence.spans)
    rows = duty.intervals.assign(interval_start=intervals["interval_start"])
    counted = intervals["counted_agents"].notna() & ~((rows["source"] == "events") & rows["agents"].notna())
    rows.loc[counted, "agents"], rows.loc[counted, "source"] = intervals["counted_agents"], "counts"

    from_counts = counted | intervals["counted_aht_s"].notna()
    busy_s = intervals["answered"].fillna(intervals["offered"]) * intervals["counted_aht_s"]
    on_duty_s = rows["agents"].where(rows["agents"] > 0) * (intervals["end_s"] - intervals["start_s"])
    rows.loc[from_counts, "occupancy"] = (busy_s / on_duty_s).clip(upper=1)
    rows.loc[from_counts, "aht_s"], rows.loc[from_counts, "unlogged_wrap_s"] = (
        intervals["counted_aht_s"],
        np.nan,
    )

    rows = rows[rows["agents"].notna() & ((rows["agents"] > 0) | (intervals["offered"] > 0))]
    staffed = rows[rows["agents"] > 0]
    if staffed.empty:
        return staffed, {}
    latest = staffed[intervals.loc[staffed.index, "week"].pipe(lambda week: week == week.max())]
    return rows, {"source": latest["source"].mode()[0], "unlogged_wrap_s": duty.latest_wrap_s}


def _evidence(
    connection: DuckDBPyConnection, intervals: dict[str, pd.DataFrame], since: date
) -> Iterator[Evidence]:
    # Fetched before any is yielded: the generator may be consumed on another thread.
    calls, spans = _calls(connection, list(intervals), since), _spans(connection)
    by_team = np.argsort(calls["team"], kind="stable")
    places = np.split(by_team, np.searchsorted(calls.pop("team")[by_team], np.arange(1, len(intervals))))
    return (
        Evidence(
            rows,
            pd.DataFrame({name: column[place] for name, column in calls.items()}),
            spans[spans["team"] == team],
        )
        for (team, rows), place in zip(intervals.items(), places, strict=False)
    )


def _calls(connection: DuckDBPyConnection, teams: list[str], since: date) -> dict[str, Any]:
    """Offered calls as columns. A call left open has no handle time, as in the forecast."""
    return connection.execute(
        f"""
        SELECT
            team_number::SMALLINT AS team, epoch_us(arrived_at) / 1e6 AS arrived_s,
            coalesce(wait_s, 'nan') AS wait_s, outcome = 'answered' AS answered,
            if(answered AND {HANDLE_S} BETWEEN 0 AND coalesce(longest_s, 3600), {HANDLE_S}, 'nan')::FLOAT
                AS handle_s,
            coalesce(agent_number, -1) AS agent
        FROM calls
        JOIN teams USING (queue)
        JOIN (SELECT unnest($teams::VARCHAR[]) AS team, unnest(range(len($teams))) AS team_number)
            USING (team)
        LEFT JOIN (SELECT queue, longest_s FROM handle_time_fit) USING (queue)
        LEFT JOIN {_AGENT_NUMBERS} USING (agent)
        WHERE {OFFERED} AND arrived_at >= $since::TIMESTAMPTZ
        """,
        {"teams": teams, "since": since},
    ).fetchnumpy()


def _spans(connection: DuckDBPyConnection) -> pd.DataFrame:
    """Logged sessions, once for each team that the agent serves, with its share of the agent's time."""
    if not connection.execute("FROM agent_events LIMIT 1").fetchall():
        return pd.DataFrame(columns=["team", "agent", "start_s", "end_s", "share"], dtype=float)
    events = connection.execute(
        f"""
        SELECT agent_number AS agent, queue, epoch_us(occurred_at) / 1e6 AS occurred_s, event
        FROM agent_events JOIN {_AGENT_NUMBERS} USING (agent)
        """
    ).df()
    shares = connection.execute(
        f"""
        WITH answering AS (
            SELECT agent, team, sum(coalesce({HANDLE_S}, 0) + 1) AS work
            FROM calls JOIN teams USING (queue) WHERE outcome = 'answered' AND agent IS NOT NULL GROUP BY ALL
        ),
        -- Where calls name no agents, only the queues logged in to can tell.
        logging_in AS (
            SELECT DISTINCT agent, team, 1 AS work
            FROM (SELECT DISTINCT agent, queue FROM agent_events) AS logins
            JOIN teams ON logins.queue = teams.queue OR team = $whole_centre
            WHERE team NOT IN (SELECT team FROM answering) AND agent NOT IN (SELECT agent FROM answering)
        )
        SELECT agent_number AS agent, team, work / sum(work) OVER (PARTITION BY agent_number) AS share
        FROM (FROM answering UNION ALL FROM logging_in) JOIN {_AGENT_NUMBERS} USING (agent)
        """,
        {"whole_centre": WHOLE_CENTRE},
    ).df()
    return sessions(events).merge(shares, on="agent")


def _with_totals(on_duty: pd.DataFrame) -> pd.DataFrame:
    rows = with_whole_centre(on_duty, ["interval_start"], ["agents"], {"occupancy": "agents"})
    if len(rows) > len(on_duty):
        sources = on_duty["source"].unique()
        rows["source"] = rows["source"].fillna(sources[0] if len(sources) == 1 else "mixed")
    return rows
