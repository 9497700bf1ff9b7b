"""Drafts an interval's counts of calls: offered, answered, abandoned, and answered in time."""

import math
import re
import statistics
from collections.abc import Iterable
from itertools import combinations, pairwise
from typing import Any, NamedTuple

from ...source import values
from . import interval_words as words
from .draft import MappingDraft
from .profile import Column, Computed, Unclaimed

_NOT_COUNT = (
    rf"{words.SHARE}|{words.MEAN}|{words.TIME}|{words.OTHER}|secs?\b|seconds|minutes|hours|ms\b|per\b"
)
_NOT_WHOLE = (
    rf"{words.SERVICE_LEVEL}|within|{words.SHORT}|{words.LATE.replace('missed|', '')}|hold|ring|\d+ ?s\b"
)
_MAX_CALLS = 1_000_000  # a larger number is an id or a telephone's
_MIN_FIT = 0.95
MIN_SUMS = 5  # fewer intervals may add up by chance
_MIN_ROWS_FOR_SLOPE = 8


class Counts(NamedTuple):
    """The columns that count a report's calls. At least `offered` or `answered` is there.

    Attributes:
        served: The best count of the calls that agents handled.
    """

    offered: Column | None
    answered: Column | None
    abandoned: Column | None
    served: Column


def is_whole(column: Column) -> bool:
    """Whether a column holds numbers that could be counts."""
    if column.shape != "number":
        return False
    amounts = column.amounts
    is_grouped = all(re.fullmatch(r"\d{1,3}([.,]\d{3})*", cell) for cell in column.filled[: len(amounts)])
    return is_grouped or statistics.mean(0 <= each < _MAX_CALLS and each % 1 == 0 for each in amounts) > 0.9


def is_count(column: Column) -> bool:
    """Whether a column could count all the calls of some outcome."""
    return is_whole(column) and not column.is_named(f"{_NOT_COUNT}|{_NOT_WHOLE}")


def is_offered(column: Column) -> bool:
    """Whether a column could count the calls of every outcome."""
    outcomes = f"{words.ANY_ANSWERED}|{words.ANY_ABANDONED}|{words.UNANSWERED}"
    return is_count(column) and not column.is_named(f"{outcomes}|agent|{words.TALK}|{words.WRAP}|handle|held")


def _shares(column: Column) -> list[float]:
    """The first rows' numbers without any % sign; 0 where there is none."""
    return [_share(cell) or 0.0 for cell in column.cells[: len(column.amounts)]]


def _share(cell: str) -> float | None:
    return values.parse_number(cell.replace("%", "").replace(",", "."), ".")


def is_numeric(column: Column) -> bool:
    """Whether a column holds numbers, with or without a % sign."""
    cells = column.filled[:50]
    return column.shape == "number" or sum(_share(cell) is not None for cell in cells) > 0.7 * len(cells)


def grows_with(column: Column, calls: Column) -> bool | None:
    """Whether a column is in proportion to the calls, as a total is; None if the rows do not show."""
    points = [
        (math.log(n), math.log(a)) for n, a in zip(calls.amounts, column.amounts, strict=True) if n > 0 < a
    ]
    if len(points) < _MIN_ROWS_FOR_SLOPE or statistics.pstdev(x for x, _ in points) < 0.2:
        return None
    slope = statistics.linear_regression([x for x, _ in points], [y for _, y in points]).slope
    return True if slope > 0.7 else False if slope < 0.3 else None


def take_counts(draft: MappingDraft, unclaimed: Unclaimed, part: dict[str, Any]) -> Counts | None:
    """Fill in a part's counts and service level. None if no column counts calls."""
    bands = _take_bands(unclaimed)
    abandoned = unclaimed.take(is_count, *words.ABANDONED)
    answered = unclaimed.take(is_count, *words.ANSWERED, unless=f"{words.UNANSWERED}|{words.ANY_ABANDONED}")
    offered = unclaimed.take(is_offered, *words.OFFERED)
    if offered is None and not (answered and max(answered.amounts) > 1):
        return None
    answered = answered and _all_answers(draft, unclaimed, offered, answered, abandoned)
    if offered and answered:
        abandoned = _all_abandons(unclaimed, offered, answered, abandoned)
    if offered and answered and not abandoned and (abandoned := unclaimed.take(is_count, words.UNANSWERED)):
        draft.doubts.append(f"{abandoned.name} is taken to count the callers who hung up.")
    rate = None if abandoned else _take_rate(unclaimed, *words.ABANDONED)
    if offered and not (answered or bands):
        answered = _answered_by_rate(unclaimed, offered)
    served = answered or (offered and _not_abandoned(offered, abandoned, rate))
    assert served is not None
    counts, fields = Counts(offered, answered, abandoned, served), part["fields"]
    fields.update(calls=_offered(draft, unclaimed, counts, rate), answered=answered, abandoned=abandoned)
    fields["abandon_rate"] = rate
    _add_bands(part, bands)
    _add_service_level(draft, unclaimed, fields, counts)
    return counts


