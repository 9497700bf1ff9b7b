"""Measures the share of agents' time that is not spent on the phones, from log-ins, a roster or both."""

from dataclasses import dataclass

import pandas as pd

from ccstats.notes import Note

from ..uncertainty import ratio_of_sums

WEEKS = 13
"""How many of the latest weeks are measured."""
_MIN_DAYS = 5
# An agent at work on a shift that should bring this many calls takes none once in 3,000 times.
_TELLING_CALLS = 8


@dataclass(frozen=True)
class ShrinkageFit:
    """One team's shrinkage: the columns of the table `shrinkage_fit`."""

    source: str | None = None
    days: int = 0
    hours: float | None = None
    shrinkage: float | None = None
    shrinkage_se: float | None = None
    paused_share: float | None = None
    reason: Note | None = None


def fit_shrinkage(agent_days: pd.DataFrame) -> ShrinkageFit:
    """Estimate a team's shrinkage from the best source that covers five days.

    Args:
        agent_days: One row for an `agent` and `day`: the seconds `rostered_s`, `ready_s` and `paused_s` that
            belong to this team, and the calls `answered` (NaN if the day's calls name no agents).
    """
    rows = agent_days.assign(logged_s=agent_days["ready_s"] + agent_days["paused_s"])

    def with_any(rows: pd.DataFrame, column: str, by: str) -> pd.Series:
        return rows.groupby(by)[column].transform("sum") > 0

    # Someone who is never in one of the two sources is not absent, but named differently or not covered.
    both = rows[with_any(rows, "rostered_s", "agent") & with_any(rows, "logged_s", "agent")]
    both = both[with_any(both, "rostered_s", "day") & with_any(both, "logged_s", "day")]
    if both["day"].nunique() >= _MIN_DAYS:
        return _share("roster_and_logins", both, both["rostered_s"] - both["ready_s"], "rostered_s", None)
    logged = rows[rows["logged_s"] > 0]
    if logged["day"].nunique() >= _MIN_DAYS and logged["paused_s"].any():
        caveat = Note("pauses_only", "log-ins show pauses but not absence: load a roster to measure that too")
        return _share("logins", logged, logged["paused_s"], "logged_s", caveat)
    rostered = rows[(rows["rostered_s"] > 0) & rows["answered"].notna() & with_any(rows, "answered", "agent")]
    pace = rostered.groupby("agent")[["answered", "rostered_s"]].transform("sum")
    rostered = rostered[rostered["rostered_s"] * pace["answered"] / pace["rostered_s"] >= _TELLING_CALLS]
    if rostered["day"].nunique() >= _MIN_DAYS:
        text = (
            "a roster shows only the shifts in which the agent took no call: load log-ins to see pauses too"
        )
        missed_s = rostered["rostered_s"] * (rostered["answered"] == 0)
        return _share("roster", rostered, missed_s, "rostered_s", Note("absence_only", text))
    needs = (
        f"{_MIN_DAYS} days of log-ins with pauses, or of a roster beside log-ins or calls that name agents"
    )
    return ShrinkageFit(reason=Note("no_agent_time", f"it takes {needs}"))


def _share(
    source: str, rows: pd.DataFrame, lost_s: pd.Series, whole: str, caveat: Note | None
) -> ShrinkageFit:
    days = rows.assign(lost_s=lost_s).groupby("day")[["lost_s", "paused_s", whole]].sum()
    share, se = ratio_of_sums(days["lost_s"].to_numpy(float), days[whole].to_numpy(float))
    if share < 0:
        caveat = Note("over_roster", "agents were on the phones for longer than the roster says")
    paused = None if source == "roster" else float(days["paused_s"].sum() / days[whole].sum())
    return ShrinkageFit(source, len(days), days[whole].sum() / 3600, max(share, 0), se, paused, caveat)
