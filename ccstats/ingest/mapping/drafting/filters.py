"""Leaves out what is no inbound call: outbound and internal calls, call-backs, chats and e-mails."""

import re
from typing import Any

from ...source.values import code_key
from . import marks
from . import vocabulary as words
from .call_columns import CallColumns
from .draft import MappingDraft
from .profile import Column

_COUNT, _LEAVE_OUT = "count", "leave-out"
_CHOICES = {_COUNT: "they are inbound calls, and count", _LEAVE_OUT: "they are not, and are left out"}
_UNWANTED = f"{words.NOT_INBOUND}|{words.NOT_VOICE}|{words.CALL_BACK}"
_WANTED = f"{words.INBOUND}|{words.VOICE}"
# Written into every filter, since the first file need not hold every kind.
_USUAL_UNWANTED = ["outbound", "outgoing", "internal", "chat", "email", "sms", "message"]
# Letters for inbound, outbound and internal. I means inbound only beside O or U.
_LETTERS = ({"i": True, "o": False}, {"i": True, "u": False}, {"ib": True, "ob": False}, *(
    {"e": True, out: False, "i": False} for out in "asu"
))  # fmt: skip
_EXTENSION = r"^[1-9]\d{1,4}$|[(<][1-9]\d{1,4}[)>]$"
_NO_KIND = rf"status|result|dispo|reason|{words.WAIT[0]}|queue|{words.LEG}|{words.NO_FIGURE}|answer|ab+an"
_MAX_QUESTIONS = 8


def add_filters(draft: MappingDraft, found: CallColumns) -> None:
    """Act on, or ask about, every column that tells kinds of contact apart."""
    for column in list(found.rest.columns):
        add_filter = _filter_by_flag if column.is_flag else _filter_by_words
        is_filter = marks.has_few_words(column) and add_filter(draft, found, column)
        # A column such as Type may hold outcomes too: Incoming, Outgoing, Missed.
        if is_filter and not any(map(words.outcome_of, column.counts)):
            found.rest.columns.remove(column)
    for column in filter(marks.has_few_words, found.rest.columns):
        _ask_about_unknown_kinds(draft, found, column)
    if found.queue:
        _ask_about_some(draft, found, found.queue)
    if found.caller and not draft.top.get("drop"):
        _ask_about_extensions(draft, found, found.caller)


def _drop(draft: MappingDraft, found: CallColumns, when: dict[Any, Any], rows: frozenset[int]) -> None:
    draft.top.setdefault("drop", []).append(when)
    found.rows = [row for row in found.rows if row not in rows]


def ask_whether_to_count(
    draft: MappingDraft, found: CallColumns, mark: marks.Mark, rows: str, default: str | None = None
) -> None:
    """Make it a setting whether the marked rows count. `rows` describes them, after "rows"."""
    word = mark.check[0] if isinstance(mark.check, list) and not mark.column.is_flag else ""
    question = f"Are the rows {rows} calls that customers made to your agents?"
    setting = draft.ask(f"{mark.column.name} {word}", question, _CHOICES, default)
    _drop(draft, found, mark.when | {setting: _LEAVE_OUT}, frozenset() if default == _COUNT else mark.rows)


def _filter_by_flag(draft: MappingDraft, found: CallColumns, column: Column) -> bool:
    name = column.name
    if column.is_named(
        rf"^(is |ist |es )?({words.NOT_INBOUND}|test\b|{words.NOT_VOICE})( ({words.CALL})\w*)?"
    ):
        mark = marks.flagged(draft, column)
        # "SMS sent" or "Internal transfer" tells of something that happened to an inbound call.
        others = [each for each in column.words if not words.has(each, rf"is|es|flag|ind|{words.CALL}")]
        is_plain = len(others) <= 1 and (column.is_named(rf"is|{words.NOT_INBOUND}|test\b") or not mark.rows)
        ask_whether_to_count(draft, found, mark, f"marked {name}", _LEAVE_OUT if is_plain else None)
    elif column.is_named(rf"^(is |ist |es )?({words.INBOUND}|voice$)") and len(column.words) <= 3:
        mark = marks.flagged(draft, column)
        others_rows = frozenset(found.rows) - mark.rows
        unmarked = marks.Mark(column, others_rows, mark.opposite[0])
        ask_whether_to_count(draft, found, unmarked, f"not marked {name}", _LEAVE_OUT if mark.rows else None)
    elif column.is_named(words.NOT_INBOUND):
        ask_whether_to_count(draft, found, marks.flagged(draft, column), f"marked {name}")
    else:
        return column.is_named(f"{words.DIRECTION}|{words.MEDIUM}") and _filter_by_words(draft, found, column)
    return True


def _is_wanted(word: str) -> bool | None:
    """Whether a word means an inbound voice call; None if it is unknown or lists both kinds."""
    if words.has(word, words.TRANSFERRED) and words.has(word, words.INTERNAL):
        return None
    parts = re.split(r"[;,|/+&]", word)
    for wanted, unwanted in ((words.INBOUND, words.NOT_INBOUND), (words.VOICE, words.NOT_VOICE)):
        is_unwanted = [words.has(part, f"{unwanted}|{words.CALL_BACK}") for part in parts]
        if any(is_unwanted) and any(
            words.has(part, wanted) and not bad for part, bad in zip(parts, is_unwanted, strict=True)
        ):
            return None
    if words.has(word, words.VOICEMAIL):
        return None
    if words.has(word, _UNWANTED):
        return None if words.has(word, words.INBOUND) and words.has(word, words.NOT_INBOUND) else False
    return True if words.has(word, _WANTED) else None