def _computed(name: str, amounts: Iterable[float], value: Any) -> Computed:
    return Computed(name, [str(round(each)) for each in amounts], value)


def _sums(*columns: Column) -> list[float]:
    return [sum(row) for row in zip(*(each.amounts for each in columns), strict=True)]


def _share_equal(whole: Column, *parts: Column) -> float:
    return statistics.mean(a == b for a, b in zip(whole.amounts, _sums(*parts), strict=True))


def _all_answers(
    draft: MappingDraft,
    unclaimed: Unclaimed,
    offered: Column | None,
    answered: Column,
    abandoned: Column | None,
) -> Column:
    """The answered calls, which a report may split by language, or by whether they overflowed."""
    others = [
        each
        for each in unclaimed.columns
        if is_whole(each)
        and each.is_named(words.ANSWERED[0])
        and not each.is_named(f"{_NOT_COUNT.replace('overflow|', '')}|{_NOT_WHOLE}|{words.UNANSWERED}|\\d")
    ]
    parts = [answered, *others]
    if not others or len(answered.amounts) < MIN_SUMS or _share_equal(answered, *others) >= _MIN_FIT:
        return answered
    if offered and _share_equal(offered, *parts, *filter(None, [abandoned])) < _MIN_FIT:
        return answered
    unclaimed.columns = [each for each in unclaimed.columns if each not in others]
    names = " plus ".join(each.name for each in parts)
    if offered:
        return _computed(names, _sums(*parts), {"add": parts})
    meanings = {"sum": names, "first": f"only {answered.name}"}
    setting = draft.ask("answered_is", "Which calls did agents answer?", meanings)
    added = [{"column": each, "when": {setting: "sum"}} for each in others]
    return _computed(names, _sums(*parts), {"add": [answered, *added]})


def _all_abandons(
    unclaimed: Unclaimed, offered: Column, answered: Column, abandoned: Column | None
) -> Column | None:
    """The abandoned calls, with any counts, such as short abandons, that the offered calls show are apart."""
    others = [
        each
        for each in unclaimed.columns
        if is_whole(each)
        and each.is_named(words.ABANDONED[0])
        and not each.is_named(f"{words.SHARE}|{words.MEAN}|{words.TIME}|{words.OTHER}")
    ][:6]
    known = [abandoned] if abandoned else []
    options = ([*known, *more] for size in range(len(others) + 1) for more in combinations(others, size))
    best = max(options, key=lambda parts: _share_equal(offered, answered, *parts))
    if best == known or _share_equal(offered, answered, *best) < _MIN_FIT or len(offered.amounts) < MIN_SUMS:
        return abandoned
    unclaimed.columns = [each for each in unclaimed.columns if each not in best]
    return _computed(" plus ".join(each.name for each in best), _sums(*best), {"add": best})


def _take_rate(unclaimed: Unclaimed, *names: str) -> Column | None:
    return unclaimed.take(
        lambda each: is_numeric(each) and (each.is_named(words.SHARE) or "%" in each.filled[0]),
        *names,
        unless=rf"{words.OTHER}|{_NOT_WHOLE}|{words.UNANSWERED}|\d",
    )


def _fractions(rate: Column) -> tuple[list[float], dict[str, Any]]:
    """A rate as a fraction: in the first rows, and as a mapping's value."""
    scale = 100 if "%" in rate.filled[0] or max(_shares(rate)) > 1 else 1
    value = {"column": rate, "remove": "%", "per": {"value": str(scale)}}
    return [share / scale for share in _shares(rate)], value


