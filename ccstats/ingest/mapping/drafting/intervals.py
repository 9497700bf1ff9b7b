"""Drafts the mapping of a report with counts for each interval, long or wide."""

import re
from collections import Counter, defaultdict
from itertools import combinations
from typing import Any

from ...source import values
from . import interval_words as terms
from . import vocabulary as words
from .draft import MappingDraft, columns_in, is_label, is_time
from .interval_counts import MIN_SUMS, is_count, is_numeric, is_offered, take_counts
from .interval_durations import add_durations
from .interval_times import start_value, take_time
from .marks import MAX_WORDS
from .profile import Column, Unclaimed, moment_in

_ROLE_WORD = re.compile(rf"({'|'.join(terms.OFFERED)}|call$|of$|no$|number|num$|de$|nb$|nombre)\w*")
_TOTAL = r"(grand |sub)?(totals?|ttl|all|sum|summe|gesamt|totaal|totale|overall|alle|tous|todos)"
_MAX_UNNAMED = 12
_NOT_CALLS = (
    r"wait|talk|dur|temp|humid|press|price|amount|cost|revenue|k?wh?\b|power|steps|score|visit|views|clicks|"
    r"orders|qty|quantity|agent|staff"
)


def draft_intervals(columns: list[Column]) -> MappingDraft | None:
    """Draft the mapping of a report of counts; None unless the export has a time and numbers of calls."""
    draft, unclaimed = MappingDraft({"kind": "intervals"}), Unclaimed(columns)
    time = take_time(draft, unclaimed)
    if time is None or _lists_calls(columns, time.get("column")):
        return None
    across = [
        each for each in unclaimed.columns if ":" in each.name and values.parse_clock(each.name) is not None
    ]
    if "column" in time:
        draft.fields["interval_start"] = start_value(draft, time)
        if time["column"].shape == "moment":
            draft.fields["interval_end"] = unclaimed.take(
                lambda each: each.shape == "moment", r"end|fin\b|bis$|to$"
            )
    elif not across:
        draft.fields["interval_start"] = time | {"value": "00:00"} if "month" in time else time["date"]
        draft.doubts.append("no column seems to hold the time of day, so each row is taken as a whole day.")
    _leave_out_other_years(unclaimed, columns_in(time))
    draft.fields["queue"] = _take_queue(unclaimed)
    if across:
        draft.series = [
            {"fields": {"interval_start": time | {"value": each.name}, "calls": each}} for each in across
        ]
    elif not _add_figures(draft, unclaimed, time.get("column")):
        return None
    _add_breakdown(draft, unclaimed, columns_in(time))
    _drop_sum_of_queues(draft, columns_in(time))
    _note_empty_counts(draft)
    _note_unread(draft, unclaimed)
    return draft


def _leave_out_other_years(unclaimed: Unclaimed, time: list[Column]) -> None:
    """Of columns such as Calls 2025 and Calls 2026, only that of the rows' own year counts their calls."""
    moments = (moment_in(each.filled[0]) for each in time if each.filled)
    year = next((each.clock.year for each in moments if each), None)
    if year and any(each.is_named(f"{year}$|^{year}") for each in unclaimed.columns):
        earlier = "|".join(rf"{year - back}\b" for back in (1, 2, 3))
        unclaimed.columns = [each for each in unclaimed.columns if not each.is_named(earlier)]


def _is_on_grid(time: Column) -> bool:
    return time.is_on_grid or not is_time(time)


def _lists_calls(columns: list[Column], time: Column | None) -> bool:
    """Whether the export has a row for each call instead of counts."""
    is_on_grid = time is None or _is_on_grid(time)
    counted = [each for each in columns if is_count(each) and max(each.amounts) > 1]
    roles = (terms.OFFERED[0], terms.ANY_ANSWERED, terms.ANY_ABANDONED)
    if is_on_grid and sum(any(each.is_named(role) for each in counted) for role in roles) > 1:
        return False
    signs = f"{words.CALL_ID[0]}|outcome|dispo|caller|anrufer|appelant|ani$"
    if not is_on_grid:
        signs += f"|status|result|duration|{words.WAIT[0]}|{words.TALK[0]}"
    # A report may be broken down by outcome, but then its waits are averages or totals.
    has_waits = any(
        each.is_named(words.WAIT[0]) and not each.is_named(f"{terms.MEAN}|{terms.SUM}|max")
        for each in columns
    )
    has_outcomes = any(_outcomes(each) for each in columns)
    return (has_outcomes and (has_waits or not is_on_grid)) or any(each.is_named(signs) for each in columns)


