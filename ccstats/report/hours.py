"""A week's service in opening hours, apart from the calls that came while the centre was closed."""

from dataclasses import dataclass

import pandas as pd

from .measures import lead_measure, measure, target_met
from .units import counted
from .week import Week

# With a smaller share of calls out of hours, the opening mentions them only if they decide the verdict.
_MIN_SHARE_TO_MENTION = 0.01


@dataclass(frozen=True)
class Hours:
    """A week's calls in and out of opening hours.

    Attributes:
        totals: Two rows of KPIs, for the calls in opening hours and for those outside.
        open_days: The KPIs of each day's opening hours.
        closed_intervals: The starts of the intervals in which calls came only to closed teams.
    """

    totals: pd.DataFrame
    open_days: pd.DataFrame
    closed_intervals: pd.Series

    @classmethod
    def of(cls, week: Week) -> "Hours | None":
        """None if opening hours are unknown, or the week's calls came all inside or all outside them."""
        rows = week.by_opening_hours
        totals = rows[rows["day"].isna()].reset_index(drop=True)
        if len(totals) < 2:
            return None
        days = rows[rows["is_open"] & rows["day"].notna() & rows["interval_start"].isna()]
        any_open = rows.groupby("interval_start")["is_open"].any()
        return cls(totals, days, any_open.index[~any_open].to_series())

    @classmethod
    def worth_mentioning(cls, week: Week) -> "Hours | None":
        """Like `of`, but None too if the calls out of hours are too few for the report's opening."""
        if (hours := cls.of(week)) is None:
            return None
        calls = hours.totals["offered"]
        are_many = calls.iloc[1] >= _MIN_SHARE_TO_MENTION * calls.sum()
        return hours if are_many or hours.explain_the_miss(week) else None

    def explain_the_miss(self, week: Week) -> bool:
        """Whether the week missed a target on all its calls, but met every one in opening hours."""
        on_all_calls = target_met(week, pd.DataFrame([week.totals]).infer_objects()).fillna(True)
        return bool(target_met(week, self.totals).fillna(False).iloc[0] and not on_all_calls.iloc[0])

    def verdict(self, week: Week) -> str:
        """One sentence on service in opening hours; empty if the export cannot show any."""
        inside, outside, lead = self.totals.iloc[0], self.totals.iloc[1], lead_measure(week)
        key = next((key for key in (lead.key, "sl1") if pd.notna(inside[key])), None) if lead else None
        if key is None:
            return ""
        kpi = measure(week, key)
        judged = ""
        if key in week.targets:
            judged = (
                f", which {'misses' if kpi.misses(inside[key], week.targets[key]) else 'meets'} the target"
            )
        return (
            f"In opening hours, {kpi.says(inside[key])}{judged}; "
            f"{counted(outside['offered'], 'call')} came outside opening hours."
        )
