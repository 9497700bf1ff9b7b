"""The time that callers spend in the voice menu, and the share who go on to an agent."""

import math
from dataclasses import dataclass

import pandas as pd

from ccstats.notes import Note

from ..uncertainty import Estimate

MIN_CALLS = 30


@dataclass(frozen=True)
class MenuFit:
    """How callers pass through the voice menu.

    Attributes:
        calls: Calls that entered the menu.
        mean_s: Their mean time in it, in seconds.
        to_agent: The share of them that went on to a queue.
    """

    calls: int
    mean_s: Estimate
    to_agent: Estimate


def fit_menu(rows: pd.DataFrame) -> MenuFit:
    """Estimate the time in the voice menu, and the share of calls that go on to an agent.

    Exports often time only the calls that went on. The two groups' means are therefore weighted by all
    their calls, and not by those that were timed.

    Args:
        rows: `calls` by `menu_s` (NaN if not logged) and `went_on`, which is false if they ended in the menu.

    Returns:
        Both estimates, each with a reason if it is missing.
    """
    calls = int(rows["calls"].sum())
    timed = rows[rows["menu_s"] >= 0]
    if calls < MIN_CALLS:
        reason = Note("few_calls", f"the log has only {calls} calls, and {MIN_CALLS} are needed")
        return MenuFit(calls, Estimate(None, reason=reason), Estimate(None, reason=reason))
    share = float(rows.loc[rows["went_on"], "calls"].sum()) / calls
    if share < 1:
        to_agent = Estimate(share, math.sqrt(share * (1 - share) / calls))
    else:
        to_agent = Estimate(None, reason=Note("no_menu_exits", "the log has no calls that ended in the menu"))
    if timed["calls"].sum() < MIN_CALLS:
        reason = Note("few_menu_times", "the log has too few menu times, or none")
        return MenuFit(calls, Estimate(None, reason=reason), to_agent)
    groups = [(share if went_on else 1 - share, *_mean(group)) for went_on, group in timed.groupby("went_on")]
    covered = sum(weight for weight, _, _ in groups)
    mean_s = sum(weight * mean for weight, mean, _ in groups) / covered
    error_s = math.hypot(*(weight * error for weight, _, error in groups)) / covered
    caveat = Note("menu_partly_timed", "calls that left and calls that went on are assumed to take as long")
    return MenuFit(calls, Estimate(mean_s, error_s, None if covered > 1 - 1e-9 else caveat), to_agent)


def _mean(rows: pd.DataFrame) -> tuple[float, float]:
    count = float(rows["calls"].sum())
    mean_s = float(rows["menu_s"] @ rows["calls"]) / count
    return mean_s, math.sqrt((rows["menu_s"] - mean_s) ** 2 @ rows["calls"]) / count
