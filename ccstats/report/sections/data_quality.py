"""What the week's data lacks, and what the data checks found in it."""

from pathlib import PurePath

import pandas as pd

from ccstats import WHOLE_CENTRE

from ..blocks import Block, Column, Section, Table
from ..coverage import what_is_missing
from ..units import COUNT, DAY, counted, listed
from ..week import Week

# By the word that load_lacks uses: what is missing, what that costs, and the column of our own layout.
LACKS = {
    "outcomes": (
        "Whether calls were answered",
        "Hang-ups, service level and patience",
        "outcome, or answered and abandoned",
    ),
    "waits": (
        "Each call's wait",
        "Waiting times, patience, and usually the service level",
        "wait_s, in a call-by-call export",
    ),
    "handle_times": (
        "Handle times",
        "Handle time, and the staffing plan unless a handle time is configured",
        "talk_s and wrap_s, or aht_s",
    ),
    "agents": ("Who answered", "Teams, agents on duty, and the check of our predictions", "agent, or agents"),
    "callers": ("The caller's number", "Repeat calls and redials", "caller, in a call-by-call export"),
}
EXCLUDED = {
    "left_in_menu": "ended before reaching a queue",
    "blocked": "found every line busy",
    "unknown": "had no known outcome",
}


def section(week: Week) -> Section:
    findings, lacks = _findings(week), _lacks(week)
    warnings = (findings.rows["severity"] == "warning").sum()
    blocks: list[Block] = [_coverage(week) + _rejects(week), lacks, findings]
    caution = f"Data quality has {counted(warnings, 'warning')} that may affect these figures."
    return Section("Data quality", blocks, caution=caution if warnings else "")


def _coverage(week: Week) -> str:
    missing, totals = what_is_missing(week.days), week.totals
    said = ["No day of this week is missing."]
    if missing:
        said = [
            f"There is {missing}: a missing export, or a closure. What is missing is not counted as zero."
        ]
    if closed := [DAY(day) for day in week.days["day"][week.days["status"] == "closed"]]:
        said.append(f"We take {listed(closed, most=7)} as closed, since that is the usual pattern.")
    if others := [f"{COUNT(totals[key])} {what}" for key, what in EXCLUDED.items() if totals[key] > 0]:
        offered = counted(totals["offered"], "call")
        said.append(f"The figures are for the {offered} offered; a further {listed(others)}.")
    if totals["diverted"] > 0:
        diverted = counted(totals["diverted"], "call")
        said.append(f"{diverted} sent elsewhere, such as to voicemail, count as offered but not answered.")
    return " ".join(said)


def _rejects(week: Week) -> str:
    """Rejected rows have no date of their own, so they count for every week that their file touches."""
    reasons = week.query(
        """
        SELECT reason, rejects.file, count(*) AS cases, min(line) AS line
        FROM rejects JOIN loads USING (load_id)
        WHERE first_at::DATE <= ? AND last_at::DATE >= ?
        GROUP BY ALL ORDER BY cases DESC, rejects.file, line
        """,
        week.last_day,
        week.first_day,
    )
    if reasons.empty:
        return " Every row of the exports for this week could be read."
    example = reasons.iloc[0]
    return (
        f" In the exports that cover this week, {counted(reasons['cases'].sum(), 'row')} could not be read, "
        f"such as line {example['line']} of {PurePath(example['file']).name} "
        f"({example['reason'].rstrip('.')})."
    )


def _lacks(week: Week) -> Table:
    absent = week.query(
        """
        WITH rows AS (
            SELECT
                queue, 1 AS calls, (outcome = 'answered')::INTEGER AS served, true AS outcomes,
                wait_s IS NOT NULL AS waits, talk_s IS NOT NULL AS handle_times,
                agent IS NOT NULL AS agents, caller IS NOT NULL AS callers
            FROM dated_calls WHERE week = $1 AND outcome IN ('answered', 'abandoned', 'diverted')
            UNION ALL
            SELECT
                queue, calls, coalesce(answered, calls), coalesce(answered, abandoned) IS NOT NULL,
                false, aht_s IS NOT NULL, agents IS NOT NULL, false
            FROM interval_counts WHERE interval_start >= $1::DATE AND interval_start < $1::DATE + 7
        )
        SELECT
            queue, sum(calls) AS calls, NOT bool_or(outcomes) AS outcomes, NOT bool_or(waits) AS waits,
            sum(served) > 0 AND NOT bool_or(handle_times) AS handle_times,
            sum(served) > 0 AND NOT bool_or(agents) AS agents, NOT bool_or(callers) AS callers
        FROM rows GROUP BY queue HAVING sum(calls) > 0 ORDER BY calls DESC, queue
        """,
        week.first_day,
    )
    named = week.query(
        "SELECT DISTINCT lacks, export_column FROM load_lacks JOIN loads USING (load_id) "
        "WHERE export_column IS NOT NULL AND first_at::DATE <= ? AND last_at::DATE >= ? ORDER BY ALL",
        week.last_day,
        week.first_day,
    )
    rows = []
    for key, (what, cost, own_column) in LACKS.items():
        queues = absent[absent[key]]
        # A tiny queue may have no caller's number by chance.
        if queues["calls"].sum() > 0.05 * absent["calls"].sum():
            where = (
                ""
                if len(queues) == len(absent)
                else f", in {listed([f'“{name}”' for name in queues['queue']], most=3)}"
            )
            column = listed(list(named["export_column"][named["lacks"] == key])) or own_column
            rows.append((what + where, cost, column))
    columns = [Column("what", "Missing"), Column("cost", "Needed for"), Column("column", "Column to export")]
    frame = pd.DataFrame(rows, columns=[column.key for column in columns])
    return Table("What the export lacks", frame, columns, sheet="Missing columns")


def _findings(week: Week) -> Table:
    rows = week.query(
        "FROM data_checks WHERE first_day <= ? AND last_day >= ? "
        "ORDER BY severity = 'warning' DESC, queue = ? DESC, cases DESC, first_day, queue, check_name",
        week.last_day,
        week.first_day,
        WHOLE_CENTRE,
    )
    columns = [
        Column("severity", "Kind"),
        Column("message", "Finding"),
        Column("queue", "Queue", on_page=False),
        Column("first_day", "From", DAY, on_page=False),
        Column("last_day", "To", DAY, on_page=False),
        Column("check_name", "Check", on_page=False),
    ]
    note = "A warning may affect the figures; a note probably does not."
    return Table("What the data checks found", rows, columns, sheet="Data checks", page_rows=8, note=note)