def _answered_by_rate(unclaimed: Unclaimed, offered: Column) -> Column | None:
    if (rate := _take_rate(unclaimed, words.ANSWERED[0])) is None:
        return None
    fractions, share = _fractions(rate)
    value = [
        {"column": offered, "per": {"value": "1", "per": share}},
        {"value": "0", "when": {rate: {"empty": False}}},
    ]
    amounts = (calls * each for calls, each in zip(offered.amounts, fractions, strict=True))
    return _computed(f"{offered.name} times {rate.name}", amounts, value)


def _not_abandoned(offered: Column, abandoned: Column | None, rate: Column | None) -> Column:
    """The calls that were handled, in a report that does not count them."""
    if abandoned:
        amounts = (a - b for a, b in zip(offered.amounts, abandoned.amounts, strict=True))
        return _computed(
            f"{offered.name} less {abandoned.name}", amounts, {"column": offered, "subtract": [abandoned]}
        )
    if rate is None:
        return offered
    fractions, share = _fractions(rate)
    amounts = (calls * (1 - each) for calls, each in zip(offered.amounts, fractions, strict=True))
    value = {"column": offered, "per": {"value": "1", "per": {"value": "1", "subtract": [share]}}}
    return _computed(f"{offered.name} less {rate.name}", amounts, value)


def _before_abandons(draft: MappingDraft, answered: Column, rate: Column) -> Any:
    """The offered calls, of which the answered ones are what the abandonment rate leaves."""
    draft.doubts.append(
        f"no column counts the offered calls, so they follow from {answered.name} and {rate.name}."
    )
    return [{"column": answered, "per": {"value": "1", "subtract": [_fractions(rate)[1]]}}, answered]


def _ask_which_offered(draft: MappingDraft, unclaimed: Unclaimed, offered: Column, *ended: Column) -> Any:
    """Calls received may include those that the voice menu served, where another count shows the rest."""
    whole, parts = sum(offered.amounts), sum(_sums(*ended))
    if whole <= 1.05 * parts:
        return None
    for other in filter(is_whole, unclaimed.columns):
        size = sum(other.amounts)
        if other.is_named("ivr|self serv") and abs(whole - size - parts) <= 0.02 * parts:
            name, value = f"{offered.name} less {other.name}", {"column": offered, "subtract": [other]}
            default = "queued"
        elif (
            is_offered(other)
            and other.is_named("|".join(words.OFFERED[:2]))
            and parts <= size <= 1.02 * parts
        ):
            name, value, default = other.name, {"column": other}, None
        else:
            continue
        meanings = {"queued": name, "all": offered.name}
        setting = draft.ask("offered_is", "Which calls asked for an agent?", meanings, default)
        return [value | {"when": {setting: "queued"}}, offered]
    return None


def _offered(draft: MappingDraft, unclaimed: Unclaimed, counts: Counts, rate: Column | None) -> Any:
    offered, answered, abandoned, _ = counts
    if offered is None and answered and rate:
        return _before_abandons(draft, answered, rate)
    if (
        offered
        and answered
        and abandoned
        and (asked := _ask_which_offered(draft, unclaimed, offered, answered, abandoned))
    ):
        return asked
    if offered is None:
        lost = abandoned or unclaimed.take(is_count, words.UNANSWERED)
        names = " and ".join(each.name for each in (answered, lost) if each)
        draft.doubts.append(f"no column counts the offered calls, so they are taken to be {names}.")
        return {"add": [answered, lost]} if lost else answered
    if offered.is_named("|".join(words.OFFERED[:2])):
        return offered
    if not offered.is_named(words.OFFERED[2]) and not (answered or abandoned):
        draft.doubts.append(f"{offered.name} is taken to count the calls offered.")
    outbound = unclaimed.take(is_whole, words.OUTBOUND, unless=f"{words.TIME}|{words.MEAN}|{words.SHARE}")
    if outbound is None or any(a < b for a, b in zip(offered.amounts, outbound.amounts, strict=True)):
        return offered
    setting = draft.ask(
        "includes_outbound",
        f"Does {offered.name} include the calls in {outbound.name}?",
        {"yes": "they are taken off", "no": "it counts only calls that came in"},
    )
    return [{"column": offered, "subtract": [outbound], "when": {setting: "yes"}}, offered]


