"""The KPIs in a manager's words. Their definitions are in the warehouse."""

from dataclasses import dataclass, replace

import pandas as pd

from .blocks import Column
from .units import COUNT, PERCENT, POINTS, SECONDS, SHARE, rounded
from .week import Week


@dataclass(frozen=True)
class Measure(Column):
    """A KPI: its column, and how to speak of it.

    Attributes:
        statement: A clause in which VALUE stands for the figure.
        higher_is_better: None for a KPI that is neither good nor bad, such as the calls offered.
    """

    statement: str = ""
    higher_is_better: bool | None = None

    def says(self, value: float) -> str:
        return self.statement.replace("VALUE", self.unit(value))

    def shortfall(self, value: float, target: float) -> float:
        """How far a value, or a column of them, is on the wrong side of the target."""
        return target - value if self.higher_is_better else value - target

    def misses(self, value: float, target: float) -> bool:
        return self.shortfall(value, target) > 1e-12

    def goal(self, target: float) -> str:
        figure = f"{100 * target:g}%" if self.unit is SHARE else f"{target:g} s"
        return figure if self.higher_is_better else f"at most {figure}"

    def against(self, value: float, target: float) -> str:
        """A clause that sets a value beside its target."""
        hidden_by_rounding = self.misses(value, target) and self.unit(value) == self.unit(target)
        remark = " (a miss before rounding)" if hidden_by_rounding else ""
        return f"{self.says(value)}, against a target of {self.goal(target)}{remark}"

    def change(self, now: float, before: float) -> str:
        """Such as "up 2.1 points", "down 4%" or "unchanged"."""
        if self.unit is COUNT and before >= 100:
            unit, size = PERCENT, abs(now / before - 1)
        else:
            # Between the figures as shown, so that a reader who subtracts them agrees.
            places = 3 if self.unit is SHARE else 0
            unit = POINTS if self.unit is SHARE else self.unit
            size = float(abs(rounded(now, places) - rounded(before, places)))
        if unit(size) == unit(0):
            return "unchanged" if now == before else "about the same"
        return f"{'up' if now > before else 'down'} {unit(size)}"


_SL1 = "VALUE of calls were answered within {tau}"
_SL2 = _SL1 + ", not counting callers who hung up within {short}"
_SL3 = _SL1 + ", not counting callers who hung up by then"
_SL4 = "VALUE of answered calls waited {tau} or less"
_SL5 = "an estimated VALUE of calls would have been answered within {tau} had nobody hung up"
_SL6 = "VALUE of callers waited {tau} or less, answered or not"
_MEASURES = [
    Measure("offered", "Calls offered", COUNT),
    Measure("answered", "Calls answered", COUNT),
    Measure("abandoned", "Calls that hung up", COUNT),
    Measure("diverted", "Calls sent elsewhere", COUNT),
    Measure("answered_in_tau", "Calls answered within {tau}", COUNT),
    Measure("short_abandons", "Calls that hung up within {short}", COUNT),
    Measure("sl1", "Answered within {tau}", SHARE, _SL1, True),
    Measure("sl2", "Within {tau}, without hang-ups in {short}", SHARE, _SL2, True),
    Measure("sl3", "Within {tau}, without hang-ups in {tau}", SHARE, _SL3, True),
    Measure("sl4", "Within {tau}, of answered calls", SHARE, _SL4, True),
    Measure("sl5", "Within {tau}, had nobody hung up", SHARE, _SL5, True),
    Measure("sl6", "Waited {tau} or less", SHARE, _SL6, True),
    Measure("sl7", "Hung up while waiting", SHARE, "VALUE of callers hung up while waiting", False),
    Measure("asa_s", "Average wait to answer", SECONDS, "answered callers waited VALUE on average", False),
    Measure("wait_p90_s", "9 in 10 answered within", SECONDS),
    Measure("max_wait_s", "Longest wait", SECONDS),
    Measure("aht_s", "Average handle time", SECONDS),
    Measure("repeat_rate", "Repeat calls within 24 hours", SHARE),
    Measure("occupancy", "Agents' time spent on calls", SHARE, "agents spent VALUE of their time on calls"),
    Measure("agent_hours", "Agent hours", COUNT),
]
_BY_KEY = {measure.key: measure for measure in _MEASURES}
_FROM_AGENTS = ("occupancy", "agent_hours")


def measure(week: Week, key: str) -> Measure:
    """The measure of a KPI column such as "sl1", with the workspace's thresholds in its words."""
    plain, limits = _BY_KEY[key], {"tau": week.tau, "short": f"{week.short_s:g} s"}
    return replace(plain, label=plain.label.format(**limits), statement=plain.statement.format(**limits))


def lead_measure(week: Week) -> Measure | None:
    """What days, intervals and queues are judged by: the first target that the export can measure."""
    for key in (*week.targets, "sl1", "sl7"):
        if key not in _FROM_AGENTS and week.intervals[key].notna().any():
            return measure(week, key)
    return None


def headline_keys(week: Week) -> list[str]:
    """The measures of the tiles and of the tables on the page."""
    levels = [key for key in week.targets if _BY_KEY[key].higher_is_better] or ["sl1"]
    return ["offered", *levels, "sl7", "asa_s", "aht_s"]


def kpi_columns(week: Week) -> list[Column]:
    """The headline measures for the page, then all others for the workbook."""
    shown = headline_keys(week)
    keys = [*shown, *(key for key in _BY_KEY if key not in (*shown, *_FROM_AGENTS))]
    return [replace(measure(week, key), on_page=key in shown) for key in keys]


def target_met(week: Week, rows: pd.DataFrame) -> pd.Series:
    """For each row of KPIs, whether it meets every service target; missing if one cannot be measured."""
    targets = {key: target for key, target in week.targets.items() if key in rows}
    missed = pd.DataFrame({key: measure(week, key).misses(rows[key], goal) for key, goal in targets.items()})
    any_missed = missed.any(axis="columns")
    return (~any_missed).astype("boolean").where(any_missed | rows[list(targets)].notna().all(axis="columns"))
