"""A change of operations that the centre's own data supports."""

from typing import Any

from ccstats import WHOLE_CENTRE

from ..blocks import Paragraph, Section
from ..units import COUNT, DECIMAL, DURATION, PERCENT, counted
from ..week import Week


def section(week: Week) -> Section | None:
    """Show one suggestion of each kind, for the team that has the most to gain."""
    rows = week.result("suggestions")
    announce = rows[rows["kind"] == "announce"].sort_values(["calls", "team"], ascending=[False, True])
    blend = rows[rows["kind"] == "blend"].sort_values(["freed_hours", "team"], ascending=[False, True])
    paragraphs = [
        *(_announce(row) for row in announce.head(1).itertuples()),
        *(_blend(row, week) for row in blend.head(1).itertuples()),
    ]
    return Section("Worth trying", paragraphs) if paragraphs else None


def _in_team(row: Any) -> str:
    return "" if row.team == WHOLE_CENTRE else f" in {row.team}"


def _announce(row: Any) -> Paragraph:
    caller = "a top-priority caller" if row.by_priority else "a caller"
    return Paragraph(
        f"Tell callers{_in_team(row)} how long they may wait",
        f"At the usual {COUNT(row.starts_per_hour)} answers an hour, tell {caller} who is first in line "
        f"“up to {DURATION(row.first_in_line_s)}”, and the fifth “up to {DURATION(row.fifth_in_line_s)}”. "
        f"Scaled to the pace of the last 15 minutes, that promise would have held for "
        f"{PERCENT(row.coverage)} of the {COUNT(row.calls)} callers who had to wait. Announcing the "
        f"average for their place would have held for {PERCENT(row.mean_coverage)}. The command "
        f"“ccstats calc announce” gives the figure for any place and pace.",
    )


def _blend(row: Any, week: Week) -> Paragraph:
    kept_free = row.agents - row.threshold
    at_least = "" if PERCENT(row.observed_sl1) == PERCENT(1) else "at least "
    stay = "stays" if kept_free == 1 else "stay"
    condition = f" while at least {counted(kept_free, 'other')} {stay} free" if kept_free else ""
    return Paragraph(
        f"Do other work between calls{_in_team(row)}",
        f"On {row.weekday}s from {row.hour:02.0f}:00 to {row.hour + 1:02.0f}:00, {at_least}"
        f"{PERCENT(row.observed_sl1)} of calls were answered within {week.tau} in each of "
        f"{COUNT(row.weeks)} recent weeks. With {counted(row.agents, 'agent')}, let a free one start an "
        f"e-mail or another task about as long as a call{condition}. That yields about "
        f"{DECIMAL(row.freed_hours)} hours of work, and we expect {PERCENT(row.predicted_sl1)} of calls "
        "still to be answered in time.",
    )
