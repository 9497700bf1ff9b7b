"""Stages an export under each answer to its mapping's settings, and takes the one that the data allows."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import duckdb
from duckdb import DuckDBPyConnection

from ccstats.errors import InputError
from ccstats.sql_scripts import one_column

from ..mapping.layout import Layout, NeedsSetting
from ..mapping.schema import Setting
from ..parse import clock, consolidation
from ..parse.detection import Match
from ..parse.staging import Locale, NeedsTimezone, Staged, stage
from ..source.export import Export
from .own_figures import MIN_CASES
from .physical import DURATIONS, OVERLAP, REJECTED_OUTCOME, Proof, run_tests
from .questions import Question, Unanswered, sample_rows
from .totals import Totals, staged_totals

UNIT = "duration_unit"
_UNIT_SETTING = Setting(
    help="In which unit are the durations?", choices=["seconds", "minutes", "milliseconds"]
)
_MAX_STAGINGS = 24
_MIN_TALKS_FOR_UNIT = 50


@dataclass(frozen=True)
class Reading:
    """An export as staged under one set of answers.

    Attributes:
        match: Its layout, with the answers that the data decided.
        staged: What staging learnt.
        proof: How it fared in the tests.
        answers: The settings that were tried, beyond the layout's own.
        decided: Those of them for which the data allowed nothing else.
        totals: Its KPIs, if it had to be compared with another reading.
        row_digests: Likewise, a digest of each of its first rows.
    """

    match: Match
    staged: Staged
    proof: Proof
    answers: dict[str, str]
    decided: dict[str, str] = field(default_factory=dict)
    totals: Totals = field(default_factory=Totals)
    row_digests: list[int] = field(default_factory=list)


def with_answers(layout: Layout, answers: dict[str, str]) -> Layout:
    """The layout with these settings, where they are valid and the user has not set them."""
    declared = layout.mapping.settings
    valid = {
        key: value
        for key, value in answers.items()
        if key in declared and value in (declared[key].choices or [value])
    }
    style = layout.style
    if UNIT in answers and UNIT not in declared and not style.over(layout.fallback).duration_unit:
        style = style.model_copy(update={UNIT: answers[UNIT]})
    return replace(layout, chosen=valid | layout.chosen, style=style)


@dataclass
class Trials:
    """The readings of one export with one layout."""

    connection: DuckDBPyConnection
    export: Export
    match: Match
    locale: Locale
    _stagings: int = 0
    _staged_answers: dict[str, str] | None = None

    def best(self, *, may_overrule: bool, confirm: bool = False) -> Reading:
        """Leave the best reading staged, even if it fails a test, or raise Unanswered.

        Args:
            may_overrule: Whether the data may overrule a setting's default. It always may if the default
                loses one outcome's rows.
            confirm: Whether to try the other choices even if the defaults pass, to learn if they are needed.
        """
        with _each_warning_once():
            tried = self._readings({})
            may_overrule = may_overrule or any(each.proof.failed(REJECTED_OUTCOME) for each in tried)
            if confirm or (may_overrule and all(map(self._is_suspect, tried))):
                tried = [self._compared(each) for each in tried]
                tried += self._alternatives(tried[0])
            possible = self._possible(tried)
            allowed = [each for each in possible if not self._departs(each)] or possible
            allowed += _rivals_with_talk(allowed, possible, tried)
            reading = allowed[0]
            if any(not each.totals.agrees_with(reading.totals) for each in allowed):
                raise Unanswered(*self._questions(allowed))
            if UNIT in reading.answers and reading.proof.talks < _MIN_TALKS_FOR_UNIT:
                # Without agents' calls to fit together, only the size of the numbers speaks for the unit.
                raise Unanswered(self._question(UNIT, [reading, tried[0]]))
            if self._staged_answers != reading.answers:
                reading = replace(reading, staged=self._stage(reading.answers))
        decided = {}
        for key in dict.fromkeys(key for each in tried for key in each.answers):
            # A default stands unless the data refutes it, but is only decided if the data refutes the rest.
            among = allowed if key in reading.answers else possible
            # A choice that was tried only beside another setting's wrong default has not been refuted.
            others = {name: value for name, value in reading.answers.items() if name != key}
            fair = [
                each for each in tried if key in reading.answers or others.items() <= each.answers.items()
            ]
            answers = [{self._answer(each, key) for each in group} for group in (among, fair)]
            if len(answers[0]) == 1 < len(answers[1]) and not reading.proof.failures:
                decided[key] = self._answer(reading, key) or ""
        return replace(reading, match=self._match(decided), decided=decided)

    def _match(self, answers: dict[str, str]) -> Match:
        return replace(self.match, layout=with_answers(self.match.layout, answers))

    def _stage(self, answers: dict[str, str]) -> Staged:
        self._staged_answers = None
        try:
            staged = stage(self.connection, self.export, self._match(answers), self.locale)
        except (duckdb.ProgrammingError, duckdb.DataError) as error:
            if not self.match.layout.is_draft:
                raise
            problem = str(error).partition("\n")[0]
            raise InputError(
                f"{self.export.name} cannot be read as drafted ({problem}). Write a mapping for it."
            ) from error
        self._stagings, self._staged_answers = self._stagings + 1, answers
        return staged

    def _readings(self, answers: dict[str, str]) -> list[Reading]:
        """One reading, or one for each choice of each setting that turns out to be needed."""
        try:
            staged = self._stage(answers)
        except NeedsSetting as needed:
            choices = self._setting(needed.key).choices
            if not choices or self._stagings > _MAX_STAGINGS:
                raise Unanswered(self._question(needed.key, [])) from None
            return [each for choice in choices for each in self._readings(answers | {needed.key: choice})]
        reading = Reading(self._match(answers), staged, run_tests(self.connection, staged.mapped), answers)
        return [self._compared(reading) if answers else reading]

    def _compared(self, reading: Reading) -> Reading:
        """The reading with what is needed to compare it. It must be staged, or have that already."""
        if reading.row_digests or self._staged_answers != reading.answers:
            return reading
        mapping = self.match.layout.mapping
        fields = ", ".join(f'"{name}"' for name in (*mapping.field_types, "status"))
        digests = f"SELECT hash({fields}) FROM staged WHERE row_no < 1000 ORDER BY row_no"
        totals = staged_totals(self.connection, mapping, self.locale.tau_s)
        return replace(reading, totals=totals, row_digests=one_column(self.connection, digests))

    def _is_suspect(self, reading: Reading) -> bool:
        overlaps = self.match.layout.is_draft and reading.proof.overlapping >= MIN_CASES
        return bool(reading.proof.failures) or overlaps

    def _alternatives(self, usual: Reading) -> Iterator[Reading]:
        """The readings that depart from one default."""
        layout = self.match.layout
        others = [
            {key: choice}
            for key, setting in layout.mapping.settings.items()
            if setting.default is not None and key not in layout.chosen
            for choice in setting.choices or []
            if choice != setting.default
        ]
        if layout.is_draft and usual.proof.failed(DURATIONS) and UNIT not in layout.mapping.settings:
            current = layout.resolved_style.duration_unit or "seconds"
            others += [{UNIT: unit} for unit in _UNIT_SETTING.choices or [] if unit != current]
        for answers in others:
            try:
                for reading in self._readings(answers):
                    # With a stated unit the test of durations is skipped, but this one is only a guess.
                    if UNIT not in answers or 20 <= (reading.totals.aht_s or 0) <= 3600:
                        yield reading
            except (NeedsTimezone, Unanswered):
                raise
            except InputError:
                continue  # the file cannot be read that way

    def _possible(self, tried: list[Reading]) -> list[Reading]:
        """The readings that the tests leave. If all fail, those with the defaults."""
        usual = [each for each in tried if not self._departs(each)] or tried
        passing = [each for each in tried if not each.proof.failures]
        # A reading does not pass by throwing away the rows that would fail it.
        most_rejected = max(each.proof.rejected for each in usual)
        passing = [each for each in passing if each.proof.rejected <= most_rejected]
        if not passing:
            return usual[:1] if self.match.layout.is_draft else usual
        fewest = min((each.proof.overlapping for each in passing if each.proof.talks), default=0)
        return [each for each in passing if each.proof.overlapping < 10 * fewest + MIN_CASES]

    def _departs(self, reading: Reading) -> bool:
        return any(key == UNIT or self._setting(key).default is not None for key in reading.answers)

    def _setting(self, key: str) -> Setting:
        return self.match.layout.mapping.settings.get(key, _UNIT_SETTING)

    def _answer(self, reading: Reading, key: str) -> str | None:
        if key == UNIT:
            return reading.match.layout.resolved_style.duration_unit or "seconds"
        return reading.answers.get(key, self._setting(key).default)

    def _questions(self, allowed: list[Reading]) -> list[Question]:
        """A question for each setting that by itself changes the KPIs."""
        keys = list(dict.fromkeys(key for each in allowed for key in each.answers))

        def differences(one: Reading, other: Reading) -> list[str]:
            answers = {key: {self._answer(one, key), self._answer(other, key)} for key in keys}
            # A setting that one reading never needed is not what parts them.
            return [key for key in keys if len(answers[key] - {None}) == 2]

        pairs = [differences(a, b) for a in allowed for b in allowed if not a.totals.agrees_with(b.totals)]
        doubtful = [key for key in keys if [key] in pairs] or min(pairs, key=len)
        return [self._question(key, allowed) for key in doubtful]

    def _question(self, key: str, readings: list[Reading]) -> Question:
        setting, lines = self._setting(key), []
        by_choice = {self._answer(each, key) or "": each for each in reversed(readings)}
        answers = {}
        for choice in setting.choices or []:
            if choice in by_choice or not readings:
                totals = by_choice[choice].totals.describe() if readings else ""
                if readings and by_choice[choice].proof.failed(OVERLAP):
                    totals += ", but agents would be on two calls at once"
                answers[choice] = ": ".join(
                    filter(None, [setting.meanings.get(choice, "").rstrip("."), totals])
                )
        if readings:
            rows = zip(*(each.row_digests for each in by_choice.values()), strict=False)
            differing = [index for index, digests in enumerate(rows) if len(set(digests)) > 1]
            lines = sample_rows(readings[0].staged.mapped, differing)
        return Question(
            self.export.name, self.match.layout.name, key, "\n".join([setting.help, *lines]), answers
        )


def _rivals_with_talk(allowed: list[Reading], possible: list[Reading], tried: list[Reading]) -> list[Reading]:
    """What stays in doubt if the allowed readings escape overlaps only by having no talk to test."""
    overlapping = [
        each
        for each in tried
        if each.proof.overlapping >= MIN_CASES and all(note.code == OVERLAP for note in each.proof.failures)
    ]
    if not overlapping or any(each.proof.talks for each in allowed):
        return []
    return [each for each in possible if each.proof.talks] or overlapping


@contextmanager
def _each_warning_once() -> Iterator[None]:
    """Staging a file again must not repeat its warnings."""
    given: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        known = record.getMessage() in given
        given.add(record.getMessage())
        return not known

    for logger in (clock.log, consolidation.log):
        logger.addFilter(is_new)
    try:
        yield
    finally:
        for logger in (clock.log, consolidation.log):
            logger.removeFilter(is_new)
