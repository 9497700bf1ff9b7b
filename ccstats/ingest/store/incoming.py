"""Shapes staged rows as the stored tables have them."""

from collections.abc import Iterator

from ..mapping.schema import Mapping
from ..parse.consolidation import AGENT_EVENT_NAMES
from ..sql_text import literal
from .tables import AGENT_EVENTS, CALLS, EVENTS, INTERVALS, StoredTable

_BANDS = "map(band_waits, band_counts::INTEGER[])"


def queries(mapping: Mapping, rows: str, caller: str) -> Iterator[tuple[StoredTable, str]]:
    """A query over the staged `rows` for each table that they feed. `caller` is the SQL that stores one."""
    if mapping.kind == "calls":
        yield (
            CALLS,
            f"""
            SELECT row_no, line, call_id, queue, arrived_at, outcome::VARCHAR AS outcome,
                wait_s, talk_s, hold_s, wrap_s, menu_s, priority::INTEGER AS priority,
                agent, {caller} AS caller, updated_at
            FROM {rows}""",
        )
    elif mapping.kind == "intervals":
        yield (
            INTERVALS,
            f"""
            SELECT row_no, line, queue, interval_start, interval_minutes::INTEGER AS interval_minutes,
                calls::INTEGER AS calls, answered::INTEGER AS answered, abandoned::INTEGER AS abandoned,
                nullif(aht_s, 0) AS aht_s, agents, if(len(band_waits) > 0, {_BANDS}, NULL) AS answered_within,
                answered_within[tau] AS answered_in_tau, if(answered_in_tau IS NULL, NULL, tau) AS tau_s
            FROM {rows}, (SELECT tau_s AS tau FROM workspace_settings)""",
        )
    elif mapping.kind == "roster":
        yield (
            AGENT_EVENTS,
            f"""
            SELECT unnest([2 * row_no, 2 * row_no + 1]) AS row_no, line, agent, queue,
                unnest([start, "end"]) AS occurred_at, unnest(['login', 'logout']) AS event,
                start AS shift_start, "end" AS shift_end
            FROM {rows}""",
        )
    else:
        of_agents = f"list_contains({list(AGENT_EVENT_NAMES)}, event)"
        yield (
            AGENT_EVENTS,
            f"""
            SELECT 2 * row_no + (own_event = 'pause')::INTEGER AS row_no, line, agent, queue, occurred_at,
                own_event AS event, NULL::TIMESTAMPTZ AS shift_start, NULL::TIMESTAMPTZ AS shift_end
            FROM (
                SELECT *, unnest(if(event = 'paused_login', ['login', 'pause'], [event])) AS own_event
                FROM {rows} WHERE {of_agents})""",
        )
        yield (
            EVENTS,
            f"""
            SELECT row_no, line, {literal(mapping.assembler)} AS assembler, call_id, occurred_at, event,
                queue, agent,
                {caller} AS caller, wait_s, talk_s, detail
            FROM {rows} WHERE NOT {of_agents}""",
        )
