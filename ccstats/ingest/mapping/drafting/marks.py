"""Sets of rows that a column picks out, both in the sample and as a mapping's condition."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ...source.values import code_key, is_empty
from . import vocabulary as words
from .draft import MappingDraft, is_amount, is_time
from .profile import Column

MAX_WORDS = 60
"""The most values that a column of outcomes or kinds is taken to have."""


@dataclass(frozen=True)
class Mark:
    """The `rows` whose cell in `column` passes `check`. The others pass one of the `opposite` checks."""

    column: Column
    rows: frozenset[int]
    check: Any
    opposite: tuple[Any, ...] = ()

    @property
    def when(self) -> dict[Any, Any]:
        """The condition that the rows meet."""
        return {self.column: self.check}

    @property
    def unless(self) -> list[dict[Any, Any]]:
        """The condition that the other rows meet."""
        return [{self.column: check} for check in self.opposite]

    def share(self, rows: Iterable[int]) -> float:
        """The share of `rows` that are marked; 0 if there are none."""
        marked = [row in self.rows for row in rows]
        return sum(marked) / max(1, len(marked))


def with_words(column: Column, texts: Iterable[str]) -> Mark:
    """The rows that hold one of the texts."""
    listed = list({code_key(text): text for text in texts}.values())
    keys = set(map(code_key, listed))
    cells = {cell for cell in set(column.cells) if code_key(cell) in keys}
    rows = frozenset(row for row, cell in enumerate(column.cells) if cell in cells)
    return Mark(column, rows, listed, ({"not": listed},))


def filled(column: Column, blank: Iterable[str] = ()) -> Mark:
    """The rows that hold something other than the `blank` texts."""
    blank = list(blank)
    rows = (row for row, cell in enumerate(column.cells) if not is_empty(cell) and cell.strip() not in blank)
    opposite = ({"empty": True}, blank) if blank else ({"empty": True},)
    return Mark(column, frozenset(rows), {"empty": False, "not": blank or None}, opposite)


def positive(column: Column) -> Mark:
    """The rows whose number or duration is above 0."""
    rows = frozenset(row for row in range(len(column.cells)) if (column.amount(row) or 0) > 0)
    return Mark(column, rows, {"above": 0}, ({"empty": True}, {"below": 1e-9}))


def flagged(draft: MappingDraft, column: Column) -> Mark:
    """The rows for which a column says yes, or has a value. A flag's later, unknown words are rejected."""
    if is_time(column):
        return filled(column, column.no_times)
    if not column.is_flag:
        return positive(column) if is_amount(column) and column.filled else filled(column, words.NO[:4])
    seen = list(map(code_key, column.counts))
    yes, no = ([word for word in each if word in seen or word in each[:4]] for each in (words.YES, words.NO))
    if not set(yes) & set(seen):
        yes = list(words.YES)
    reject_other_words(draft, column, [*yes, *no])
    return with_words(column, yes)


def reject_other_words(draft: MappingDraft, column: Column, known: Iterable[str]) -> None:
    """Reject rows with a word that the draft has not seen, so that a later file is not silently misread."""
    reason = f"{column.name} holds a word that the mapping does not know; add it to the mapping"
    when = {column: {"empty": False, "not": list(dict.fromkeys(known))}}
    draft.top.setdefault("reject", []).append({"when": when, "reason": reason})


def rows_by_word(column: Column, rows: Iterable[int]) -> dict[str, list[int]]:
    """The rows of each of a column's words, in its first spelling. Empty cells come under ""."""
    spellings: dict[str, str] = {}
    found: dict[str, list[int]] = {}
    for row in rows:
        cell = column.cells[row].strip()
        word = "" if is_empty(cell) else spellings.setdefault(code_key(cell), cell)
        found.setdefault(word, []).append(row)
    return dict(sorted(found.items()))


def has_few_words(column: Column) -> bool:
    """Whether a column could hold outcomes or kinds, as words or as codes."""
    return column.shape in ("text", "number") and len(column.counts) <= MAX_WORDS


def word_check(word: str) -> Any:
    """The check for a key of `rows_by_word`."""
    return [word] if word else {"empty": True}


def described(column: Column, word: str) -> str:
    """A key of `rows_by_word`, for a question."""
    return f'whose {column.name} is "{word}"' if word else f"whose {column.name} is empty"
