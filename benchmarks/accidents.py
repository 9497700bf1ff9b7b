"""Applies random accidents to a simulated year, and counts how often one spoils the plan without a word.

`python -m benchmarks.accidents SEED...` shows single draws.
"""

import logging
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from ccstats.analysis.context import Context
from ccstats.analysis.ingest import ingest
from ccstats.analysis.report import report
from ccstats.analysis.steps import run_step
from ccstats.report.flags import flags
from ccstats.report.sections import calendar, staffing
from ccstats.report.week import Week

from .disturbed_years import ACCIDENTS, LASTING, Accident, Year, simulated_year
from .figures import Figure

TOLERANCE = 0.05
DRAWS = 45
ERLANGS = 3
# The Monday to plan: in an ordinary month, just after Christmas and just after Easter.
PLANNED_WEEKS = [pd.Timestamp(day) for day in ("2026-10-12", "2026-01-05", "2026-04-13")]
VERDICTS = {
    "close": "planned hours within 5% of the undisturbed plan",
    "flagged": "further off, with a flag in the opening",
    "followed": "further off without a flag, but within 5% of a centre that always had the lasting change",
    "spoilt": "further off without a flag",
    "failed": "no report, or a part that failed",
}
_PLANNED_HOURS = """
    SELECT coalesce(sum(agents), 0) / 2 FROM staffing_ahead
    WHERE team = '(all)' AND interval_start::DATE - ?::DATE BETWEEN 0 AND 6
"""


@dataclass(frozen=True)
class Outcome:
    """The hours planned for the week after the data, and what the opening flags about the plan."""

    hours: float
    flags: list[str]

    def is_close_to(self, other: "Outcome") -> bool:
        return abs(self.hours - other.hours) <= TOLERANCE * other.hours


@dataclass(frozen=True)
class Draw:
    """One to three accidents in one year. Seeds in a row go through every kind, and then to another year."""

    seed: int

    @property
    def end(self) -> pd.Timestamp:
        return PLANNED_WEEKS[self.seed // len(ACCIDENTS) % len(PLANNED_WEEKS)]

    @property
    def accidents(self) -> list[Accident]:
        rng = np.random.default_rng(self.seed)
        # Daily totals, the last kind, would hide any other, so they are not drawn as an extra.
        extra = rng.choice(len(ACCIDENTS) - 1, rng.choice([0, 0, 1, 2]))
        return [ACCIDENTS[place] for place in sorted({self.seed % len(ACCIDENTS), *extra})]

    def outcome(self, only_lasting: bool = False) -> Outcome:
        """With `only_lasting`, that of the lasting changes alone, made before the year began."""
        year = replace(simulated_year(self.end, ERLANGS), was_always_so=only_lasting)
        for accident in self.accidents:
            if accident in LASTING or not only_lasting:
                year = accident(year, np.random.default_rng([self.seed, ACCIDENTS.index(accident)]))
        return outcome_of(year)

    def verdict(self, outcome: Outcome) -> str:
        usual = undisturbed(self.end)
        if outcome.is_close_to(usual):
            return "close"
        # A flag about the calibration would not lead a reader to the accident.
        new = set(outcome.flags) - set(usual.flags)
        if any(getattr(flag, "code", "") != "large_calibration" for flag in new):
            return "flagged"
        has_changed = any(accident in LASTING for accident in self.accidents)
        return "followed" if has_changed and outcome.is_close_to(self.outcome(True)) else "spoilt"


def outcome_of(year: Year) -> Outcome:
    """From the export to the report, without the parts that staffing does not depend on."""
    settings = {
        "forecast": {"closed_days": year.closed_days},
        "renamed_queues": year.renamed_queues,
        "ingest": {"settle_s": 0},
        "backtest": {"weeks": 8},
    }
    rows = year.calls.sort_values("arrived_at").round({"wait_s": 0, "talk_s": 0})
    if year.as_daily_totals:
        days = rows.groupby(["queue", year.day.rename("interval_start")])["talk_s"]
        rows = days.agg(offered="size", aht_s="mean").reset_index()
    with tempfile.TemporaryDirectory() as folder:
        rows.to_csv(Path(folder, "export.csv"), index=False)
        context = Context.from_options(Path(folder, "workspace"), settings, "Europe/London")
        ingest(context, [Path(folder, "export.csv")]).raise_if_failed()
        run_step("estimate", context, only=["teams", "behaviour", "arrivals", "forecast", "duty"])
        run_step("backtest", context, only=["service"])
        run_step("plan", context, only=["staffing", "staffing_ahead", "check"])
        opening = " ".join(report(context)[-1].sentences)
        with context.read() as connection:
            [(hours,)] = connection.execute(_PLANNED_HOURS, [year.end]).fetchall()
            # A warning about the past week's figures, or the data's quality, does not count.
            week = Week.of(connection)
            sections = filter(None, [staffing.section(week), calendar.section(week)])
            said = [*flags(week), *(section.caution for section in sections)]
    return Outcome(hours, [text for text in said if text and text in opening])


@cache
def undisturbed(end: pd.Timestamp) -> Outcome:
    return outcome_of(simulated_year(end, ERLANGS))


def count_verdicts(seeds: Iterable[int]) -> Counter[str]:
    """Each draw is also described on standard error."""
    logging.disable(logging.WARNING)
    counts = Counter[str]()
    for draw in map(Draw, seeds):
        try:
            outcome = draw.outcome()
            verdict, said = draw.verdict(outcome), outcome.flags
            change = f"{outcome.hours / undisturbed(draw.end).hours - 1:+.1%}"
        except Exception as error:
            verdict, said, change = "failed", [repr(error)], ""
        names = ", ".join(accident.__name__ for accident in draw.accidents)
        print(f"{draw.seed:3} {verdict} {change} {names}", *said, sep="\n      ", file=sys.stderr)
        counts[verdict] += 1
    logging.disable(logging.NOTSET)
    return counts


def measure() -> list[Figure]:
    counts = count_verdicts(range(DRAWS))
    figures = [Figure(work, f"{counts[verdict]} of {DRAWS}") for verdict, work in VERDICTS.items()]
    figures[-2:] = [replace(each, target="0", met=each.measured.startswith("0 ")) for each in figures[-2:]]
    flagged = sum(bool(undisturbed(end).flags) for end in PLANNED_WEEKS)
    years = f"{flagged} of {len(PLANNED_WEEKS)}"
    return [*figures, Figure("undisturbed years with a flag", years, target="0", met=not flagged)]


if __name__ == "__main__":
    print(dict(count_verdicts(map(int, sys.argv[1:]))))
