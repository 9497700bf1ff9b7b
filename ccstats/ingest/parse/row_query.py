"""The query that turns an export's cells into fields, and decides each row's status."""

from itertools import accumulate

from ccstats.errors import InputError

from ..mapping.schema import IGNORE, OUTCOMES, REQUIRED, Choices, Fields, names_of
from ..source import values
from ..source.table import WRONG_WIDTH
from ..sql_text import case, literal, literals
from . import caller_numbers, cells, interval_figures, non_data_rows
from .expressions import Compiler, Expression, Fault, sql_type
from .mapped_table import MappedTable
from .row_status import FILTERED, NO_WAIT

DEFAULT_QUEUE = "main"
_MAX_DURATION_S = 7 * 86400
_MAX_COUNT = 100_000_000
_MAX_SHARE = 1.5  # calls answered in one interval may have been offered in the one before


class RowQuery:
    """The SELECT that turns a table's cells into one kind's fields. Those that it lacks are left out."""

    def __init__(self, mapped: MappedTable, part: Fields, zone: str) -> None:
        self.mapped, self.part, self.mapping = mapped, part, mapped.layout.mapping
        self.compiler = Compiler(mapped, zone)
        self.types = self.mapping.field_types
        self.time = self.mapping.time_field
        compiled = {
            name: self.compiler.field(part.fields.get(name, []), kind) for name, kind in self.types.items()
        }
        self.fields = {name: expression for name, expression in compiled.items() if expression}
        for name in REQUIRED[self.mapping.kind]:
            if name not in self.fields:
                raise InputError(
                    f"{mapped.name} has no column for {name}. Export {first_column(part.fields[name])}."
                )
        self.columns = {name: expression.sql for name, expression in self.fields.items()}
        self.faults: list[Fault] = []
        self.filters: list[str] = []
        self._is_of_states = self.mapping.assembler == "states"

    def sql(self, titles: tuple[str, ...], country_code: str | None, tau_s: float, queue: str | None) -> str:
        """The query.

        Args:
            titles: The lines above the header. Rows that repeat one are filtered.
            country_code: The dialling code of callers' national numbers.
            tau_s: The threshold of a service level for which the export gives none.
            queue: The queue of calls and intervals, if the export has no column for it.
        """
        self._refuse_dates_without_times()
        self._add_filters()
        for name, expression in self.fields.items():
            self._check(name, self.types[name], expression)
        if self.mapping.kind == "calls":
            self._require_waits()
        if self.mapping.kind == "intervals":
            self.columns.setdefault("interval_minutes", "NULL::DOUBLE")
            self._add_bands(tau_s)
            self.columns |= interval_figures.derived(self.columns, tau_s)
        if self.mapping.kind == "roster":
            self._check_shift()
        if "caller" in self.columns:
            self.columns["caller"] = caller_numbers.normalised(
                self.columns["caller"], country_code, self.compiler.name
            )
        queue = self.columns.get("queue", f"{literal(queue)}::VARCHAR")
        self.columns["queue"] = (
            f"coalesce({queue}, '{DEFAULT_QUEUE}')" if self.mapping.kind in ("calls", "intervals") else queue
        )
        self.columns["local_at"] = f"({self.fields[self.time].local})::TIMESTAMPTZ"
        self.columns["status"] = self._status(titles)
        columns = ", ".join(f'{sql} AS "{name}"' for name, sql in self.columns.items())
        return self.compiler.select(f"{columns}, line", self.mapped.table.rows)

    def _add_filters(self) -> None:
        if keep := self.compiler.condition(self.mapping.keep, if_absent="true"):
            self.filters.append(f"NOT {keep}")
        if drop := self.compiler.condition(self.mapping.drop):
            self.filters.append(drop)
        for rule in self.mapping.reject:
            if applies := self.compiler.condition(rule.when):
                self.faults.append((applies, literal(rule.reason)))

    def _check(self, name: str, kind: str, expression: Expression) -> None:
        """Add the faults of one field: unreadable, empty although required, or out of range."""
        sql = expression.sql
        self.faults += expression.faults
        if kind == "word":
            self._translate(name, expression)
            return
        if name in REQUIRED[self.mapping.kind] or (name == "agent" and self._is_of_states):
            self.faults.append((f"{sql} IS NULL", literal(f"{name} is empty")))
        if kind == "time":
            plausible = f"epoch_us({sql}) BETWEEN 315532800e6 AND 4102444800e6"
            self.faults.append(
                (f"NOT (isfinite({sql}) AND {plausible})", literal(f"{name} is not between 1980 and 2100"))
            )
        elif sql_type(kind) == "DOUBLE":
            most, limit = (
                (_MAX_DURATION_S, "longer than a week") if kind == "duration" else (_MAX_COUNT, "too large")
            )
            bound = _MAX_SHARE if kind == "share" else most
            if kind != "integer":
                self.faults.append((f"{sql} < 0", f"'{name} is negative: ' || {sql}"))
            self.faults.append((f"abs({sql}) > {bound}", literal(f"{name} is {limit}")))
            if kind in ("count", "integer"):
                self.faults.append((f"{sql} <> round({sql})", f"'{name} is not a whole number: ' || {sql}"))

    def _translate(self, name: str, word: Expression) -> None:
        """Turn the export's words into ours. An unlisted outcome or state is rejected, an event ignored."""
        lists: dict[str, list[str]] = dict(
            self.mapping.extra_events | self.mapping.events
            if name == "event"
            else self.mapping.outcomes.items()
        )
        meanings = {
            outcome: outcome for outcome in (*lists, IGNORE, *(OUTCOMES if name == "outcome" else ()))
        }
        meanings = {values.code_key(key): meaning for key, meaning in meanings.items()}
        meanings |= {values.code_key(text): meaning for meaning, texts in lists.items() for text in texts}
        otherwise = literal(meanings.pop("*", IGNORE if name == "event" and not self._is_of_states else None))
        branches = [(f"{word.sql} IS NULL", literal(meanings.pop("", None)))]
        branches += [(f"{word.sql} = {literal(key)}", literal(meaning)) for key, meaning in meanings.items()]
        self.columns[name] = meaning = self.compiler.name(case(branches, otherwise))
        if name == "outcome":  # one byte a row instead of sixteen
            self.columns[name] = f"try_cast({meaning} AS ENUM ({literals(OUTCOMES)}))"
        self.filters.append(f"{meaning} = '{IGNORE}'")
        unlisted = (
            f"'{name} ' || {cells.quoted_for_reject(word.source)} || ' is not known; "
            f"list it in the mapping''s [{name}s]'"
        )
        self.faults.append(
            (f"{meaning} IS NULL", case([(f"{word.sql} IS NULL", literal(f"{name} is empty"))], unlisted))
        )

    def _require_waits(self) -> None:
        """Reject an answered or abandoned call without a wait if others have one: it would skew the KPIs."""
        names = names_of(self.part.fields.get("wait_s", []))
        places = [self.mapped.places[name] for name in names if name in self.mapped.places]
        if "wait_s" in self.fields and any(map(self.mapped.sample, places)):
            outcome = cells.equals_any(self.columns["outcome"], ("answered", "abandoned"))
            self.faults.append((f"{self.columns['wait_s']} IS NULL AND {outcome}", literal(NO_WAIT)))

    def _add_bands(self, tau_s: float) -> None:
        """Add the lists of waits and of the calls answered within each."""
        part = self.part
        counts = self._bands(part.answered_within or part.answered_between, "count")
        if part.answered_between and not part.answered_within:
            sums = dict(zip(counts, accumulate(counts.values(), "{} + {}".format), strict=True))
            counts = sums if len(counts) == len(part.answered_between) else {}
        shares = self._bands(
            {wait_s: each for wait_s, each in part.left_within.items() if wait_s not in counts}, "share"
        )
        abandons = self._bands({wait_s: part.abandoned_within.get(wait_s, []) for wait_s in shares}, "count")
        for wait_s, share in shares.items():
            count = interval_figures.less_abandons(self.columns, wait_s, share, abandons.get(wait_s), counts)
            counts[wait_s] = self.compiler.name(count)
        is_exact = tau_s in abandons or (tau_s in counts and tau_s not in shares)
        self.columns["is_band_estimated"] = str(not is_exact and shares.keys() > abandons.keys())
        self.columns["band_waits"] = f"{sorted(counts)}::DOUBLE[]"
        self.columns["band_counts"] = f"[{', '.join(counts[wait_s] for wait_s in sorted(counts))}]::DOUBLE[]"

    def _bands(self, bands: dict[float, Choices], kind: str) -> dict[float, str]:
        """By wait, the SQL of each count or share that the export has."""
        found = {}
        for wait_s, choices in sorted(bands.items()):
            if expression := self.compiler.field(choices, kind):
                self._check(f"the {kind} for {wait_s:g} s", kind, expression)
                found[wait_s] = expression.sql
        return found

    def _check_shift(self) -> None:
        """Let a shift that ends before it starts end on the next day, and reject impossible ones."""
        start, end = self.columns["start"], self.columns["end"]
        if any(choice.date in self.mapped.places for choice in self.part.fields["end"]):
            zone = literal(self.compiler.zone)
            next_day = f"timezone({zone}, timezone({zone}, {end}) + INTERVAL 1 DAY)"
            self.columns["end"] = end = self.compiler.name(case([(f"{end} < {start}", next_day)], end))
        self.faults.append((f"{end} <= {start}", "'the shift does not end after it starts'"))
        self.faults.append(
            (f"epoch({end}) - epoch({start}) > {_MAX_DURATION_S}", "'the shift is longer than a week'")
        )

    def _refuse_dates_without_times(self) -> None:
        choice = next(
            each
            for each in self.part.fields[self.time]
            if each.column in self.mapped.places or not each.column
        )
        if self.mapping.kind == "intervals" or choice.date or not choice.column or choice.add:
            return
        sample = self.mapped.sample(self.mapped.places[choice.column])
        moments = filter(
            None, (values.parse_moment(cell, self.mapped.date_order, choice.format) for cell in sample)
        )
        first = next(moments, None)
        if first and not first.has_time and not any(moment.has_time for moment in moments):
            raise InputError(
                f"{self.mapped.name}: {choice.column} holds dates without times, such as {sample[0]}. "
                "Export the "
                "time too; if it has a column of its own, `ccstats inspect` drafts a mapping that joins them."
            )

    def _status(self, titles: tuple[str, ...]) -> str:
        """SQL for a row's status: the first of non-data, damaged, filtered or faulty that applies."""
        header, time = self.mapped.table.header, self.fields[self.time].sql
        places = sorted({0, min(1, len(header) - 1), *self.mapped.places.values()})
        row = "concat_ws(chr(31), " + ", ".join(f"coalesce(c{place}, '')" for place in places) + ")"
        could_be_non_data = f"{time} IS NULL AND coalesce(starts_with(fault, '{WRONG_WIDTH}'), true)"
        known = (
            non_data_rows.SEPARATOR.join(texts) for texts in ([header[place] for place in places], titles)
        )
        kind = self.compiler.name(
            case([(could_be_non_data, f"ccstats_classify_row({row}, {', '.join(map(literal, known))})")])
        )
        branches = [
            (f"{kind} = '{non_data_rows.NON_DATA}'", literal(FILTERED)),
            (f"{kind} IS NOT NULL", kind),
            ("fault IS NOT NULL", "fault"),
            *((unwanted, literal(FILTERED)) for unwanted in self.filters),
            *self.faults,
        ]
        return f"{case(branches)}::VARCHAR"


def first_column(choices: Choices) -> str | None:
    """The first column that the choices name, if any."""
    return next((name for name in names_of(choices) if not name.startswith("$")), None)