def wait_in(name: str) -> int | None:
    """The seconds in a name such as `SL 80/20` or `Answered within 1 min`; not a target such as 80%."""
    found = re.findall(r"(\d+) ?(%|min)?", name.lower())
    waits = [int(number) * (60 if unit == "min" else 1) for number, unit in found if unit != "%"]
    return waits[-1] if waits and 5 <= waits[-1] <= 600 else None


def _is_late(column: Column) -> bool:
    return column.is_named(f"{words.LATE}|{words.NEGATED}") or bool(re.search(r"[>≥+]", column.name))


def _take_bands(unclaimed: Unclaimed) -> dict[int, Column]:
    """Columns such as `Answered within 20s`, or a run such as Sales_10, Sales_20, Sales_60."""
    bands = {}
    for column in filter(is_whole, unclaimed.columns):
        is_other = column.is_named(
            f"{words.SHARE}|{words.SERVICE_LEVEL}|{words.ANY_ABANDONED}|{words.OTHER}|{words.TALK}"
        )
        ends_in_a_wait = re.search(r"\D\d+ ?(s|se[ckg]\w*|min\w*)?\W*$", column.name, re.IGNORECASE)
        if ends_in_a_wait and not is_other and (wait_s := wait_in(column.name)):
            if _is_late(column):
                unclaimed.columns = [each for each in unclaimed.columns if each is not column]
            else:
                bands[wait_s] = column
    if len(bands) < 3:
        bands = {
            wait_s: column
            for wait_s, column in bands.items()
            if column.is_named(f"{words.ANY_ANSWERED}|within")
        }
    unclaimed.columns = [column for column in unclaimed.columns if column not in bands.values()]
    return dict(sorted(bands.items()))


def _add_bands(part: dict[str, Any], bands: dict[int, Column]) -> None:
    if not bands:
        return
    lows = [re.search(r"(\d+) ?s? ?(-|–|to|bis) ?\d", column.name) for column in bands.values()]
    if lows[0] and int(lows[0][1]) > 1:
        return  # the shortest waits are not counted
    is_cumulative = not any(low and int(low[1]) > 1 for low in lows) and all(
        a <= b
        for low, high in pairwise(bands.values())
        for a, b in zip(low.amounts, high.amounts, strict=True)
    )
    closed = {str(wait_s): column for wait_s, column in bands.items() if wait_s - 1 not in bands}
    if not is_cumulative and len(closed) < len(bands) and not part["fields"]["answered"]:
        part["fields"]["answered"] = {"add": list(bands.values())}
    part["answered_within" if is_cumulative else "answered_between"] = closed


def _add_service_level(
    draft: MappingDraft, unclaimed: Unclaimed, fields: dict[str, Any], counts: Counts
) -> None:
    stated = unclaimed.take(
        lambda each: each.shape in ("number", "clock", "duration") and not each.is_named(words.SHARE),
        words.THRESHOLD,
        r"^(service level|sla?)( target| goal)? (secs?|seconds|s|time)$|target (answer|wait)\w* time",
        unless=rf"{words.ANY_ABANDONED}|answered|handled|{words.SHORT}|{words.WITHIN}|calls|{words.LATE}",
    )
    found = [column for column in unclaimed.columns if is_numeric(column) and is_named_service_level(column)]
    if not found:
        return
    forms = {column: _form(column, counts) for column in found}
    # A count needs no guess at what it is a share of, and 20 s is the usual threshold.
    column = min(found, key=lambda each: (forms[each] != "count", wait_in(each.name) != 20, len(each.words)))
    unclaimed.columns = [each for each in unclaimed.columns if each not in found]
    wait_s = wait_in(column.name)
    fields["threshold_s"] = {"value": str(wait_s)} if wait_s else stated
    if forms[column] == "count":
        fields["answered_in_time"] = column
        return
    fields["service_level"] = column
    if forms[column] is None:
        setting = draft.ask(
            "service_level_is",
            f"Is {column.name} a number of calls or a percentage?",
            {"count": "the calls answered in time", "percent": "their percentage"},
        )
        fields["answered_in_time"] = {"column": column, "when": {setting: "count"}}
        fields["service_level"] = {"column": column, "when": {setting: "percent"}}
    fields["service_level_of"] = _denominator(draft, unclaimed, column, counts)


