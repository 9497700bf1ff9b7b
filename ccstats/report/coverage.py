"""Says which days of a week the data does not cover."""

import pandas as pd

from .units import DAY, listed


def day_remarks(days: pd.DataFrame) -> pd.Series:
    """Why a day has no figures or only some; empty for an ordinary day."""
    remarks = days["status"].map({"closed": "closed", "gap": "no data", "outside": "no data"})
    return remarks.fillna(days["known"].map({True: "", False: "incomplete"}))


def is_whole(weeks: pd.DataFrame) -> pd.Series:
    """For each row of `kpi_weekly`, whether no day is missing."""
    return weeks["complete"] & (weeks["gap_days"] == 0)


def what_is_missing(days: pd.DataFrame) -> str:
    """Such as "no data for Mon 11 Jan and Tue 12 Jan"; empty for a whole week."""
    remarks = day_remarks(days)
    phrases = {"no data": "no data for", "incomplete": "only part of the data for"}
    missing = {phrase: days["day"][remarks == remark] for remark, phrase in phrases.items()}
    return ", and ".join(f"{phrase} {_named(dates)}" for phrase, dates in missing.items() if len(dates))


def _named(dates: pd.Series) -> str:
    """List days, with three or more in a row as a range."""
    stretches = dates.groupby((dates.diff() != pd.Timedelta(days=1)).cumsum())
    names: list[str] = []
    for _, stretch in stretches:
        days = [DAY(day) for day in stretch]
        names += [f"{days[0]} to {days[-1]}"] if len(days) > 2 else days
    return listed(names)
