"""The mapping language: a TOML file that says which columns of an export mean what."""

import re
import tomllib
from collections.abc import Iterator
from functools import cache, cached_property
from importlib.resources import files
from typing import Annotated, Any, Literal, Self

import duckdb
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ..source.repairs import Repair
from .options import Strict, Style, Unit

Kind = Literal["calls", "intervals", "roster", "events"]

OUTCOMES = ("answered", "abandoned", "diverted", "menu", "blocked", "unknown")
IGNORE = "ignore"
MAX_LEG_PAUSE_S = 5  # a queue tries the next agent sooner than a caller can dial again

# Each kind's fields, by type. The first is the row's time.
FIELDS: dict[str, dict[str, str]] = {
    "calls": {
        "arrived_at": "time", "outcome": "word", "call_id": "text", "queue": "text", "agent": "text",
        "caller": "caller", "wait_s": "duration", "talk_s": "duration", "hold_s": "duration",
        "wrap_s": "duration", "menu_s": "duration", "priority": "integer", "updated_at": "time",
        "ring_s": "duration",
    },
    "intervals": {
        "interval_start": "time", "queue": "text", "calls": "count", "answered": "count",
        "abandoned": "count", "aht_s": "duration", "agents": "number", "interval_minutes": "count",
        "asa_s": "duration", "abandon_wait_s": "duration",
        # These are not stored, but give the others.
        "interval_end": "time", "talk_s": "duration", "hold_s": "duration", "wrap_s": "duration",
        "staffed_s": "total", "abandon_rate": "share", "answered_in_time": "count",
        "service_level": "share", "service_level_of": "count", "threshold_s": "duration",
    },
    "roster": {"start": "time", "end": "time", "agent": "text", "queue": "text"},
    "events": {
        "occurred_at": "time", "event": "word", "call_id": "text", "queue": "text", "agent": "text",
        "caller": "caller", "wait_s": "duration", "talk_s": "duration", "detail": "text",
        "ring_s": "duration", "duration_s": "duration",
    },
}  # fmt: skip
REQUIRED = {
    "calls": ("arrived_at", "outcome"),
    "intervals": ("interval_start", "calls"),
    "roster": ("start", "end", "agent"),
    "events": ("occurred_at", "event"),
}


def _text(value: Any) -> Any:
    return str(value).lower() if isinstance(value, bool | int | float) else value


@cache
def _pattern_checker() -> duckdb.DuckDBPyConnection:
    return duckdb.connect(config={"threads": 1})


def _pattern(pattern: str) -> str:
    try:
        with _pattern_checker().cursor() as connection:
            connection.execute("SELECT regexp_matches('', ?)", [pattern])
    except duckdb.Error as error:
        raise ValueError(f"not a regular expression ({str(error).rpartition('Error: ')[2]})") from None
    return pattern


def _heading(pattern: str) -> str:
    try:
        if re.compile(pattern).groups:
            return pattern
    except re.error as error:
        raise ValueError(f"not a regular expression ({error})") from None
    raise ValueError("put the heading's value in brackets, as in 'Queue: (.+)'")


OneOrMore = BeforeValidator(lambda value: value if isinstance(value, list) else [value])
Word = Annotated[str, BeforeValidator(_text)]
Words = Annotated[list[Word], OneOrMore]
Pattern = Annotated[str, AfterValidator(_pattern)]


class Check(Strict):
    """What a cell must be. A word or a list of words stands for `is`."""

    is_: Words | None = Field(None, alias="is")
    not_: Words | None = Field(None, alias="not")
    matches: Pattern | None = None
    empty: bool | None = None
    above: float | None = None
    below: float | None = None
    after: str | None = None
    """A column of times. `above` and `below` then limit the seconds from it to this column's time."""

    @model_validator(mode="before")
    @classmethod
    def _from_words(cls, value: Any) -> Any:
        return value if isinstance(value, dict) else {"is": value}