def _outcomes(column: Column) -> dict[str, list[str]]:
    """A column's words for answered and for abandoned, if it has both."""
    common = [word for word, _ in column.counts.most_common(10)]
    found = {
        outcome: [word for word in common if words.outcome_of(word) == outcome]
        for outcome in ("answered", "abandoned")
    }
    return found if all(found.values()) else {}


def _take_queue(unclaimed: Unclaimed) -> Column | None:
    def is_name(column: Column) -> bool:
        is_figure = is_numeric(column) and len(column.words) > 1 and not column.is_named(r"id\b|no\b|number")
        return is_label(column) and not is_figure

    unless = f"time|level|queued|{terms.SHARE}|{terms.SERVICE_LEVEL}"
    return unclaimed.take(
        lambda each: is_name(each) and not each.is_named(r"id\b"), words.QUEUE[0], terms.QUEUE, unless=unless
    ) or unclaimed.take(
        # A column of numbers called "service" or "team" is as likely to count the calls of that queue.
        lambda each: (
            is_name(each) and (each.is_named(words.QUEUE[0]) or not is_numeric(each) or len(each.words) > 1)
        ),
        *words.QUEUE,
        unless=unless,
    )


def _add_figures(draft: MappingDraft, unclaimed: Unclaimed, time: Column | None) -> bool:
    """Add the counts, as fields or as a series for each queue. Returns whether any were found."""
    if _add_measures_in_rows(draft, unclaimed):
        return True
    for label, members in _groups(unclaimed.columns).items():
        part = {"fields": {"queue": {"value": label}}}
        if _add_part(draft, Unclaimed(members), part):
            draft.series.append(part)
    if draft.series:
        return True
    others = list(unclaimed.columns)
    if _add_part(draft, unclaimed, draft.tables):
        return True
    figures = [each for each in others if each.shape != "empty" and not each.is_named(terms.CALENDAR)]
    if _ask_about_sum(draft, [each for each in figures if not each.is_named(_NOT_CALLS)]):
        return True
    if not figures or not all(is_count(each) and not each.is_named(_NOT_CALLS) for each in figures):
        return False
    is_series = len(figures) == 1 and figures[0].is_named(terms.ANY_VALUE)
    if not (_is_on_grid(time) if time else is_series):
        return False
    if len(figures) == 1:
        draft.fields["calls"] = figures[0]
        draft.doubts.append(f"{figures[0].name} is taken to count the calls offered.")
    else:
        draft.series = [{"fields": {"queue": {"value": each.name}, "calls": each}} for each in figures]
        draft.doubts.append(
            f"each of {', '.join(each.name for each in figures)} is taken to count a queue's calls."
        )
    return True


def _add_measures_in_rows(draft: MappingDraft, unclaimed: Unclaimed) -> bool:
    """Add the counts of a report with a row for each measure, named in one column and given in another."""
    numbers = [
        each for each in unclaimed.columns if each.shape != "text" and not each.is_named(terms.CALENDAR)
    ]
    for column in unclaimed.columns if len(numbers) == 1 else ():
        if column.shape != "text" or len(column.counts) > MAX_WORDS:
            continue
        measures = Unclaimed(Column(name, ["1"]) for name in column.counts)
        found = {
            "abandoned": measures.take(is_count, *terms.ABANDONED),
            "answered": measures.take(is_count, *terms.ANSWERED, unless=terms.UNANSWERED),
            "calls": measures.take(is_offered, *terms.OFFERED[:2]),
        }
        if not (found["calls"] and (found["answered"] or found["abandoned"])):
            continue
        for name, measure in found.items():
            if measure:
                draft.fields[name] = [
                    {"column": numbers[0], "when": {column: [measure.name]}},
                    {"value": "0"},
                ]
        draft.top["sum_rows"] = True
        if others := ", ".join(each.name for each in measures.columns):
            draft.doubts.append(f"the rows of {others} are not read. To read them, give each a column.")
        unclaimed.columns.remove(column)
        return True
    return False


