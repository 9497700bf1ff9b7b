"""What the time between an agent's calls shows, since an agent is on one call at a time."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from .amounts import CHANCE_EXCESSES, Amount
from .call_columns import CallColumns

SLACK_S = 5
_ROWS = 3000


def gaps_after(
    found: CallColumns, rows: Sequence[int], before: Sequence[Amount], busy: Sequence[Amount]
) -> dict[int, float]:
    """By row, the seconds from the end of the call to its agent's next answer; negative if they overlap.

    Args:
        found: The columns. Without an agent there are no gaps.
        rows: The answered calls.
        before: What lies between a call's start and its answer.
        busy: What keeps the agent busy from then on.
    """
    start, agent = found.start, found.agent
    if not (start and agent):
        return {}
    answers = defaultdict(list)
    for row in rows[:_ROWS]:
        if (instant := start.instant(row)) is not None and agent.cells[row].strip() in agent.counts:
            answered_s = instant + sum(each.seconds(row) or 0 for each in before)
            answers[agent.cells[row], found.date and found.date.cells[row]].append((answered_s, row))
    return {
        row: next_s - answered_s - sum(each.seconds(row) or 0 for each in busy)
        for calls in answers.values()
        for (answered_s, row), (next_s, _) in pairwise(sorted(calls))
    }


def is_counted_already(gaps: dict[int, float], part: Amount) -> bool | None:
    """Whether the busy time that left these gaps includes a part which only some calls have, such as hold.

    True if the part often would not fit into the gap. False if it always does, although it often would not
    fit into the gaps after other calls. Otherwise None.
    """
    others = sorted(gap for row, gap in gaps.items() if not part.seconds(row))
    room = [(gap, size) for row, gap in gaps.items() if (size := part.seconds(row))]
    if not others:
        return None
    misfits = sum(gap - size < -SLACK_S for gap, size in room)
    anyway = len(room) * bisect_left(others, -SLACK_S) / len(others)
    if misfits >= 3 + 10 * anyway:
        return True
    by_chance = sum(bisect_left(others, size - SLACK_S) for _, size in room) / len(others)
    return False if by_chance >= CHANCE_EXCESSES * (1 + misfits) else None