# Every check of one table must hold; of several tables, any one.
Condition = Annotated[list[dict[str, Check]], OneOrMore]


def _names_in(condition: Condition) -> Iterator[str]:
    for checks in condition:
        for name, check in checks.items():
            yield from filter(None, (name, check.after))


class Value(Strict):
    """One way to get a field. A string stands for `column`."""

    column: str | None = None
    value: Word | None = None
    join: list[str] = Field(default_factory=list)
    date: str | None = None
    month: str | None = None
    """The column of the month, where `date` holds only the day."""
    year: str | None = None
    """The column of the year, or the $setting that gives the year of the first date."""
    format: str | None = None
    unit: Unit | Literal["HHMM", "percent", "fraction"] | Annotated[str, Field(pattern=r"^\$")] | None = None
    from_: "Choices" = Field(default_factory=list, alias="from")
    to: "Choices" = Field(default_factory=list)
    add: "list[Choices]" = Field(default_factory=list)
    subtract: "list[Choices]" = Field(default_factory=list)
    per: "Choices" = Field(default_factory=list)
    extract: Pattern | None = None
    remove: Pattern | None = None
    blank: Words = Field(default_factory=list)
    when: Condition = Field(default_factory=list)

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"column": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        sources = sum(map(bool, (self.column, self.value is not None, self.join, self.from_ or self.to)))
        if sources > 1 or not (sources or self.add):
            raise ValueError("give one of column, value, join, add, or from and to")
        if bool(self.from_) != bool(self.to):
            raise ValueError("from and to go together")
        if (self.month or self.year) and not (self.date and self.month and self.year):
            raise ValueError("year, month and date go together")
        return self

    def names(self) -> Iterator[str]:
        """The columns and $settings that it uses."""
        yield from filter(None, (self.year, self.month, self.date, self.column, *self.join))
        yield from (text for text in (self.value, self.unit) if text and text.startswith("$"))
        for choices in (self.from_, self.to, *self.add, *self.subtract, self.per):
            yield from names_of(choices)
        yield from _names_in(self.when)


# The first of these that yields something is taken.
Choices = Annotated[list[Value], OneOrMore]
Value.model_rebuild()


def names_of(choices: Choices) -> list[str]:
    """The columns and $settings that any of the choices uses, in order."""
    return [name for choice in choices for name in choice.names()]


class FileLayout(Strict):
    """The [file] table: how the file is split into rows and cells."""

    header: list[str] | None = None
    """The column names of a file that has no header line."""
    header_rows: Literal[1, 2] = 1
    """2 if a row above the header groups its columns. Their names are then both, as in Wait time Average."""
    dates_across: bool = False
    """Whether there is a column for each date. Each cell becomes a row, with "Date in header" and "Value"."""
    delimiter: Annotated[str, Field(min_length=1, max_length=1)] | None = None
    quoted: bool = True
    ragged: bool = False
    """Whether rows may have fewer or more cells than there are columns."""
    records: str | None = None
    """The key of the list of records in a JSON object."""


class Detect(Strict):
    """The [detect] table: what tells this format from others with the same columns."""

    columns: list[str] = Field(default_factory=list)
    """Columns that must be there although no field uses them."""
    unless: list[str] = Field(default_factory=list)
    """Columns that show an export to be something else."""
    when: Condition = Field(default_factory=list)
    """What most of the first rows must satisfy."""


class Setting(Strict):
    """Something that differs from site to site. Without a default, the user must choose."""

    help: str
    choices: Words | None = None
    default: Word | None = None
    meanings: dict[str, str] = Field(default_factory=dict)
    """What each choice means, in a call centre's words."""
    unit_shown_by: list[str] = Field(default_factory=list)
    """For a default of milliseconds, the columns of calls' lengths that show if a file is in seconds."""


class Rejection(Strict):
    """Rows that can be read, but not trusted."""

    when: Condition
    reason: Annotated[str, Field(min_length=2)]