def _filter_by_words(draft: MappingDraft, found: CallColumns, column: Column) -> bool:
    """Filter by a column of kinds, known by its name or by its values. Returns whether it is one."""
    rows = marks.rows_by_word(column, range(len(column.cells)))
    kinds = {word: _is_wanted(word) for word in rows if word}
    is_named = column.is_named(f"{words.DIRECTION}|{words.MEDIUM}") or (
        len(kinds) <= 2 and column.is_named(words.NOT_INBOUND)
    )
    is_weakly_named = column.is_named(f"{words.KIND}|origin$")
    keys = set(map(code_key, kinds))
    letters = next((each for each in _LETTERS if len(keys) > 1 and keys <= each.keys()), None)
    if letters and (is_named or is_weakly_named):
        kinds = {word: letters[code_key(word)] for word in kinds}
    known = [word for word, kind in kinds.items() if kind is not None]
    is_direction = any(words.has(word, words.INBOUND) for word in known)
    are_codes = 1 < len(kinds) <= 3 and all(len(word) <= 2 for word in kinds)
    holds_outcomes = any(words.outcome_of(word) in ("answered", "abandoned") for word in kinds)
    is_plain = len(known) == len(kinds) and any(kinds.values()) and not holds_outcomes
    if len(kinds) - len(known) > _MAX_QUESTIONS or not (
        is_named or is_direction or is_plain or letters or (are_codes and is_weakly_named and not found.queue)
    ):
        _ask_about_some(draft, found, column, with_call_backs=not column.is_named(words.OUTCOME))
        return False
    call_backs = [word for word in known if words.has(word, words.CALL_BACK)]
    unwanted = [word for word in known if not kinds[word] and word not in call_backs]
    mark = marks.with_words(column, [*_USUAL_UNWANTED, *unwanted])
    _drop(draft, found, mark.when, mark.rows)
    for word in rows:
        is_present = not frozenset(found.rows).isdisjoint(rows[word])
        if word in call_backs:
            default: str | None = _LEAVE_OUT
        elif word in known or (word and words.outcome_of(word) and not words.has(word, _UNWANTED)):
            continue
        else:
            default = _COUNT if len(rows) == 1 else None if is_present else _LEAVE_OUT
        mark = marks.Mark(column, frozenset(rows[word]), marks.word_check(word))
        ask_whether_to_count(draft, found, mark, marks.described(column, word), default)
    marks.reject_other_words(draft, column, kinds)
    return True


def _ask_about_some(
    draft: MappingDraft, found: CallColumns, column: Column, *, with_call_backs: bool = True
) -> None:
    """Ask about the values of a queue or category, such as "Sales outbound", that may be no calls."""
    if not marks.has_few_words(column) and column is not found.queue:
        return
    alone = rf"^({words.NOT_VOICE}|{words.INTERNAL}" + (f"|{words.CALL_BACK})$" if with_call_backs else ")$")
    pattern = _UNWANTED if column is found.queue else rf"out(bound|going)|^({words.OUTBOUND})\w?$|{alone}"
    for word, rows in marks.rows_by_word(column, found.rows).items():
        if words.has(word, pattern) and not words.has(word, "manual|preview"):
            mark = marks.Mark(column, frozenset(rows), [word])
            ask_whether_to_count(draft, found, mark, marks.described(column, word))


def _ask_about_unknown_kinds(draft: MappingDraft, found: CallColumns, column: Column) -> None:
    """Ask about a column that may give the direction or the medium in words that are not understood.

    Rows that never wait are likely not inbound. In a file whose headers are mostly not understood, any small
    group of rows could be.
    """
    groups = sorted(marks.rows_by_word(column, found.rows).items(), key=lambda group: -len(group[1]))
    is_known = column.is_named(_NO_KIND) or any(map(words.outcome_of, column.counts))
    is_known = is_known or (column.shape == "number" and any(len(word) > 1 for word in column.counts))
    if is_known or not 2 <= len(groups) <= 3 or len(column.filled) < len(column.cells):
        return
    if found.is_by_values and found.agent and _follows(marks.filled(found.agent), groups):
        return  # these are outcomes
    waited = marks.positive(found.wait) if found.wait else None
    is_unfamiliar = found.is_by_values or not any(
        (found.wait, found.answer, found.ring, found.talk, found.total)
    )
    for word, rows in groups:
        others = [row for other, each in groups if other != word for row in each]
        never_waits = waited and len(rows) >= 10 and not waited.share(rows) and waited.share(others) > 0.3
        if (never_waits and not column.is_flag) or (is_unfamiliar and word != groups[0][0]):
            mark = marks.Mark(column, frozenset(rows), [word])
            ask_whether_to_count(draft, found, mark, marks.described(column, word))


def _follows(mark: marks.Mark, groups: list[tuple[str, list[int]]]) -> bool:
    """Whether one of the groups is just the marked rows."""
    return (
        all(mark.share(rows) in (0, 1) for _, rows in groups) and sum(mark.share(r) for _, r in groups) == 1
    )


def _ask_about_extensions(draft: MappingDraft, found: CallColumns, caller: Column) -> None:
    """Without a direction, a call from an extension is the only sign of an outbound or internal one."""
    rows = frozenset(row for row in found.rows if re.search(_EXTENSION, caller.cells[row].strip()))
    if rows and any(len(re.sub(r"\D", "", cell)) > 8 for cell in caller.counts):
        mark = marks.Mark(caller, rows, {"matches": _EXTENSION})
        example = caller.cells[min(rows)]
        ask_whether_to_count(draft, found, mark, f"whose {caller.name} is an extension, such as {example},")
