"""Tells what a table is about, so that one which holds no calls is refused instead of drafted."""

import statistics

from ...source import values
from . import interval_words as terms
from . import vocabulary as words
from .amounts import span, spread
from .call_columns import CallColumns
from .draft import MappingDraft, is_time
from .marks import has_few_words
from .profile import Column

_TELEPHONY = (
    rf"{words.CALL}|ani\b|cli\b|clid|dnis|ivr|acd|aht|acw|wrap|talk|billsec|hang ?up|hung|ab+an|answered|"
    r"habla|falad|sprech|spreek|"
    r"ring(ing| ?time| dur)|beller|llamante|chiamante|chamador|contacts|offered|wachtrij|warteschlange"
)
_COUNTS = (
    r"offered|presented|received|answered|handled|ab+an|calls|angebot|angenommen|anrufe\b|appels|llamadas"
)
_USUAL_QUEUES = (
    r"sales|support|billing|servi[cz]|help ?(desk|line)|hotline|line\b|enquir|inquir|claims|complaints|"
    r"retention|reservations|vertrieb|verkauf|ventes|ventas|soporte|verkoop|vendite|vendas"
)
_OTHER_WORK = r"ticket|cases|backlog|patient|triage|admi(ssion|tted)|being seen|depart(ure|ed)|parcel|flight"
_SHIFT_HOURS = (1, 16)


def _named(columns: list[Column], pattern: str) -> bool:
    return any(column.is_named(pattern) for column in columns)


def _share_of_words(column: Column, pattern: str) -> float:
    if column.shape != "text" or not has_few_words(column):
        return 0
    return sum(size for word, size in column.counts.items() if words.has(word, pattern)) / len(column.cells)


def holds_agent_states(columns: list[Column]) -> bool:
    """Whether a column holds mostly states such as Available and Break, and more than one of them."""
    return any(
        _share_of_words(column, words.AGENT_STATE) > 0.4
        and sum(words.has(word, words.AGENT_STATE) for word in column.counts) > 1
        for column in columns
    )


def holds_calls(columns: list[Column], found: CallColumns) -> bool:
    """Whether the rows could be calls: something is said of telephony, and something of how each went."""
    has_outcomes = any(_share_of_words(column, words.OUTCOME_OF_CALLS) > 0.02 for column in columns)
    has_queue = bool(found.queue and found.queue.is_named(words.QUEUE[0]))
    has_wait, has_talk = bool(found.wait or found.ring or found.answer), bool(found.talk or found.handle)
    has_length = bool(found.total or found.end)
    if has_outcomes and (has_wait or has_talk or has_length or found.queue or found.caller or found.agent):
        return True
    has_flag = any(column.is_flag and column.is_named(words.OUTCOME_OF_CALLS) for column in columns)
    has_both_ends = any({"answered", "abandoned"} <= _outcomes_in(column) for column in columns)
    if has_outcomes and has_both_ends:
        return True
    if has_wait and (has_flag or (has_both_ends and found.caller)) and (found.agent or found.queue):
        return not has_other_subject(columns) or _named(columns, _TELEPHONY)
    if _named(columns, _TELEPHONY):
        has_status = _named(columns, words.OUTCOME) or bool(found.agent)
        return has_wait or has_talk or has_flag or (has_length and has_status)
    has_both = has_wait and (has_talk or bool(found.answer and found.end))
    is_plain = has_both or (has_wait and has_queue)
    has_agent = bool(found.agent and found.agent.is_named(words.AGENT[0]))
    return is_plain and (has_queue or has_agent) and not has_other_subject(columns)


def _outcomes_in(column: Column) -> set[str | None]:
    return set(map(words.outcome_of, column.counts)) if has_few_words(column) else set()


def counts_calls_on_a_grid(columns: list[Column], found: CallColumns) -> bool:
    """Whether the rows are intervals or days with numbers of calls, whatever else they hold."""
    is_regular = found.start is None or found.start.is_on_grid
    return is_regular and any(
        column.shape == "number"
        and column.is_named(_COUNTS)
        and not column.is_named(rf"{words.LENGTH_OF_TIME}|id\b|by\b|after|in\b")
        and max(column.amounts) > 1
        for column in columns
    )


def is_title_of_counts(title: str) -> bool:
    """Whether a title speaks of the calls offered, and of no other figure."""
    others = [terms.MEAN, terms.SHARE, terms.HANDLE, terms.OTHER, terms.ANY_ANSWERED, terms.ANY_ABANDONED]
    others += [terms.SERVICE_LEVEL, terms.TALK, *terms.WAIT, *terms.AGENTS]
    return words.has(title, "|".join(terms.OFFERED[:3])) and not words.has(title, "|".join(others))


def has_other_subject(columns: list[Column]) -> bool:
    """Whether a header speaks of something other than calls, such as orders or the weather."""
    return _named(columns, words.OTHER_SUBJECT)


def _names_no_other_thing(column: Column) -> bool:
    """Whether a header is like Received or Actual volume, and not like Parcels received."""
    roles = "|".join((*terms.OFFERED[:2], terms.ANY_ANSWERED, terms.ANY_ABANDONED))
    plain = rf"{roles}|{terms.SUM}|act|count|num|no$|of$|daily|hourly|\d"
    return column.is_named(roles) and all(words.has(word, plain) for word in column.words)


def could_count_calls(columns: list[Column], report: MappingDraft, file_name: str) -> bool:
    """Whether a table that reads as counts by interval is about calls, by its headers or its name."""
    if _named(columns, _TELEPHONY) or any(_share_of_words(column, _COUNTS) > 0.3 for column in columns):
        return True
    numbers = [column for column in dict.fromkeys(report.columns) if column.shape == "number"]
    are_counts = all(size >= 0 for column in numbers for size in column.amounts) and any(
        all(size == round(size) for size in column.amounts) for column in numbers
    )
    figures = [column for column in numbers if not column.is_named(terms.CALENDAR)]
    signs = "|".join((terms.OFFERED[2], words.QUEUE[0], _USUAL_QUEUES))
    is_said = (
        _named(columns, signs)
        or (any(map(_names_no_other_thing, figures)) and not _named(columns, _OTHER_WORK))
        or words.has(file_name, f"{_TELEPHONY}|{words.QUEUE[0]}|phone|volume")
        or (len(figures) == 1 and figures[0].is_named(f"{terms.ANY_VALUE}|^({terms.OFFERED[3]})"))
        or all(values.parse_clock(column.name) is not None for column in figures)
        or terms.COUNTS_ARE in report.settings
    )
    return are_counts and is_said and not has_other_subject(columns)


def are_shifts(columns: list[Column], agent: Column, start: Column, end: Column) -> bool:
    """Whether rows with a person, a start and an end are shifts, and not bookings, absences or states."""
    hours = [
        (size % 86400) / 3600
        for size in map(span(start, end).seconds, spread(range(len(start.cells))))
        if size
    ]
    is_staff = agent.is_named(f"{words.AGENT[0]}|employee|staff|advis|operator|csr|rep\\b")
    return (
        bool(hours)
        and _SHIFT_HOURS[0] <= statistics.median(hours) <= _SHIFT_HOURS[1]
        and (is_staff or _named(columns, words.SHIFT))
        and sum(map(is_time, columns)) <= 4
        and not _named(columns, f"{words.OTHER_SUBJECT}|{words.ABSENCE}|room|meeting|course|subject")
        and not any(_share_of_words(column, words.ABSENCE) for column in columns)
    )
