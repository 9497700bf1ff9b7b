"""The top of the report: the verdict, a few sentences, and tiles against the week before."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from ccstats import WHOLE_CENTRE

from .blocks import Column, Section, Table
from .chance import is_beyond_chance
from .coverage import what_is_missing
from .flags import flags
from .hours import Hours
from .measures import Measure, headline_keys, lead_measure, measure, target_met
from .periods import when, worst_stretches
from .sections import own_targets
from .units import COUNT, DAY, counted, listed, quoted, sentences
from .week import ONE_WEEK, Week

FEW_CALLS = 100  # a week with fewer gets a warning instead of advice
_MAX_LOAD_WARNINGS = 4


@dataclass(frozen=True)
class Tile:
    """A headline KPI.

    Attributes:
        label: Its name, such as "Answered within 20 s".
        value: The figure: a count, a fraction or seconds. None if the data cannot show it.
        text: The figure as it is written.
        change: Against the week before, such as "up 2.1 points"; empty where a comparison would be unfair.
        detail: Such as "better: was 78.0%", or why there is no change to show.
        tone: better, worse or empty.
    """

    label: str
    value: float | None
    text: str
    change: str
    detail: str
    tone: str


@dataclass(frozen=True)
class Opening:
    """The top of the report.

    Attributes:
        status: met, missed or unknown.
        verdict: The week against its targets, in a few sentences.
        points: Sentences by topic, such as "What to do".
        tiles: The headline KPIs.
    """

    status: str
    verdict: str
    points: dict[str, list[str]]
    tiles: list[Tile]

    @property
    def sentences(self) -> tuple[str, ...]:
        return (self.verdict, *(f"{topic}: {' '.join(said)}" for topic, said in self.points.items()))


def opening(week: Week, sections: Sequence[Section]) -> Opening:
    status, verdict = _verdict(week)
    worst = _worst_periods(week)
    actions = [section.action for section in sections if section.action]
    points = {
        "Worst periods" if worst else "Busiest time": worst or [_busiest(week)],
        "What changed": [_what_changed(week)],
        "What to do": actions or [_advice(week, status)],
        "Take care": [
            *_caution(week),
            *flags(week),
            *_load_warnings(week),
            *(section.caution for section in sections if section.caution),
        ],
    }
    tiles = [_tile(week, measure(week, key)) for key in _tile_keys(week)]
    return Opening(status, verdict, {topic: said for topic, said in points.items() if any(said)}, tiles)


def headline_table(week: Week) -> Table:
    """The numbers of the tiles, for the workbook."""
    rows = pd.DataFrame([week.totals, week.totals_before]).assign(name=["This week", "The week before"])
    rows["missing"] = [what_is_missing(week.days), what_is_missing(week.days_before)]
    measures = [measure(week, key) for key in (*_tile_keys(week), "agent_hours")]
    columns = [Column("name", "Week"), *measures, Column("missing", "Remark")]
    return Table("Headline figures", rows, columns, sheet="Headline")


def _verdict(week: Week) -> tuple[str, str]:
    totals = week.totals
    if not totals["offered"]:
        return "unknown", "No call reached a queue this week, so there is nothing to judge."
    known = {key: target for key, target in week.targets.items() if pd.notna(totals[key])}
    unknown = quoted(measure(week, key).label for key in week.targets if key not in known)
    of_queues, queues_said = own_targets.verdict(week)
    if not known.keys() - {"occupancy"}:
        return "missed" if of_queues == "missed" else "unknown", sentences(
            _unchecked(week, unknown), queues_said
        )
    missed = [key for key, target in known.items() if measure(week, key).misses(totals[key], target)]
    status = "missed" if missed else "unknown" if unknown else "met"
    if len(week.targets) == 1:
        lead = f"Target {status}"
    else:
        lead = f"{len(missed) or len(known)} of {len(week.targets)} targets {'missed' if missed else 'met'}"
    if what_is_missing(week.days):
        lead += " on the data we have"
    if of_queues == "missed" and status != "missed":
        status, lead = "missed", f"{lead} overall, but not in every queue"
    met = [key for key in known if key not in missed]
    hours = Hours.worth_mentioning(week)
    return status, sentences(
        f"{lead}: {_against_targets(week, missed or met)}.",
        f"Met: {_against_targets(week, met)}." if missed and met else "",
        hours.verdict(week) if hours else "",
        _days_met(week, hours),
        queues_said,
        f"The data cannot show {unknown}." if unknown else "",
    )


def _unchecked(week: Week, unknown: str) -> str:
    kpi, totals = lead_measure(week), week.totals
    instead = f", and {kpi.says(totals[kpi.key])}" if kpi and pd.notna(totals[kpi.key]) else ""
    return (
        f"{counted(totals['offered'], 'call')} came in{instead}. "
        f"The target cannot be checked, because the data cannot show {unknown}."
    )


def _against_targets(week: Week, keys: list[str]) -> str:
    return "; ".join(measure(week, key).against(week.totals[key], week.targets[key]) for key in keys)


def _days_met(week: Week, hours: Hours | None) -> str:
    met = target_met(week, hours.open_days if hours else week.days).dropna()
    days = "days, while open" if hours else "days with calls"
    if len(met) < 2:
        return ""
    if met.all() or not met.any():
        return f"Service was {'on' if met.all() else 'short of'} target on all {len(met)} {days}."
    return f"Service was on target on {met.sum()} of the {len(met)} {days}."


def _caution(week: Week) -> list[str]:
    missing, calls = what_is_missing(week.days), week.totals["offered"]
    said = [f"There is {missing}, so these figures are not the whole week's."] if missing else []
    if 0 < calls < FEW_CALLS:
        said.append(f"With only {counted(calls, 'call')}, much of this is down to chance.")
    return said


def _load_warnings(week: Week) -> list[str]:
    """The doubts about how this week's exports were read."""
    rows = week.script("load_warnings")
    said = [
        f"{file}{f' and {files - 1:,} more' if files > 1 else ''}: {text}"
        for file, files, text in rows.head(_MAX_LOAD_WARNINGS).itertuples(index=False)
    ]
    if len(rows) > len(said):
        said.append(f"The table load_warnings has {len(rows) - len(said)} more.")
    return said


