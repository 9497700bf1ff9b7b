"""Finds the reading of an export: a known layout's, a kept draft's or a new draft's, each tested."""

import json
import logging
import re
import tomllib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

from duckdb import DuckDBPyConnection
from pydantic import ValidationError

from ccstats.errors import InputError
from ccstats.notes import Note

from ..mapping.drafting.mapping import draft_mapping
from ..mapping.drafting.survey import profile
from ..mapping.layout import Layout
from ..mapping.schema import Mapping, built_in_mappings
from ..parse.detection import Match, UnknownLayout, detect
from ..parse.row_status import IS_REJECTED
from ..parse.staging import Locale
from ..source.export import Export
from .columns import field_sources, other_kinds, overlooked_columns, unused_columns
from .kept import Draft, KeptReadings
from .physical import REJECTED_OUTCOME
from .questions import Unanswered, sample_rows
from .totals import staged_totals
from .trials import Reading, Trials, with_answers

log = logging.getLogger(__name__)

_MAX_DRAFT_REJECT_SHARE = 0.1
_ENOUGH_ROWS = 1000  # a draft from fewer may not have met a transfer or an outbound call


class Unproved(InputError):
    """A reading failed a test that stops the load."""


@dataclass(frozen=True)
class Proved:
    """A reading that may be stored, and which is staged.

    Attributes:
        reading: The reading.
        warnings: Its failed tests, overlooked columns and assumptions.
        draft: Its mapping, if that is new.
    """

    reading: Reading
    warnings: tuple[Note, ...]
    draft: Draft | None = None


