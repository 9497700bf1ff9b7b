"""What the week's data lacks, and what the data checks found in it."""

from pathlib import PurePath

import pandas as pd

from ..blocks import PAGE_ROWS, Block, Column, Section, Table
from ..coverage import what_is_missing
from ..units import COUNT, DAY, counted, listed, quoted, sentences
from ..week import Week

# By the word that load_lacks uses: what is missing, what needs it, and the column in our own layout.
LACKS = {
    "outcomes": (
        "Whether calls were answered",
        "Hang-ups, service level and patience",
        "outcome, or answered and abandoned",
    ),
    "waits": (
        "How long callers waited",
        "Waiting times, patience, and usually the service level",
        "wait_s, or asa_s in an interval report",
    ),
    "handle_times": (
        "Handle times",
        "Handle time, and the staffing plan unless a handle time is configured",
        "talk_s and wrap_s, or aht_s",
    ),
    "agents": ("Who answered", "Teams, agents on duty, and the check of our predictions", "agent, or agents"),
    "callers": ("The caller's number", "Repeat calls and redials", "caller, in a call-by-call export"),
}
# A field is reported as missing if queues with more than this share of the calls lack it. A tiny queue may
# have no caller's number by chance.
MIN_LACKING_SHARE = 0.05
EXCLUDED = {
    "left_in_menu": "ended before reaching a queue",
    "blocked": "found every line busy",
    "unknown": "had no known outcome",
}


def section(week: Week) -> Section:
    findings = _findings(week)
    # The section Calendar puts its own findings in the opening.
    others = findings.rows[~findings.rows["check_name"].isin(["stray_rows", "queue_changes"])]
    warnings = (others["severity"] == "warning").sum()
    blocks: list[Block] = [
        sentences(_coverage(week), _rejects(week), _other_threshold(week)),
        _lacks(week),
        findings,
    ]
    caution = f"Data quality has {counted(warnings, 'warning')} that may affect these figures."
    return Section("Data quality", blocks, caution=caution if warnings else "")


def _coverage(week: Week) -> str:
    totals = week.totals
    said = ["No day of this week is missing."]
    if gaps := what_is_missing(week.days):
        said = [f"There is {gaps}: a missing export, or a closure. What is missing is not counted as zero."]
    if closed := [DAY(day) for day in week.days["day"][week.days["status"] == "closed"]]:
        said.append(f"We take {listed(closed, limit=7)} as closed: by habit, for a holiday or as listed.")
    if others := [f"{COUNT(totals[key])} {what}" for key, what in EXCLUDED.items() if totals[key] > 0]:
        offered = counted(totals["offered"], "call")
        said.append(f"The figures are for the {offered} offered; a further {listed(others)}.")
    if totals["diverted"] > 0:
        diverted = counted(totals["diverted"], "call")
        said.append(f"{diverted} sent elsewhere, such as to voicemail, count as offered but not answered.")
    return " ".join(said)


def _rejects(week: Week) -> str:
    reasons = week.script("rejects")
    if reasons.empty:
        return "Every row of the exports for this week could be read."
    example = reasons.iloc[0]
    return (
        f"In the exports that cover this week, {counted(reasons['cases'].sum(), 'row')} could not be read, "
        f"such as line {example['line']} of {PurePath(example['file']).name} "
        f"({example['reason'].rstrip('.')})."
    )


def _other_threshold(week: Week) -> str:
    waits_s = week.script("other_thresholds")["wait_s"]
    if waits_s.empty or pd.notna(week.totals["sl1"]):
        return ""
    return (
        f"The export counts calls answered within {listed([f'{wait_s:g} s' for wait_s in waits_s])}, not "
        f"{week.tau}, so the service level is not known. To use its count, set tau_s to that wait."
    )


def _lacks(week: Week) -> Table:
    absent, named = week.script("missing_fields"), week.script("columns_to_export")
    rows = []
    for key, (what, cost, own_column) in LACKS.items():
        queues = absent[absent[key]]
        if queues["calls"].sum() > MIN_LACKING_SHARE * absent["calls"].sum():
            where = "" if len(queues) == len(absent) else f", in {quoted(queues['queue'], limit=3)}"
            column = listed(list(named["export_column"][named["lacks"] == key])) or own_column
            rows.append((what + where, cost, column))
    columns = [Column("what", "Missing"), Column("cost", "Needed for"), Column("column", "Column to export")]
    frame = pd.DataFrame(rows, columns=[column.key for column in columns])
    return Table("What the export lacks", frame, columns, sheet="Missing columns", page_rows=PAGE_ROWS)


def _findings(week: Week) -> Table:
    rows = week.script("data_checks")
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