def _worst_periods(week: Week) -> list[str]:
    kpi, rows = lead_measure(week), week.intervals
    if kpi is None or not week.totals["offered"]:
        return []
    if hours := Hours.of(week):
        rows = rows[~rows["interval_start"].isin(hours.closed_intervals)]
    target = week.targets.get(kpi.key, week.totals[kpi.key])
    # The shortfall is counted in calls, so that a bad busy hour outranks one unlucky caller at night.
    shortfall = kpi.shortfall(rows[kpi.key], target) * rows["offered"] / (target if kpi.key == "asa_s" else 1)
    stretches = worst_stretches(rows, shortfall, week.interval_minutes, min_total=3, limit=2)
    return [_describe(week, stretch) for stretch in stretches] or ["No period stood out as poor."]


def _describe(week: Week, stretch: pd.DataFrame) -> str:
    time = when(stretch, week.interval_minutes)
    calls = stretch[["offered", "answered_in_tau", "abandoned"]].astype(float).sum(skipna=False)
    of_all = f"of {counted(calls['offered'], 'call')}"
    if pd.isna(calls["answered_in_tau"]):
        return f"{time}, when {COUNT(calls['abandoned'])} {of_all} hung up."
    hung_up = f" and {COUNT(calls['abandoned'])} hung up" if calls["abandoned"] > 0 else ""
    verb = "was" if calls["answered_in_tau"] == 1 else "were"
    return (
        f"{time}, when {COUNT(calls['answered_in_tau'])} {of_all} {verb} answered within {week.tau}{hung_up}."
    )


def _busiest(week: Week) -> str:
    rows = week.intervals
    stretches = worst_stretches(rows, rows["offered"], week.interval_minutes)
    if not stretches:
        return ""
    day = week.days.loc[week.days["offered"].idxmax()]
    if week.interval_minutes >= 24 * 60:
        return f"{DAY(day['day'])}, with {counted(day['offered'], 'call')}."
    return (
        f"{when(stretches[0], week.interval_minutes)}, "
        f"with {counted(stretches[0]['offered'].sum(), 'call')}. "
        f"The busiest day was {DAY(day['day'])}, with {COUNT(day['offered'])}."
    )