@dataclass
class Reader:
    """Reads exports one after another, and learns from each that is stored.

    Attributes:
        connection: Where to stage them.
        layouts: The layouts to try, other than drafts.
        locale: The workspace's settings.
        named: Whether the user named the one layout.
        kept: The workspace's drafts and answers.
        configure: Gives a drafted mapping the user's settings. If None, nothing is drafted.
        in_use: The formats that have earlier loads. Their defaults stand, so that all files are read alike.
        descriptions: How the first file of each new draft was read.
    """

    connection: DuckDBPyConnection
    layouts: Sequence[Layout]
    locale: Locale
    named: bool = False
    kept: KeptReadings = field(default_factory=KeptReadings)
    configure: Callable[[Mapping], Layout] | None = None
    in_use: frozenset[str] = frozenset()
    descriptions: dict[str, str] = field(default_factory=dict)
    _asked_about: dict[str, str] = field(default_factory=dict)

    def layout_of(self, format_name: str) -> Layout | None:
        """The layout that a file loaded under this name would now be read with."""
        layouts = (*self.layouts, *self._drafts())
        layout = next((each for each in layouts if self.named or each.name == format_name), None)
        return layout and self._answered(layout)

    def detect(self, export: Export) -> Match:
        """The known layout that fits, or else the kept draft that does. Raises UnknownLayout."""
        try:
            return detect(self.connection, export, self.layouts, named=self.named)
        except UnknownLayout as unknown:
            if not self._drafts():
                raise
            try:
                return detect(self.connection, export, self._drafts(), named=False)
            except UnknownLayout:
                raise unknown from None

    def read(self, export: Export, match: Match) -> Proved:
        """Stage the export with a layout that fits it. A kept draft gives way to a better one."""
        kept = self.kept.drafts.get(match.layout.name)
        if not match.layout.is_draft or kept is None or self.named:
            return self._prove(export, match, kept.text if kept and match.layout.is_draft else "")
        try:
            proved = self._prove(export, match, kept.text)
        except Unproved:
            return self.read_unknown(export)
        proof = proved.reading.proof
        is_outgrown = kept.rows < _ENOUGH_ROWS and proof.rows >= 2 * kept.rows
        has_new_columns = bool(unused_columns(proved.reading.staged.mapped, listed_too=False))
        kinds = other_kinds(proved.reading.staged.mapped)
        new_kinds = kinds - _named_in(kept.text, kinds)
        is_due = is_outgrown or has_new_columns or proof.rejected
        if not (is_due or new_kinds):
            return proved
        totals = staged_totals(self.connection, match.layout.mapping, self.locale.tau_s)
        text = self.draft(
            export, match.layout.name if is_outgrown and not has_new_columns else None, or_else=kept.text
        )
        has_new_kinds = bool(_named_in(text, new_kinds))
        if _is_same(text, kept.text) or not (is_due or has_new_kinds):
            return proved
        try:
            fresh = self.read_draft(export, text)
        except Unproved:
            if has_new_kinds:
                raise  # the kept draft would count them as calls
            return self._prove(export, match, kept.text)
        mapping = fresh.reading.match.layout.mapping
        differs = not totals.agrees_with(staged_totals(self.connection, mapping, self.locale.tau_s))
        is_better = differs and (is_outgrown or has_new_columns or has_new_kinds)
        if is_better or fresh.reading.proof.rejected < proof.rejected:
            return fresh
        return self._prove(export, match, kept.text)

    def read_unknown(self, export: Export, nearest: str | None = None) -> Proved:
        """Draft a mapping and stage the export with it. `nearest` says which known format almost fits."""
        text = self.draft(export)
        return self.read_draft(export, f"# Check: the file is {nearest}.\n{text}" if nearest else text)

    def draft(self, export: Export, name: str | None = None, *, or_else: str | None = None) -> str:
        """The text of a draft, under a name of its own unless it is one that was drafted before."""
        try:
            text = draft_mapping(export, profile(export), self.locale.zone).rstrip() + "\n"
            stem = tomllib.loads(text).get("name", "my-export")
        except InputError as error:
            if or_else:
                return or_else
            raise UnknownLayout(str(error)) from error
        earlier = {name: draft.text for name, draft in self.kept.drafts.items()} | self._asked_about
        if name is None and (same := next((each for each in earlier.values() if _is_same(each, text)), None)):
            return same
        taken = {*self._asked_about, *(layout.name for layout in self.layouts)}
        names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
        name = name or next(each for each in names if each not in taken and self.kept.is_free(each))
        return re.sub(r"(?m)^name = .*$", f'name = "{name}"', text, count=1)

    def match_draft(self, export: Export, text: str) -> Match:
        """The export's match with a draft of it."""
        try:
            layout = self._draft_layout(text)
        except ValidationError as error:
            problem = error.errors()[0]["msg"].removeprefix("Value error, ")
            raise UnknownLayout(
                f"{export.name}: unknown layout, and its draft is incomplete: {problem}. {_mend(export)}"
            ) from error
        return detect(self.connection, export, [layout], named=True)

    def read_draft(self, export: Export, text: str) -> Proved:
        """Stage the export with a draft, which must pass every test."""
        match = self.match_draft(export, text)
        try:
            proved = self._prove(export, match, text)
        except Unanswered:
            self._asked_about[match.layout.name] = text  # so that one answer serves a whole folder
            raise
        kept = self.kept.drafts.get(match.layout.name)
        return (
            proved
            if kept and kept.text == text
            else replace(proved, draft=Draft(text, proved.reading.proof.rows))
        )

    def learn(self, proved: Proved, description: str | None) -> None:
        """Keep the draft and the decisions of a reading that has been stored."""
        name = proved.reading.match.layout.name
        if proved.draft and description:
            self.kept.keep_draft(name, proved.draft)
            self.descriptions[name] = description
        else:
            for decision in _decisions(proved.reading):
                log.warning("%s Later %s files are read alike.", decision, name)
        self.kept.keep_answers(name, proved.reading.decided)

    def describe(self, export: Export, proved: Proved) -> str:
        """How the staged export is read with its new draft."""
        path = self.kept.path(proved.reading.match.layout.name)
        head = f"{export.name} is in no known format, so a mapping was drafted. It passed every test."
        lines = (f"  {line}" for line in self.account(proved.reading))
        return "\n".join([head, *lines, f"Later files are read alike. To change that, edit {path}."])

    def account(self, reading: Reading) -> Iterator[str]:
        """The source of each field, the unused columns, the decisions and the totals of a staged reading."""
        mapped = reading.staged.mapped
        mapping = mapped.layout.mapping
        yield "Fields:"
        yield from (f"  {name} from {', '.join(names)}" for name, names in field_sources(mapped).items())
        if unused := unused_columns(mapped, listed_too=True):
            yield f"Unused columns: {', '.join(unused.values())}"
        yield from _decisions(reading)
        yield f"Totals: {staged_totals(self.connection, mapping, self.locale.tau_s).describe()}"

    def best_reading(self, export: Export, match: Match) -> Reading:
        """Stage the best reading with this layout, whether or not it may be stored."""
        layout = self._answered(match.layout)
        trials = Trials(self.connection, export, replace(match, layout=layout), self.locale)
        is_new_draft = layout.is_draft and layout.name not in self.kept.drafts
        return trials.best(
            may_overrule=layout.is_draft or layout.name not in self.in_use, confirm=is_new_draft
        )

    def warnings(self, export: Export, reading: Reading, text: str) -> tuple[Note, ...]:
        """What is doubtful about a staged reading, whose draft is `text`. Raises Unproved if it must stop."""
        layout, proof = reading.match.layout, reading.proof
        doubts = (*proof.failures, *overlooked_columns(reading.staged.mapped))
        if layout.is_draft:
            if problems := [*doubts, *self._too_many_rejects(reading)]:
                raise Unproved(
                    f"{export.name}: unknown layout, and the mapping drafted for it fails a test, so none of "
                    f"it is stored. {' '.join(problems)} {_mend(export)}"
                )
            listed = overlooked_columns(reading.staged.mapped, listed_too=True)  # nobody has vouched for them
            return (*listed, *_assumptions(reading, text), *reading.staged.assumptions)
        if (lopsided := proof.failed(REJECTED_OUTCOME)) and layout.mapping in built_in_mappings():
            raise Unproved(self._what_became_of_them(export, reading, lopsided))
        return (*doubts, *reading.staged.assumptions)

    def _prove(self, export: Export, match: Match, text: str) -> Proved:
        reading = self.best_reading(export, match)
        return Proved(reading, self.warnings(export, reading, text))

    def _too_many_rejects(self, reading: Reading) -> Iterator[str]:
        proof = reading.proof
        if proof.rejected > _MAX_DRAFT_REJECT_SHARE * proof.rows and not proof.failed(REJECTED_OUTCOME):
            first = f"SELECT line, status FROM staged WHERE {IS_REJECTED} ORDER BY line LIMIT 1"
            [(line, reason)] = self.connection.execute(first).fetchall()
            yield f"{proof.rejected:,} of {proof.rows:,} rows cannot be read (line {line}: {reason})."

    def _what_became_of_them(self, export: Export, reading: Reading, failure: Note) -> str:
        rejected = f"SELECT row_no FROM staged WHERE {IS_REJECTED} ORDER BY row_no LIMIT 10"
        rows = [row for (row,) in self.connection.execute(rejected).fetchall()]
        return "\n".join(
            [
                f"{export.name}: none of it is stored. {failure} What became of these calls?",
                *sample_rows(reading.staged.mapped, rows),
                f'Mend the export, or write extends = "{reading.match.layout.name}" in a file my.toml '
                "and load with --format my.toml. That line alone loads the other rows, with a warning; below "
                'it, [outcomes] can say what a word means, as in abandoned = ["abandoned", "the word"].',
            ]
        )

    def _drafts(self) -> list[Layout]:
        if self.named or not self.configure:
            return []
        return [self._draft_layout(draft.text) for draft in self.kept.drafts.values()]

    def _draft_layout(self, text: str) -> Layout:
        mapping = Mapping.model_validate(tomllib.loads(text))
        return replace(self.configure(mapping) if self.configure else Layout(mapping), is_draft=True)

    def _answered(self, layout: Layout) -> Layout:
        return with_answers(layout, self.kept.answers.get(layout.name, {}))


