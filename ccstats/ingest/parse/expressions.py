"""Compiles a mapping's values and conditions to SQL, with the reason for each way that a row can fail."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NoReturn

from ccstats.errors import InputError

from ..mapping.schema import Check, Choices, Condition, Value
from ..source import values
from ..sql_text import case, literal
from . import cells, clock, date_parts
from .mapped_table import MappedTable

Fault = tuple[str, str]
"""SQL for when a row is bad, and for why."""

_TYPES = {"time": "TIMESTAMPTZ", "text": "VARCHAR", "word": "VARCHAR", "caller": "VARCHAR"}
_NOUNS = {"time": "a date and time", "duration": "a duration", "total": "a duration"}
_ROUNDING_S = 2


def sql_type(kind: str) -> str:
    """The SQL type of a field of this kind."""
    return _TYPES.get(kind, "DOUBLE")


@dataclass(frozen=True)
class Expression:
    """SQL for one value of a row.

    Attributes:
        sql: The value.
        faults: The ways in which reading it can fail.
        local: For a time, the instant that was read from a clock without an offset, before anything was
            added.
        source: For a word, the text that it was read from.
    """

    sql: str
    faults: tuple[Fault, ...] = ()
    local: str = "NULL"
    source: str = "NULL"

    def only_if(self, condition: str) -> "Expression":
        """The same where the SQL `condition` holds, and elsewhere NULL and without faults."""
        return Expression(
            case([(condition, self.sql)]),
            _only_when(self.faults, condition),
            case([(condition, self.local)]),
            case([(condition, self.source)]),
        )


def _only_when(faults: Iterable[Fault], condition: str) -> tuple[Fault, ...]:
    return tuple((case([(condition, when)], "false"), why) for when, why in faults)


class Compiler:
    """Turns a mapping's values into SQL. Each step is named in a subquery, so a cell is parsed only once."""

    def __init__(self, mapped: MappedTable, zone: str) -> None:
        self.mapped, self.zone = mapped, zone
        self._names: dict[str, str] = {}
        self._depths: dict[str, int] = {}

    def name(self, sql: str) -> str:
        """A name for the value of `sql`, which may use earlier names."""
        if re.fullmatch(r"\w+", sql):
            return sql
        if sql not in self._names:
            used = (self._depths.get(name, -1) for name in re.findall(r"\bv\d+\b", sql))
            self._names[sql] = name = f"v{len(self._names)}"
            self._depths[name] = max(used, default=-1) + 1
        return self._names[sql]

    def select(self, columns: str, rows: str) -> str:
        """A SELECT of `columns` from `rows`, in which every name given so far is defined."""
        for depth in range(max(self._depths.values(), default=-1) + 1):
            step = ", ".join(
                f"{sql} AS {name}" for sql, name in self._names.items() if self._depths[name] == depth
            )
            rows = f"(SELECT *, {step} FROM {rows})"
        return f"SELECT {columns} FROM {rows}"

    def field(self, choices: Choices, kind: str) -> Expression | None:
        """Compile a field to its first choice that is not NULL; None if the export has none of them."""
        found = [expression for value in choices if (expression := self._value(value, kind))]
        if not found:
            return None
        first, *others = (replace(expression, sql=self.name(expression.sql)) for expression in found)
        for other in others:
            absent = f"{first.sql} IS NULL"
            first = Expression(
                self.name(f"coalesce({first.sql}, {other.sql})"),
                first.faults + _only_when(other.faults, absent),
                case([(absent, other.local)], first.local),
                case([(absent, other.source)], first.source),
            )
        return first

    def _value(self, value: Value, kind: str) -> Expression | None:
        applies = self.condition(value.when) if value.when else "true"
        if applies in (None, "false") or not self._has(value.column, value.date, *value.join):
            return None
        if not self._has(value.month, None if (value.year or "").startswith("$") else value.year):
            return None
        base = self._base(value, kind, str(applies))
        if base is None and (value.column or value.from_ or value.value is not None):
            return None
        if value.add or value.subtract or value.per:
            base = self._arithmetic(base, value, kind)
        return base if base is None or applies == "true" else base.only_if(str(applies))

    def _has(self, *names: str | None) -> bool:
        return all(name in self.mapped.places for name in names if name)

    def _setting(self, text: str) -> str:
        return self.mapped.layout.setting(text[1:]) if text.startswith("$") else text

    def _base(self, value: Value, kind: str, applies: str) -> Expression | None:
        if value.from_:
            return self._between(value) if kind == "duration" else self._refuse("from and to give a duration")
        if value.join:
            parts = ", ".join(self._text(Value(column=name)) for name in value.join)
            joined = self.name(f"nullif(concat_ws('-', {parts}), '')")
            return Expression(joined) if kind == "text" else self._refuse("join gives text")
        if value.column is None and value.value is None:
            return None
        if kind in ("text", "caller"):
            return Expression(self._text(value, applies))
        if kind == "word":
            cell, sample = self._cell(value)
            return Expression(f"nullif({self.name(cells.code(cell, sample))}, '')", source=cell)
        if kind == "share":
            return self._share(value, applies)
        return self._time(value) if kind == "time" else self._amount(value, kind, applies)

    def _refuse(self, fact: str) -> NoReturn:
        raise InputError(
            f"The mapping {self.mapped.layout.name} cannot be used: {fact}. Correct its [fields]."
        )

    def _cell(self, value: Value, applies: str = "true") -> tuple[str, list[str]]:
        """The SQL of a value's raw text, and a sample of it. Where it does not apply, no text is parsed."""
        if value.column is None:
            constant = self._setting(value.value or "")
            return f"{literal(constant)}::VARCHAR", [constant]
        place = self.mapped.places[value.column]
        cell, sample = f"c{place}", self.mapped.sample(place)
        if applies != "true":
            cell = self.name(case([(applies, cell)]))
        if value.remove:
            cell = self.name(f"regexp_replace({cell}, {literal(value.remove)}, '', 'g')")
        if value.extract:
            cell = self.name(f"regexp_extract({cell}, {literal(value.extract)}, {int('(' in value.extract)})")
        if value.blank:
            cell = self.name(cells.unless_blank(f"trim({cell})", value.blank))
        return cell, sample

    def _text(self, value: Value, applies: str = "true") -> str:
        if value.column is None:
            return f"nullif({self._cell(value)[0]}, '')"
        return self.name(cells.unless_blank(self.name(cells.text(*self._cell(value, applies)))))

    def _unreadable(self, parsed: str, cell: str, column: str | None, noun: str) -> Fault:
        bad = case([(f"{parsed} IS NULL AND {cell} IS NOT NULL", f"NOT {cells.is_empty(cell)}")], "false")
        subject = column or "the value"
        return bad, literal(f"{subject} is not {noun}: ") + f" || {cells.quoted_for_reject(cell)}"

    def _amount(self, value: Value, kind: str, applies: str = "true") -> Expression:
        cell, sample = self._cell(value, applies)
        mapped = self.mapped
        mark = mapped.decimal_mark if value.column else "."
        if kind in ("duration", "total"):
            place, is_total = mapped.places.get(value.column or ""), bool(value.per) or kind == "total"
            named = self._setting(value.unit) if value.unit else None
            unit = named or (mapped.unit(place, is_total=is_total) if place is not None else "seconds")
            if unit not in values.UNIT_SECONDS:
                self._refuse(f"{unit} is not one of {', '.join(values.UNIT_SECONDS)}")
            sql = cells.duration(
                cell, sample, unit, mark, mapped.layout.resolved_style.clock_durations or "MM:SS"
            )
        else:
            sql = cells.number(cell, mark)
        parsed = self.name(sql)
        fault = self._unreadable(parsed, cell, value.column, _NOUNS.get(kind, "a number"))
        is_zero_if_empty = kind == "count" and mapped.layout.mapping.empty_is_zero
        return Expression(f"coalesce({parsed}, 0)" if is_zero_if_empty else parsed, (fault,))

    def _share(self, value: Value, applies: str) -> Expression:
        """A fraction. Without a unit or a % sign, the column's typical value shows if it is in percent."""
        cell, _ = self._cell(value, applies)
        number = self.name(cells.share_number(cell))
        unit = self._setting(value.unit) if value.unit else None
        if unit not in (None, "percent", "fraction"):
            self._refuse("the unit of a share is percent or fraction")
        if unit is None and value.column:
            unit = self.mapped.share_unit(self.mapped.places[value.column])
        scale = case([(f"contains({cell}, '%')", "100")], "100" if unit == "percent" else "1")
        return Expression(f"{number} / {scale}", (self._unreadable(number, cell, value.column, "a share"),))

    def _time(self, value: Value) -> Expression:
        if value.date and value.month and value.year:
            day, text = date_parts.midnight(self.mapped, value.year, value.month, value.date)
            day = self.name(day)
            return self._on_day(day, self._unreadable(day, text, value.date, "a date"), value)
        if value.date and value.column and self.mapped.holds_dates(self.mapped.places[value.column]):
            value = value.model_copy(update={"date": None, "format": None})
        cell, sample = self._cell(Value(column=value.date) if value.date else value)
        if values.are_ranges(sample):
            cell = self.name(f"regexp_replace({cell}, {literal(values.RANGE_END)}, '')")
        order = self.mapped.date_order
        zoned = [(self.name(fits), sql) for fits, sql in cells.zoned_shapes(cell, sample, value.format)]
        clock_time = self.name(cells.local_clock(cell, sample, zoned, order, value.format))
        if not value.date:
            instant = self.name(cells.instant(cell, clock_time, zoned, order, value.format, self.zone))
            local = self.name(clock.to_instant(clock_time, self.zone))
            parsed = self.name(f"coalesce({local}, {instant})")
            noun = _NOUNS["time"]
            if sample and values.has_ambiguous_zone(sample[0]):
                noun = f"a time of {self.zone} (set export_timezone to the zone that it abbreviates)"
            return Expression(parsed, (self._unreadable(parsed, cell, value.column, noun),), local)
        return self._on_day(clock_time, self._unreadable(clock_time, cell, value.date, "a date"), value)

    def _on_day(self, day: str, fault: Fault, value: Value) -> Expression:
        """The value's time of day on the `day`, which can have the `fault`."""
        seconds = self._time_of_day(value)
        local = self.name(clock.to_instant(clock.plus(f"date_trunc('day', {day})", seconds.sql), self.zone))
        return Expression(local, (fault, *seconds.faults), local)

    def _time_of_day(self, value: Value) -> Expression:
        if value.unit and value.unit != "HHMM":
            seconds = self._amount(value, "duration")
            if divisor := self.field(value.per, "number"):
                return replace(seconds, sql=f"{seconds.sql} / nullif({divisor.sql}, 0)")
            return seconds
        cell, _ = self._cell(value)
        parsed = self.name(cells.packed_time_of_day(cell) if value.unit else cells.time_of_day(cell))
        return Expression(parsed, (self._unreadable(parsed, cell, value.column, "a time of day"),))

    def _between(self, value: Value) -> Expression | None:
        """The seconds between two times. Times of day alone are taken to be less than a day apart."""
        bare = [end for end in value.from_ + value.to if self._is_bare_clock(end)]
        if bare:
            start, end = (self._clock_choices(choices) for choices in (value.from_, value.to))
        else:
            start, end = self.field(value.from_, "time"), self.field(value.to, "time")
        if start is None or end is None:
            return None
        if bare:
            seconds = f"({end.sql} - {start.sql} + {86400 + _ROUNDING_S}) % 86400 - {_ROUNDING_S}"
        else:
            seconds = clock.seconds_between(start.sql, end.sql, start.local, end.local, self.zone)
        return Expression(self._without_rounding(seconds), start.faults + end.faults)

    def _is_bare_clock(self, value: Value) -> bool:
        place = self.mapped.places.get(value.column or "")
        return place is not None and not value.date and self.mapped.holds_clocks(place)

    def _clock_choices(self, choices: Choices) -> Expression | None:
        found = []
        for value in choices:
            if self._is_bare_clock(value):
                found.append(self._time_of_day(value))
            elif time := self.field([value], "time"):
                found.append(replace(time, sql=f"epoch(timezone({literal(self.zone)}, {time.sql})::TIME)"))
        if not found:
            return None
        faults = tuple(fault for expression in found for fault in expression.faults)
        return Expression(self.name(f"coalesce({', '.join(each.sql for each in found)})"), faults)

    def _without_rounding(self, seconds: str) -> str:
        """Make a slightly negative duration 0: it is the difference of two times that were each rounded."""
        seconds = self.name(seconds)
        return case([(f"{seconds} BETWEEN -{_ROUNDING_S} AND 0", "0")], seconds)

    def _arithmetic(self, base: Expression | None, value: Value, kind: str) -> Expression | None:
        if sql_type(kind) == "VARCHAR":
            self._refuse("add, subtract and per are for times and numbers")
        term_kind = "duration" if kind == "time" else kind
        added, taken = (
            [term for choices in terms if (term := self.field(choices, term_kind))]
            for terms in (value.add, value.subtract)
        )
        if base is None and (not added or kind == "time"):
            return None
        terms = [f"coalesce({term.sql}, 0)" for term in added] + [
            f"-coalesce({term.sql}, 0)" for term in taken
        ]
        change = " + ".join(terms) or "0"
        faults = (*(base.faults if base else ()), *(fault for term in added + taken for fault in term.faults))
        if base is None:
            sql = case([(f"coalesce({', '.join(term.sql for term in added)}) IS NOT NULL", change)])
        elif kind == "time":
            return Expression(clock.later(base.sql, change), faults, base.local)
        else:
            sql = f"{base.sql} + {change}"
        if taken and kind == "duration":
            sql = self._without_rounding(sql)
        if value.per:
            divisor = self.field(value.per, "number")
            if divisor is None:
                return None
            sql = f"({sql}) / nullif({divisor.sql}, 0)"
            return Expression(f"round({sql})" if kind == "count" else sql, faults + divisor.faults)
        return Expression(sql, faults)

    def condition(self, condition: Condition, *, if_absent: str | None = None) -> str | None:
        """Compile a condition to SQL that is never NULL; None if the export lacks the columns to test it.

        A check of an absent column counts as the SQL `if_absent`. If that is None, the check's whole table is
        left out.
        """
        alternatives = []
        for checks in condition:
            tests = [self._check(name, check) or if_absent for name, check in checks.items()]
            if None not in tests and "false" not in tests:
                alternatives.append("(" + (" AND ".join(map(str, tests)) or "true") + ")")
        # Only within a CASE does DuckDB skip the tests that cannot change a row's answer.
        return self.name(case([(" OR ".join(alternatives), "true")], "false")) if alternatives else None

    def _check(self, name: str, check: Check) -> str | None:
        if name.startswith("$"):
            key = values.code_key(self._setting(name))
            wanted = check.is_ is None or key in map(values.code_key, check.is_)
            return str(wanted and key not in map(values.code_key, check.not_ or [])).lower()
        if not self._has(name, check.after):
            return None
        cell, sample = self._cell(Value(column=name))
        tests = []
        for words, sign in ((check.is_, ""), (check.not_, "NOT ")):
            if words is not None:
                tests.append(
                    sign + cells.equals_any(self.name(cells.code(cell, sample)), map(values.code_key, words))
                )
        if check.matches is not None:
            tests.append(f"regexp_matches(coalesce(trim({cell}), ''), {literal(check.matches)})")
        if check.empty is not None:
            tests.append(f"{cells.is_empty(cell)} = {check.empty}")
        for limit, sign in ((check.above, ">"), (check.below, "<")):
            if limit is not None:
                tests.append(f"coalesce({self._checked_seconds(name, check)} {sign} {limit}, false)")
        return "(" + (" AND ".join(tests) or "true") + ")"

    def _checked_seconds(self, name: str, check: Check) -> str:
        """What a check's `above` and `below` limit."""
        source = {"from": check.after, "to": name} if check.after else {"column": name, "unit": "seconds"}
        amount = self.field([Value.model_validate(source)], "duration")
        return amount.sql if amount else "NULL"