def _what_changed(week: Week) -> str:
    now, before = week.totals, week.totals_before
    if pd.isna(before["offered"]):
        return "There is no data for the week before to compare with."
    if not week.is_comparable:
        return _changed_on_shared_days(week)
    names = {"offered": "calls were", "aht_s": "handle time was", "agent_hours": "agent hours were"}
    if now["agents_inferred"]:
        names["agent_hours"] = "agent hours (inferred) were"
    changes = [
        f"{name} {measure(week, key).change(now[key], before[key])}"
        for key, name in names.items()
        if pd.notna(now[key] - before[key])
    ]
    sentence = f"Against the week before, {listed(changes)}."
    kpi = lead_measure(week)
    if kpi is None or pd.isna(now[kpi.key] - before[kpi.key]):
        return sentence
    steady = "held steady" if _is_slight(week, kpi) else "moved no more than it does by chance"
    trend = f"got {tone}" if (tone := _tone(week, kpi)) else steady
    return f"{sentence} Service {trend}: the week before, {kpi.says(before[kpi.key])}."


def _changed_on_shared_days(week: Week) -> str:
    missing = what_is_missing(week.days_before)
    why = f"The week before has {missing}" if missing else "This week is not whole"
    if not (missing or what_is_missing(week.days)):
        why = "The centre was not open on the same days as in the week before"
    shared = week.shared_days
    now, before = (days["offered"][shared].fillna(0) for days in (week.days, week.days_before))
    sentence = f"{why}, so the two weeks cannot fairly be compared."
    if not before.sum():
        return sentence
    change = measure(week, "offered").change(now.sum(), before.sum())
    days = counted((now + before > 0).sum(), "day")
    return f"{sentence} On the {days} that both cover, calls were {change}."


def _advice(week: Week, status: str) -> str:
    """General advice, for a week in which no section has an action."""
    if status == "unknown":
        return "Add the columns named under Data quality to the export." if week.totals["offered"] else ""
    if week.totals["offered"] < FEW_CALLS:
        return "Look at more calls before changing the cover."
    if status == "missed":
        return "Review the cover at the times that are darkest orange under Time of day."
    return "Watch any time that is orange under Time of day."


def _tile_keys(week: Week) -> list[str]:
    return headline_keys(week) + (["occupancy"] if pd.notna(week.totals["occupancy"]) else [])


def _tile(week: Week, kpi: Measure) -> Tile:
    now, before = week.totals[kpi.key], week.totals_before[kpi.key]
    is_inferred = kpi.key == "occupancy" and week.totals["agents_inferred"]
    label = kpi.label + (" (inferred)" if is_inferred else "")
    if pd.isna(now):
        return Tile(label, None, kpi.unit(now), "", "not in the data", "")
    if pd.isna(before) or not week.is_comparable:
        return Tile(label, float(now), kpi.unit(now), "", "not compared", "")
    tone = _tone(week, kpi)
    detail = f"{tone}: was {kpi.unit(before)}" if tone else f"was {kpi.unit(before)}"
    return Tile(label, float(now), kpi.unit(now), kpi.change(now, before), detail, tone)


def _is_slight(week: Week, kpi: Measure) -> bool:
    """Whether it moved by under half a point, or two seconds."""
    return abs(week.totals[kpi.key] - week.totals_before[kpi.key]) < (2 if kpi.key == "asa_s" else 0.005)


def _tone(week: Week, kpi: Measure) -> str:
    """Say "better" or "worse" than the week before; nothing of a change that is slight or may be chance."""
    if kpi.higher_is_better is None or _is_slight(week, kpi):
        return ""
    worse_by = kpi.shortfall(week.totals[kpi.key], week.totals_before[kpi.key])
    sql = "FROM kpi_interval WHERE queue = ? AND week = ?"
    before = week.query(sql, WHOLE_CENTRE, week.first_day - ONE_WEEK)
    if not is_beyond_chance(kpi.key, worse_by, (week.intervals, before)):
        return ""
    return "worse" if worse_by > 0 else "better"