def is_named_service_level(column: Column) -> bool:
    """Whether a header speaks of the calls answered in time, and not of a target or of the late ones."""
    name = " ".join(column.words)
    is_other = re.search(rf"\b({words.OTHER})", re.sub(r"(with)?in (target|goal)", "", name))
    if is_other or _is_late(column) or column.is_named(words.ANY_ABANDONED):
        return False
    is_share_in_time = column.is_named(f"{words.ANY_ANSWERED}|within") and wait_in(column.name)
    return column.is_named(words.SERVICE_LEVEL) or bool(is_share_in_time and not column.is_named(words.MEAN))


def _form(column: Column, counts: Counts) -> str | None:
    """Whether a service level is a `count` or a `share`; None if it could be either."""
    if column.is_named(words.SHARE) or not is_whole(column) or column.filled[0].startswith(("0.", "0,")):
        return "share"
    rows = list(zip(column.amounts, counts.served.amounts, strict=True))
    if max(column.amounts) > 100:
        return "count"
    if statistics.mean(amount > calls for amount, calls in rows) > 0.05 or max(column.amounts) <= 1:
        return "share"
    is_named = column.is_named(rf"calls?\b|slacall|count|met\b|acceptable|{words.ANY_ANSWERED}")
    if is_named or grows_with(column, counts.served):
        return "count"
    return "share" if column.is_named(r"\w*level|\w*niveau|nivel|livello") else None


def _denominator(draft: MappingDraft, unclaimed: Unclaimed, share: Column, counts: Counts) -> Any:
    """Which calls a service level is a share of. The likely ones make it a whole number of calls."""
    offered, answered, abandoned, _ = counts
    short = unclaimed.take(is_whole, words.SHORT, unless=f"{words.SHARE}|{words.THRESHOLD}")
    sums: dict[str, tuple[list[Column | None], list[Column | None]]] = {
        "offered": ([offered], []),
        "answered-and-abandoned": ([answered, abandoned], []),
        "less-short-abandons": ([offered] if offered else [answered, abandoned], [short]),
        "answered": ([answered], []) if answered else ([offered], [abandoned]),
    }
    terms = {
        name: (list(filter(None, added)), list(filter(None, taken)))
        for name, (added, taken) in sums.items()
        if all(added + taken)
    }
    both = sum(sum(each.amounts) for each in (answered, abandoned) if each)
    if offered and sum(offered.amounts) == both:
        terms.pop("answered-and-abandoned", None)  # it is the same
    if len(terms) < 2:
        return None
    fits = {name: _fit(share, *each, counts.served) for name, each in terms.items()}
    likely = max(fits, key=lambda name: (min(fits[name][0], _MIN_FIT), fits[name][1] >= _MIN_FIT))
    meanings = {
        name: " plus ".join(each.name for each in added) + "".join(f" less {each.name}" for each in taken)
        for name, (added, taken) in terms.items()
    }
    if max(whole for _, whole in fits.values()) < 0.5:
        draft.doubts.append(
            f"{share.name} is a share of none of the file's counts, perhaps for lack of short abandons. "
            "The calls answered in time may then be some points too many."
        )
    setting = draft.ask("service_level_of", f"Which calls is {share.name} a share of?", meanings, likely)
    return [
        {"add": added, "subtract": taken or None, "when": {setting: name}}
        for name, (added, taken) in terms.items()
    ]


def _fit(share: Column, added: list[Column], taken: list[Column], served: Column) -> tuple[float, float]:
    """In what part of the rows the share of these calls is no more than were answered, and is whole."""
    shares = _shares(share)
    scale = 100 if max(shares) > 1.5 else 1
    decimals = max(len(re.sub(r"^[^.,]*[.,]?|\D", "", cell)) for cell in share.filled[: len(shares)])
    rounding = 0.5 * 10 ** -min(decimals, 6) / scale
    possible, whole = [], []
    for row, amount in enumerate(shares):
        calls = sum(each.amounts[row] for each in added) - sum(each.amounts[row] for each in taken)
        in_time, slack = calls * amount / scale, calls * rounding + 1e-9
        possible.append(in_time <= served.amounts[row] + slack)
        whole.append(abs(in_time - round(in_time)) <= slack)
    return statistics.mean(possible), statistics.mean(whole)
