"""The tables that loads feed, and when two of their rows are the same thing."""

from dataclasses import dataclass


@dataclass(frozen=True)
class StoredTable:
    name: str
    time: str
    content: str
    """The columns that make two rows the same."""
    conflict: str = ""
    """When a `new` and an `old` row that differ are nevertheless the same thing."""
    old_wins: str = "false"
    repeats_count: str = "true"
    """The rows that are two things if an export has them twice."""
    withdrawable: str = "false"
    """The rows that a corrected file withdraws by leaving them out."""
    stored: str = "true"
    """The stored rows that take part."""

    @property
    def aside(self) -> str:
        return f"ingest.{self.name.removeprefix('ingest.')}_aside"


_APART_S = "abs(epoch(new.arrived_at) - epoch(old.arrived_at))"
CALLS = StoredTable(
    "calls",
    "arrived_at",
    "call_id, queue, outcome, wait_s, talk_s, hold_s, wrap_s, menu_s, priority, agent, caller, updated_at",
    # An id alone proves nothing: ids get reused, and a transferred call has a stay in each queue.
    conflict=f"""new.call_id = old.call_id AND CASE
        WHEN new.arrived_at = old.arrived_at AND new.queue = old.queue THEN true
        WHEN new.caller <> old.caller OR 'diverted' IN (new.outcome, old.outcome) THEN false
        WHEN new.arrived_at = old.arrived_at THEN new.wait_s IS NOT DISTINCT FROM old.wait_s
        ELSE new.queue = old.queue AND {_APART_S} < 12 * 3600 AND (
            epoch_us(old.arrived_at) BETWEEN getvariable('first_us') AND getvariable('last_us')
            OR {_APART_S} < least(old.wait_s + coalesce(old.talk_s, 0), new.wait_s + coalesce(new.talk_s, 0))
            OR (new.wait_s = old.wait_s AND new.talk_s = old.talk_s AND new.talk_s > 0))
        END""",
    old_wins="""coalesce(nullif(sign(epoch(old.updated_at) - epoch(new.updated_at)), 0) > 0,
        new.file <> old.file AND (
            (new.outcome = 'unknown' AND old.outcome <> 'unknown') OR (new.wait_s IS NULL
                AND old.wait_s IS NOT NULL)))""",
    repeats_count="call_id IS NULL",
    withdrawable="true",
    stored="coalesce(load_id, 0) NOT IN (SELECT load_id FROM ingest.sources WHERE assembler IS NOT NULL)",
)
INTERVALS = StoredTable(
    "interval_counts",
    "interval_start",
    "queue, interval_minutes, calls, answered, abandoned, aht_s, agents, answered_within",
    conflict="""new.queue = old.queue AND new.interval_start::DATE = old.interval_start::DATE
        AND epoch(new.interval_start) < epoch(old.interval_start) + 60 * old.interval_minutes
        AND epoch(old.interval_start) < epoch(new.interval_start) + 60 * new.interval_minutes""",
    repeats_count="false",
)
AGENT_EVENTS = StoredTable(
    "agent_events",
    "occurred_at",
    "agent, queue, event, shift_start, shift_end",
    conflict="""new.agent = old.agent AND new.queue IS NOT DISTINCT FROM old.queue
        AND new.shift_start < old.shift_end AND old.shift_start < new.shift_end""",
    withdrawable="shift_start IS NOT NULL",
)
EVENTS = StoredTable(
    "ingest.events", "occurred_at", "assembler, call_id, event, queue, agent, caller, wait_s, talk_s, detail"
)
REJECTS = StoredTable("rejects", "NULL::TIMESTAMPTZ", "reason")
STORED_TABLES = (CALLS, INTERVALS, AGENT_EVENTS, EVENTS)
