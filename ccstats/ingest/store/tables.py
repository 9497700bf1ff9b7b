"""The tables that loads feed. The rules for corrections are in sql/ingest/conflicts/."""

from dataclasses import dataclass


@dataclass(frozen=True)
class StoredTable:
    """A table that loads feed. All attributes are SQL.

    Attributes:
        name: The table.
        time: The column of a row's time.
        content: The other columns that are equal in exact duplicates.
        repeats_count: Which rows are two things if an export has them twice.
        withdrawable: Which rows a corrected file withdraws by leaving them out.
        stored: Which stored rows take part in merging. Those that are assembled from events do not.
    """

    name: str
    time: str
    content: str
    repeats_count: str = "true"
    withdrawable: str = "false"
    stored: str = "true"

    @property
    def aside(self) -> str:
        """The table that keeps duplicate and replaced rows, so that a load can be undone."""
        return f"ingest.{self.name.removeprefix('ingest.')}_aside"

    @property
    def rewound(self) -> str:
        """The temporary table that holds, during an undo, the rows of the loads to merge again."""
        return f"rewound_{self.name.removeprefix('ingest.')}"


CALLS = StoredTable(
    "calls",
    "arrived_at",
    "call_id, queue, outcome, wait_s, talk_s, hold_s, wrap_s, menu_s, priority, agent, caller, updated_at",
    repeats_count="call_id IS NULL",
    withdrawable="true",
    stored="coalesce(load_id, 0) NOT IN (SELECT load_id FROM ingest.sources WHERE assembler IS NOT NULL)",
)
INTERVALS = StoredTable(
    "interval_counts",
    "interval_start",
    "queue, interval_minutes, calls, answered, abandoned, aht_s, agents, answered_within, "
    "asa_s, abandon_wait_s",
    repeats_count="false",
)
AGENT_EVENTS = StoredTable(
    "agent_events",
    "occurred_at",
    "agent, queue, event, shift_start, shift_end",
    withdrawable="shift_start IS NOT NULL",
    stored="state IS NULL",
)
EVENTS = StoredTable(
    "ingest.events",
    "occurred_at",
    "assembler, call_id, event, queue, agent, caller, wait_s, talk_s, detail, duration_s",
)
REJECTS = StoredTable("rejects", "NULL::TIMESTAMPTZ", "reason")
STORED_TABLES = (CALLS, INTERVALS, AGENT_EVENTS, EVENTS)

# For each kind of export, the tables that it feeds, each with its script in sql/ingest/incoming/.
FED_BY = {
    "calls": {CALLS: "calls"},
    "intervals": {INTERVALS: "intervals"},
    "roster": {AGENT_EVENTS: "shifts"},
    "events": {AGENT_EVENTS: "agent_events", EVENTS: "call_events"},
}