def _ask_about_sum(draft: MappingDraft, figures: list[Column]) -> bool:
    """Under unknown headers, a count that is about the sum of two others may be the offered calls."""
    counts = sorted(filter(is_count, figures), key=lambda each: -sum(each.amounts))[:_MAX_UNNAMED]
    for offered, answered, abandoned in combinations(counts, 3):
        rows = list(zip(offered.amounts, answered.amounts, abandoned.amounts, strict=True))
        if len(rows) >= MIN_SUMS and sum(abs(a - b - c) for a, b, c in rows) < 0.05 * sum(offered.amounts):
            names = f"{offered.name}, {answered.name} and {abandoned.name}"
            ask_if_calls(draft, f"Do {names} count the calls offered, answered and abandoned?")
            draft.fields.update(calls=offered, answered=answered, abandoned=abandoned)
            return True
    return False


def ask_if_calls(draft: MappingDraft, question: str) -> None:
    """Load nothing unless the user says that the numbers are calls."""
    meanings = {"yes": "they do", "no": "nothing is loaded, and the file needs a mapping of yours"}
    draft.top.setdefault("drop", []).append({draft.ask(terms.COUNTS_ARE, question, meanings): "no"})


def _add_part(draft: MappingDraft, unclaimed: Unclaimed, part: dict[str, Any]) -> bool:
    counts = take_counts(draft, unclaimed, part)
    if counts:
        add_durations(draft, unclaimed, part["fields"], counts)
    return counts is not None


def _tokens(column: Column) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.name))


def _groups(columns: list[Column]) -> dict[str, list[Column]]:
    """Each queue's columns in a wide report, which has counts such as `Sales offered` for several."""
    counts = list(filter(is_offered, columns))
    offered = next(
        filter(None, ([each for each in counts if each.is_named(role)] for role in terms.OFFERED)), []
    )
    labels = {
        each: " ".join(word for word in _tokens(each) if not _ROLE_WORD.fullmatch(values.normalise(word)))
        for each in offered
    }
    queues = {each: label for each, label in labels.items() if not re.fullmatch(f"{_TOTAL}|", label.lower())}
    summed = sum(sum(each.amounts) for each in queues)
    if len(queues) < 2 or any(
        abs(sum(each.amounts) - summed) > 0.02 * summed for each in labels.keys() - queues
    ):
        return {}
    groups: dict[str, list[Column]] = {label: [] for label in queues.values()}
    for column in columns:
        if named := [label for label in groups if f" {label} " in f" {' '.join(_tokens(column))} "]:
            groups[max(named, key=len)].append(column)
        elif is_count(column) and column.is_named(terms.ANY_ANSWERED) and sum(column.amounts) > 1.1 * summed:
            return {}  # more were answered than these columns count, so they are no queues
    return groups


