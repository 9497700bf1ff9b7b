"""What each column of an unknown export looks like: the words of its name, and the shape of its values."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from itertools import islice
from typing import Any

from ...source import values
from . import vocabulary as words

_SHAPE_ROWS = 300
_EPOCH = datetime(1970, 1, 1)
_NO_TIME = re.compile(r"[0:./ TZ-]+|(1970-01-01|1900-01-01|1899-12-30|0001-01-01|01[./]01[./]19[07]0).*")
_CLOCK_MARK = re.compile(r":|^\d\d?(\.\d\d\.|h)\d\d$")
_EVENTS = "|".join((words.STARTED, words.ANSWERED_AT, words.ENDED, words.TRANSFERRED))
DURATIONS = "|".join(
    (
        "aban",
        *words.WAIT,
        *words.TALK,
        words.HANDLE,
        words.HOLD,
        words.WRAP,
        words.MENU,
        words.RING,
        words.TOTAL,
    )
)


@dataclass(frozen=True, eq=False)
class Column:
    """A column of an unknown export: its `name`, and its first `cells`."""

    name: str
    cells: list[str]

    @cached_property
    def words(self) -> list[str]:
        """The words of its name, in lower case."""
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self.name).replace("%", " pct ")
        return re.findall(r"[^\W_]+", values.normalise(spaced))

    @cached_property
    def filled(self) -> list[str]:
        """The cells that are not empty."""
        return [cell.strip() for cell in self.cells if not values.is_empty(cell)]

    @cached_property
    def counts(self) -> Counter[str]:
        """How often each value occurs."""
        return Counter(self.filled)

    def is_named(self, pattern: str) -> bool:
        """Whether a word of the name, or a run of its words, starts as `pattern` does."""
        return re.search(rf"\b({pattern})", " ".join(self.words)) is not None

    @cached_property
    def no_times(self) -> list[str]:
        """The values, such as 0 or 0000-00-00, that would stand for "never" in a column of times."""
        return [cell for cell in self.counts if _NO_TIME.fullmatch(cell)]

    @cached_property
    def _shown(self) -> list[str]:
        """The first cells that show the column's shape."""
        cells = list(islice((cell for cell in self.filled if not _NO_TIME.fullmatch(cell)), _SHAPE_ROWS))
        is_timed = cells and len(cells[0]) > 9 and moment_in(cells[0])
        return cells if is_timed else self.filled[:_SHAPE_ROWS]

    def _mostly(self, test: Callable[[str], object]) -> bool:
        cells = self._shown
        return sum(bool(test(cell)) for cell in cells) >= max(1, 0.7 * len(cells))

    @cached_property
    def shape(self) -> str:
        """moment, date, clock (a time of day or a duration), number, duration, text or empty."""
        if not self.filled:
            return "empty"
        is_number = self._mostly(lambda cell: values.parse_number(cell, ".") is not None)
        if values.are_ranges(self.filled) and moment_in(re.sub(values.RANGE_END, "", self.filled[0])):
            return "moment"
        if self._mostly(moment_in) and (not is_number or self._is_named_as_time):
            moments = filter(None, map(moment_in, self._shown))
            return "moment" if any(moment.has_time for moment in moments) else "date"
        if is_number:
            return "number"
        if self._mostly(lambda cell: _CLOCK_MARK.search(cell) and values.parse_clock(cell) is not None):
            return "clock"
        return "duration" if self._mostly(lambda cell: _seconds(cell) is not None) else "text"

    @property
    def _is_named_as_time(self) -> bool:
        is_epoch = len(self._shown[0]) > 9 and not self.is_named(r"by\b|to\b|id\b|num")
        if self.is_named(_COUNTED_TIME) or (is_epoch and self.is_named(_EVENTS)):
            return True
        # Telephone numbers of ten digits would be epochs all over the decades.
        years = {moment.clock.year for moment in map(moment_in, self._shown) if moment}
        is_number = self.is_named(
            "|".join((*words.CALLER, *words.CALL_ID, words.NO_FIGURE, r"\w*id$|dst|dest"))
        )
        return is_epoch and not is_number and len(years) <= 2 and len(set(self._shown)) >= 10

    @cached_property
    def is_flag(self) -> bool:
        """Whether it holds only words for yes and no."""
        is_short = 0 < len(self.counts) <= 6
        keys = set(map(values.code_key, self.counts)) if is_short else set()
        # O and S are oui and si only beside N: they also stand for outbound and sortant.
        return is_short and keys <= {*words.YES, *words.NO} and ("n" in keys or not keys & {"o", "s"})

    def amount(self, row: int) -> float | None:
        """A row's number or seconds."""
        return _seconds(self.cells[row])

    def instant(self, row: int) -> float | None:
        """A row's time in seconds: since 1970, or since midnight if it has no date."""
        cell = self.cells[row].strip()
        if values.is_empty(cell) or _NO_TIME.fullmatch(cell):
            return None
        if self.shape == "clock":
            return values.parse_clock(cell)
        moment = moment_in(cell)
        return (moment.clock - (moment.offset or timedelta()) - _EPOCH).total_seconds() if moment else None

    @cached_property
    def amounts(self) -> list[float]:
        """Each row's number or seconds; 0 where there is none."""
        return [_seconds(cell) or 0.0 for cell in self.cells[:_SHAPE_ROWS]]

    @cached_property
    def is_time_of_day(self) -> bool:
        """Whether it holds times of day. They are mostly hours past midnight, while durations are minutes."""
        if self.shape != "clock":
            return False
        seconds = sorted(filter(None, map(values.parse_clock, self.filled[:_SHAPE_ROWS]))) or [0]
        if re.fullmatch(r"\d+:\d\d", self.filled[0]) and self.is_named(DURATIONS):
            return False  # 1:12 is more likely minutes and seconds
        is_long = seconds[len(seconds) // 2] > 3600
        is_event = self.is_named(r"start|begin|end\b|ended")
        return is_long and (
            is_event
            or not self.is_named("duration|wait|talk|hold|wrap|acw|aht|handl|asa|length|avg|average|total")
        )

    @cached_property
    def is_on_grid(self) -> bool:
        """Whether times fall on whole five minutes, as intervals do and calls do not."""

        def is_round(cell: str) -> bool:
            moment = moment_in(cell)
            clock_s = 60 * moment.clock.minute + moment.clock.second if moment else values.parse_clock(cell)
            return clock_s is not None and clock_s % 300 in (0, 299)  # spreadsheets let times drift

        return self._mostly(is_round)


@dataclass(frozen=True, eq=False)
class Computed(Column):
    """A count that follows from other columns: its `cells` in the sample, and its `value` in a mapping."""

    value: Any


_COUNTED_TIME = r"date|day|time ?stamp|epoch|ts\b|start|end|at\b|created|arriv|unix|when|enqueued|utc|time$"


def moment_in(cell: str) -> values.Moment | None:
    """The cell's time in either order of day and month, if it is a plausible one."""
    moment = values.parse_moment(cell, "day-first") or values.parse_moment(cell, "month-first")
    return moment if moment and 1990 < moment.clock.year < 2060 else None


def _seconds(cell: str) -> float | None:
    return values.parse_duration(cell, "seconds", ".")


class Unclaimed:
    """The columns that have no role yet."""

    def __init__(self, columns: Iterable[Column]) -> None:
        self.columns = list(columns)

    def take(self, fits: Callable[[Column], bool], *names: str, unless: str = "") -> Column | None:
        """Claim the column that fits and matches the earliest of `names`; of several, the shortest name."""
        candidates = [each for each in self.columns if fits(each) and not (unless and each.is_named(unless))]
        for pattern in names:
            if named := [each for each in candidates if each.is_named(pattern)]:
                taken = min(named, key=lambda each: len(each.words) if pattern else 0)
                self.columns.remove(taken)
                return taken
        return None
