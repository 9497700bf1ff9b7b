"""What is true of any call centre, as tests on the `staged` view. Each failure is a Note with a code."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from duckdb import DuckDBPyConnection

from ccstats.notes import Note
from ccstats.sql_scripts import one_row

from ..parse.mapped_table import MappedTable
from ..parse.row_status import IS_REJECTED
from ..source.conventions import IMPLAUSIBLE_MEDIAN_S
from ..source.table import WRONG_WIDTH
from .own_figures import MIN_CASES, own_figures
from .totals import measured

DURATIONS = "implausible_durations"
OVERLAP = "agent_overlap"
REJECTED_OUTCOME = "rejected_outcome"

_SAMPLE_ROWS = 50_000
_MIN_PERIODS = 4
_MIN_ROWS = 20  # for a test of what is typical
# Real logs have shared log-ins and unnamed agents: 1.7% of the Anonymous Bank's answered calls name none.
_MAX_OVERLAP_SHARE = 0.05
_MAX_SHARE_WITHOUT_AGENT = 0.2
_MAX_SHARE_RUNG_LONGER = 0.05
_MIN_MEDIAN_TALK_S = 10
_ABSURD_TALK_S = (1, 12 * 3600)  # a median outside these is wrong however few the calls
# Calls also overflow or go to voicemail, and may end in the interval after the one that offered them.
_ENDED_PER_OFFERED = (0.7, 1.1)


@dataclass(frozen=True)
class Proof:
    """How a reading fared.

    Attributes:
        failures: The tests that it failed.
        rejected: The rows that it could not read.
        rows: All rows.
        talks: The answered calls whose agent and times are known.
        overlapping: Those of them that began while the agent was on another. A few pass the test.
    """

    failures: tuple[Note, ...] = ()
    rejected: int = 0
    rows: int = 0
    talks: int = 0
    overlapping: int = 0

    def failed(self, code: str) -> Note | None:
        """The failure with this code, if any."""
        return next((each for each in self.failures if each.code == code), None)


def run_tests(connection: DuckDBPyConnection, mapped: MappedTable) -> Proof:
    """Test the staged rows. Counts of rejects and totals take the whole file, the rest its first rows."""
    layout, failures, facts = mapped.layout, list[Note](), {}
    kind = layout.mapping.kind
    rows, rejected = one_row(connection, f"SELECT count(*), count(*) FILTER ({IS_REJECTED}) FROM staged")
    if kind == "calls":
        facts = measured(connection, "calls", rows=_SAMPLE_ROWS)
        least = 2 if layout.is_draft else MIN_CASES  # a draft's rejects are more likely its own fault
        failures += [*_agents(facts), *_grid(facts), *_rejected_outcome(connection, rejected, least)]
        if not layout.is_draft:  # a draft has weighed its ringing against its waits already
            failures += _ringing(facts)
    elif kind == "intervals":
        facts = measured(connection, "intervals", rows=_SAMPLE_ROWS)
        failures += [*_counts(facts), *_periods(facts)]
    stated = layout.style.over(layout.fallback) if layout.is_draft else layout.resolved_style
    if facts:
        failures += _clock(facts)
        failures += own_figures(connection, mapped)
        failures += _durations(facts, is_unit_stated=stated.duration_unit is not None)
    return Proof(tuple(failures), rejected, rows, facts.get("talks", 0), facts.get("overlapping", 0))


def _agents(facts: dict[str, Any]) -> Iterator[Note]:
    if facts["overlapping"] >= max(MIN_CASES, _MAX_OVERLAP_SHARE * facts["talks"]):
        yield Note(
            OVERLAP,
            f"Agents would be on two calls at once: {facts['overlapping']:,} of {facts['talks']:,} answered "
            f"calls start before the agent's last has ended (first on line {facts['overlapping_line']}). "
            "The talk time may include the wait, or what followed a transfer.",
        )
    unnamed = facts["without_agent"]
    if facts["with_agent"] and unnamed >= max(MIN_CASES, _MAX_SHARE_WITHOUT_AGENT * facts["answered"]):
        yield Note(
            "answered_without_agent",
            f"{unnamed:,} of {facts['answered']:,} answered calls have no agent, although other calls do "
            f"(first on line {facts['without_agent_line']}). A menu or voicemail may have answered them.",
        )


def _ringing(facts: dict[str, Any]) -> Iterator[Note]:
    if facts["rang_longer"] >= max(MIN_CASES, _MAX_SHARE_RUNG_LONGER * facts["answered"]):
        yield Note(
            "ring_outside_wait",
            f"{facts['rang_longer']:,} of {facts['answered']:,} answered calls rang for longer than they "
            f"waited (first on line {facts['rang_longer_line']}). The waits seem to lack the ringing, which "
            "makes the service level too high.",
        )


def _clock(facts: dict[str, Any]) -> Iterator[Note]:
    if facts["hours"] == [1, 12]:
        yield Note(
            "twelve_hour_clock",
            "All times lie between 1:00 and 12:59, as if they had lost their AM and PM. Export them on a "
            "24-hour clock.",
        )


def _grid(facts: dict[str, Any]) -> Iterator[Note]:
    calls = facts["calls"]
    if (
        calls >= _MIN_ROWS
        and not facts["identified"]
        and min(facts["on_grid"], facts["cells"]) > 0.95 * calls
    ):
        yield Note(
            "regular_grid",
            "Each row is read as one call, but the rows come on a regular grid of times, as intervals do.",
        )


def _rejected_outcome(connection: DuckDBPyConnection, rejected: int, least: int) -> Iterator[Note]:
    if rejected < least:
        return
    if not (worst := measured(connection, "rejected_outcome", least=least, wrong_width=WRONG_WIDTH)):
        return
    lost, calls, all_calls = worst["rejected"], worst["calls"], worst["all_calls"]
    others_lost = worst["scattered"] - (lost if lost < calls else 0)
    # At this outcome's rate, the other outcomes would have lost this many.
    expected = lost / calls * (all_calls - calls)
    is_lopsided = lost >= 0.1 * calls and expected >= max(MIN_CASES, 4 * others_lost)
    if is_lopsided and lost >= 0.005 * all_calls:
        which = (
            f"{lost:,} of {calls:,} {worst['outcome']} calls"
            if worst["outcome"]
            else f"{lost:,} of {all_calls:,} calls, whose outcome is not understood,"
        )
        yield Note(
            REJECTED_OUTCOME,
            f"{which} are rejected (line {worst['line']}: {worst['reason']}). Without them the abandonment "
            "rate and the service level are wrong.",
        )


def _durations(facts: dict[str, Any], *, is_unit_stated: bool) -> Iterator[Note]:
    talk_s, wait_s = facts["talk_s"], facts["wait_s"] or 0
    is_absurd = facts["timed"] and not _ABSURD_TALK_S[0] <= talk_s <= _ABSURD_TALK_S[1]
    if is_unit_stated or (facts["timed"] < _MIN_ROWS and not is_absurd):
        return
    if not _MIN_MEDIAN_TALK_S <= talk_s <= IMPLAUSIBLE_MEDIAN_S or wait_s > IMPLAUSIBLE_MEDIAN_S:
        what, seconds = ("wait", wait_s) if wait_s > IMPLAUSIBLE_MEDIAN_S else ("call", talk_s)
        yield Note(
            DURATIONS,
            f"The typical {what} would last {seconds:,.1f} s. The durations may be in another unit, or "
            "totals may have been taken for means.",
        )


def _periods(facts: dict[str, Any]) -> Iterator[Note]:
    if facts["days"] >= _MIN_PERIODS and facts["at_midnight"] and facts["least_days_apart"] >= 7:
        yield Note(
            "long_periods",
            "Each row is read as one day's calls, but the rows are a week or more apart, as weekly or "
            "monthly totals are. Export days or shorter intervals.",
        )
    if facts["steps"] >= _MIN_ROWS and not facts["falls"] and facts["rises"] > facts["steps"] / 2:
        yield Note(
            "running_totals",
            "The calls never fall from one interval to the next within a day, as running totals do not. "
            "Export each interval's own calls.",
        )


def _counts(facts: dict[str, Any]) -> Iterator[Note]:
    offered, ended, (least, most) = facts["offered"], facts["ended"], _ENDED_PER_OFFERED
    if offered is not None and (
        ended > most * offered + MIN_CASES or (facts["has_both"] and ended < least * offered - MIN_CASES)
    ):
        yield Note(
            "counts_disagree",
            f"Answered and abandoned calls add up to {ended:,.0f}, but {offered:,.0f} were offered.",
        )
    in_bands, answered = facts["in_bands"], facts["answered_with_bands"]
    if in_bands and in_bands > most * answered + MIN_CASES:
        yield Note(
            "counts_disagree", f"{in_bands:,.0f} calls were answered in time, but {answered:,.0f} in all."
        )