class Caution(Strict):
    """A warning that each load gives. One about the export's own columns or rows also reaches the report."""

    say: str
    when: Condition = Field(default_factory=list)
    """A test that some row must pass for it to apply."""
    unless: Words | None = None
    """Settings that each silence it once chosen, or columns that do by being there."""
    rows: int | None = None
    """The number of rows that an export must have for it to apply."""


class Legs(Strict):
    """Rows with the same `by` fields are one stay."""

    by: tuple[Literal["call_id", "caller", "queue"], ...] = ("call_id", "queue")
    """With `caller` for `call_id`, a caller's rows are one stay while they overlap or follow at once."""
    when: dict[Annotated[str, Field(pattern=r"^\$")], Word] = Field(default_factory=dict)
    """The values that $settings must have for rows to be merged."""
    wait: Literal["sum", "max", "first", "elapsed"] = "sum"


class Fields(Strict):
    """Where each field of a row comes from: of a whole mapping, or of one of its [[series]]."""

    fields: dict[str, Choices] = Field(default_factory=dict)
    answered_within: dict[Annotated[float, Field(ge=0)], Choices] = Field(default_factory=dict)
    """By wait in seconds, the calls answered within it."""
    answered_between: dict[Annotated[float, Field(ge=0)], Choices] = Field(default_factory=dict)
    """By wait in seconds, the calls answered within it but not within the one before."""
    left_within: dict[Annotated[float, Field(ge=0)], Choices] = Field(default_factory=dict)
    """By wait in seconds, the share of offered calls that were answered or abandoned within it."""
    abandoned_within: dict[Annotated[float, Field(ge=0)], Choices] = Field(default_factory=dict)
    """By wait in seconds, the calls abandoned within it, which are taken off `left_within`."""

    def names(self) -> Iterator[str]:
        """The columns and $settings that the fields use."""
        bands = (self.answered_within, self.answered_between, self.left_within, self.abandoned_within)
        for table in (self.fields, *bands):
            for choices in table.values():
                yield from names_of(choices)


@cache
def built_in_keys() -> dict[str, dict[str, Any]]:
    """The contents of each file in built_in/, by its stem."""
    paths = sorted(files(__package__).joinpath("built_in").iterdir(), key=lambda path: path.name)
    return {
        path.name.removesuffix(".toml"): tomllib.loads(path.read_text(encoding="utf-8"))
        for path in paths
        if path.name.endswith(".toml")
    }


def _extended(keys: dict[str, Any]) -> dict[str, Any]:
    """A mapping's keys over those of the built-in one that it `extends`. Tables merge one level deep."""
    if "extends" not in keys:
        return keys
    if str(keys["extends"]) not in built_in_keys():
        raise ValueError(f"extends names no built-in format. Use one of: {', '.join(built_in_keys())}")
    base = _extended(built_in_keys()[keys["extends"]])
    merged = {key: value for key, value in base.items() if key not in ("name", "title")}
    for key, value in keys.items():
        both_tables = isinstance(value, dict) and isinstance(merged.get(key), dict)
        merged[key] = merged[key] | value if both_tables else value
    del merged["extends"]
    return merged