def _is_same(one: str, other: str) -> bool:
    """Whether two drafts differ at most in their names and comments."""
    return tomllib.loads(one) | {"name": ""} == tomllib.loads(other) | {"name": ""}


def _named_in(text: str, words: set[str]) -> set[str]:
    """Those of the words that a draft's conditions list."""
    mapping = tomllib.loads(text)
    listed = json.dumps([mapping.get(key) for key in ("drop", "fields", "outcomes")]).lower()
    return {word for word in words if json.dumps(word).lower() in listed}


def _decisions(reading: Reading) -> Iterator[str]:
    settings = reading.match.layout.mapping.settings
    for key, value in reading.decided.items():
        meaning = settings[key].meanings.get(value, "").rstrip(".") if key in settings else ""
        yield f'The data shows that {key} = "{value}"' + (f": {meaning}." if meaning else ".")


def _mend(export: Export) -> str:
    return (
        f"Run `{export.inspect_command}` with --save my.toml, correct that mapping, and load with "
        "--format my.toml. If the reading is right as it is, that loads it with a warning."
    )


def _assumptions(reading: Reading, text: str) -> Iterator[Note]:
    """A draft's `# Check:` comments, and the defaults that it is read with."""
    for check in re.findall(r"(?m)^# Check: (.+)$", text):
        yield Note("assumed", f"Assumed: {check}")
    layout = reading.match.layout
    for key, setting in layout.mapping.settings.items():
        if setting.default is not None and key not in layout.chosen | reading.answers:
            meaning = setting.meanings.get(setting.default, setting.default).rstrip(".")
            yield Note(
                "assumed",
                f"{setting.help} Assumed: {meaning}. If not, set {key} under {layout.config_table} in "
                "ccstats.toml.",
            )