def _add_breakdown(draft: MappingDraft, unclaimed: Unclaimed, time: list[Column]) -> None:
    """Deal with text columns that split an interval: filter on them, take them as the queue, or add up."""
    texts = [
        each
        for each in unclaimed.columns
        if each.shape == "text" and not is_numeric(each) and not each.is_named(terms.CALENDAR)
    ]
    rows = set(range(len(time[0].cells)))
    for column in texts:
        unwanted = f"{words.NOT_VOICE}|{words.NOT_INBOUND}|call ?back"
        if len(column.counts) > 1:
            unwanted += f"|^{_TOTAL}$"
        if other := sorted(word for word in column.counts if words.has(word, unwanted)):
            draft.top.setdefault("drop", []).append({column: other})
            draft.doubts.append(f"rows whose {column.name} is {' or '.join(other)} are left out.")
            rows -= {row for row in rows if column.cells[row].strip() in other}

    def count_distinct(key: list[Column]) -> int:
        return len({tuple(column.cells[row] for column in key) for row in rows})

    key = [*time, *columns_in(draft.fields["queue"])]
    for column in texts:
        if count_distinct([*key, column]) == count_distinct(key):
            continue
        key.append(column)
        outcomes, calls = _outcomes(column), draft.fields.get("calls")
        if not (draft.fields["queue"] or draft.series or outcomes or column.is_named(words.AGENT[0])):
            draft.fields["queue"] = column
            continue
        if isinstance(calls, Column):
            for outcome, names in outcomes.items():
                draft.fields[outcome] = [{"column": calls, "when": {column: names}}, {"value": "0"}]
        draft.top["sum_rows"] = True
        draft.doubts.append(f"rows that differ only in {column.name} are added up.")
        if staff := columns_in([draft.fields.pop(name, None) for name in ("agents", "staffed_s")]):
            draft.doubts.append(
                f"{staff[0].name} is not read, since the same agents may be in several of those rows."
            )


def _drop_sum_of_queues(draft: MappingDraft, time: list[Column]) -> None:
    """Leave out a queue, such as "Company", whose calls are always those of the others added up."""
    queue, counts = draft.fields["queue"], columns_in(draft.fields.get("calls"))
    if not (queue and counts):
        return
    intervals: dict[tuple[str, ...], Counter[str]] = defaultdict(Counter)
    for row, name in enumerate(queue.cells):
        if (calls := round(counts[0].amount(row) or 0)) and not re.fullmatch(_TOTAL, name.strip().lower()):
            intervals[tuple(column.cells[row] for column in time)][name.strip()] += calls
    shared = [each for each in intervals.values() if len(each) > 2]
    sums = Counter(name for each in shared for name, calls in each.items() if 2 * calls == each.total())
    for name, size in sums.most_common(1):
        if name and size >= max(MIN_SUMS, 0.9 * len(shared)):
            meanings = {"sum": "it is their sum, and is left out", "queue": "it is a queue of its own"}
            setting = draft.ask(f"{name} is", f'Is "{name}" the sum of the other queues?', meanings, "sum")
            draft.top.setdefault("drop", []).append({queue: [name], setting: "sum"})


def _note_empty_counts(draft: MappingDraft) -> None:
    """Read empty counts as 0 in a report that never writes a 0, unless that would invent quiet intervals."""
    parts = [draft.fields, *(part["fields"] for part in draft.series)]
    outcomes = columns_in([part.get(name) for part in parts for name in ("answered", "abandoned")])
    offered = columns_in([part.get("calls") for part in parts])
    gappy = [each for each in outcomes + offered if len(each.filled) < len(each.cells)]
    is_dashed = all(cell.strip() for each in gappy for cell in each.cells)
    if (
        gappy
        and not any("0" in each.counts for each in gappy)
        and (is_dashed or set(gappy) & set(outcomes) or draft.series)
    ):
        draft.top["empty_is_zero"] = True
        draft.doubts.append(f"an empty count, as in {gappy[0].name}, is taken as 0.")


def _note_unread(draft: MappingDraft, unclaimed: Unclaimed) -> None:
    """Name the figures that are left over and are not known to follow from the others or not to matter."""
    known = (
        f"{terms.OTHER}|{terms.SHARE}|{terms.CALENDAR}|{terms.SHORT}|{terms.PART_OF_STAFF}|{terms.SERVICE_LEVEL}|"
        f"^{_TOTAL}|index|row"
    )
    if draft.fields.get("aht_s"):
        known += f"|{terms.TALK}|{terms.HOLD}|{terms.WRAP}"
    used = draft.columns
    unread = [
        each.name
        for each in unclaimed.columns
        if (is_numeric(each) or each.shape in ("clock", "duration"))
        and each not in used
        and not each.is_named(known)
    ]
    if unread:
        draft.doubts.append(f"no figure depends on {', '.join(unread)}.")