class Mapping(Fields, Style):
    """One layout of export."""

    name: Annotated[str, Field(pattern=r"^[\w.-]+$")] = "mapping"
    title: str = ""
    kind: Kind = "calls"
    file: FileLayout = FileLayout()
    headings: dict[str, Annotated[str, AfterValidator(_heading)]] = Field(default_factory=dict)
    """Further columns, each given by the latest line above a row that matches its pattern."""
    repairs: dict[str, Repair] = Field(default_factory=dict)
    """By column, what to undo before its cells are read."""
    detect: Detect = Detect()
    optional: list[str] = Field(default_factory=list)
    """Columns that an export may lack. It must have all the others that the mapping names."""
    extras: dict[str, Choices] = Field(default_factory=dict)
    """Further fields, whose columns are optional. Adding one does not make loaded files load again."""
    unused: list[str] = Field(default_factory=list)
    """Columns that are known to change no figure."""
    lacks: dict[Literal["waits", "handle_times"], str] = Field(default_factory=dict)
    """What the layout never has, and where to get it."""
    aliases: dict[str, Words] = Field(default_factory=dict)
    outcomes: dict[
        Literal["answered", "abandoned", "diverted", "menu", "blocked", "unknown", "ignore"], Words
    ] = Field(default_factory=dict)
    events: dict[str, Words] = Field(default_factory=dict)
    extra_events: dict[str, Words] = Field(default_factory=dict, exclude=True)
    """Further events. Like `extras`, they are no part of a load's recipe."""
    keep: Condition = Field(default_factory=list)
    drop: Condition = Field(default_factory=list)
    reject: list[Rejection] = Field(default_factory=list)
    cautions: list[Caution] = Field(default_factory=list)
    legs: Legs | None = None
    series: list[Fields] = Field(default_factory=list)
    """The several rows that each row of a wide report holds."""
    sum_rows: bool = False
    """Whether rows of the same queue and interval add up, instead of contradicting each other."""
    empty_is_zero: bool = False
    """Whether a count that is empty, or a dash, is 0 instead of unknown."""
    settings: dict[str, Setting] = Field(default_factory=dict)
    reader: str | None = None
    assembler: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_base(cls, keys: Any) -> Any:
        return _extended(keys) if isinstance(keys, dict) else keys

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        known = self.field_types
        for part in self.parts():
            if unknown := [name for name in part.fields if name not in known]:
                raise ValueError(f"{unknown[0]} is not a field of {self.kind}. Use: {', '.join(known)}")
            if missing := [name for name in REQUIRED[self.kind] if not part.fields.get(name)]:
                raise ValueError(f"[fields] needs {missing[0]}. Name the column that holds it")
        used = {name for name in (*self._names(), *(self.legs.when if self.legs else ())) if name[:1] == "$"}
        if unset := used - {f"${key}" for key in self.settings}:
            raise ValueError(f"{min(unset)} is not declared. Add it to [settings]")
        if self.legs and (self.kind != "calls" or not ("call_id" in self.fields or "caller" in self.legs.by)):
            raise ValueError("[legs] merges calls by their call_id. Add that field")
        if (self.kind == "events") != (self.assembler is not None):
            raise ValueError('kind = "events" and assembler go together')
        return self

    def parts(self) -> list[Fields]:
        """The fields of each row that an input row yields."""
        shared = self.extras | self.fields
        return [part.model_copy(update={"fields": shared | part.fields}) for part in self.series or [self]]

    def is_optional(self, column: str) -> bool:
        """Whether an export may lack the column."""
        return column in self.optional or column not in self._required_names

    @cached_property
    def _required_names(self) -> set[str]:
        return {*self.model_copy(update={"extras": {}, "cautions": []})._names(), *self.detect.columns}

    @property
    def field_types(self) -> dict[str, str]:
        """The type of each field that this kind of export may have."""
        return FIELDS[self.kind]

    @property
    def time_field(self) -> str:
        """The field that holds a row's time."""
        return next(iter(self.field_types))

    def _names(self) -> Iterator[str]:
        yield from (name for part in self.parts() for name in part.names())
        rules = (*(rule.when for rule in self.reject), *(caution.when for caution in self.cautions))
        for condition in (self.keep, self.drop, self.detect.when, *rules):
            yield from _names_in(condition)

    @cached_property
    def columns(self) -> list[str]:
        """Every column that the mapping names."""
        names = (*self._names(), *self.detect.columns)
        return list(dict.fromkeys(name for name in names if not name.startswith("$")))


@cache
def built_in_mappings() -> tuple[Mapping, ...]:
    """The formats that ship with ccstats, in the order of their files' names."""
    return tuple(map(Mapping.model_validate, built_in_keys().values()))
