"""Makes one row of each call in a 3CX call report, where a call's further legs follow it without a time."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from ccstats.errors import InputError

from ...source.delimited import Row
from ...source.export import Export
from ...source.json_records import cell_text
from ...source.values import is_empty, parse_duration, word_key
from ..layout import Layout, NeedsSetting

COLUMNS = ("Call Time", "outcome", "wait", "menu", "ring", "talk", "agent", "caller")

_HEADER = ("calltime", "callerid", "destination", "status", "ringing", "talking", "totals")
_STATUSES = ("answered", "unanswered", "notanswered", "missed", "waiting", "redirected", "busy", "failed")
_EXTENSION = re.compile(r"(?:.*\()?(?:Ext\.)?(\d{2,5})\)?|(\d{2,5}) \D.*")  # Ann (101), 101 or 101 Ann
_LABELS = {
    "voicemail": re.compile(r"(v-?mail|voice ?mail|vm)\b", re.IGNORECASE),
    "menu": re.compile(r"ivr\b|digital receptionist", re.IGNORECASE),
    "queue": re.compile(r"(q|queue|rg|ring group)[ :]", re.IGNORECASE),
}

_Cells = dict[str, str]


@dataclass(frozen=True)
class _Leg:
    kind: str  # menu, queue, system (either of those), person, voicemail or outside
    destination: str
    answered: bool
    ring_s: float
    talk_s: float


def recognises(export: Export) -> bool:
    """Whether the export is a call report."""
    return export.shape == "delimited" and _header(export) is not None


def rows(export: Export, layout: Layout) -> Iterator[Row]:
    """A row of `COLUMNS` for each call."""
    try:
        system = re.compile(layout.setting("system_extensions"))
    except re.error as error:
        raise InputError(
            f"system_extensions in {layout.config_table} is not a regular expression."
        ) from error
    before_people = _before_people(export, system)
    for line, legs, fault in _calls(export):
        call: dict[str, object] = {"Call Time": legs[0]["calltime"], "outcome": "ignore"}
        try:
            if legs[0]["destination"] and not _extension(legs[0]["callerid"]):
                route = [_leg(cells, system) for cells in legs]
                call |= _stay(_with_queues(route, before_people, layout), _seconds(legs[-1]["totals"]))
                call["caller"] = re.sub(r".*\((.*)\)", r"\1", legs[0]["callerid"])
        except NeedsSetting:
            raise
        except ValueError:
            fault = fault or "Ringing, Talking or Totals is not a duration"
        yield Row(line, [cell_text(call.get(name)) for name in COLUMNS], fault)


def _header(export: Export) -> Row | None:
    return next(
        (row for row in export.header_candidates() if set(map(word_key, row.cells)) >= {*_HEADER}), None
    )


def _calls(export: Export) -> Iterator[tuple[int, list[_Cells], str]]:
    """Each call's first line, its legs, and what is wrong with them."""
    header = _header(export)
    if header is None:
        return
    names = list(map(word_key, header.cells))
    legs: list[_Cells] = []
    line, fault = 0, ""
    for row in export.rows():
        cells = dict.fromkeys(_HEADER, "") | dict(zip(names, map(str.strip, row.cells), strict=False))
        is_leg = cells["destination"] and word_key(cells["status"]) not in ("", "status")
        is_damaged = not is_leg and re.match(r"\d+\D\d+\D\d+", cells["calltime"]) and cells["callerid"]
        if row.line <= header.line or not (is_leg or is_damaged):
            continue  # titles, totals and repeated headers
        if legs and cells["calltime"]:
            yield line, legs, fault
            legs = []
        if not legs:
            line, fault = row.line, ""
        legs.append(cells)
        fault = fault or row.fault or ("" if is_leg else "the row has no Destination or Status")
        if is_leg and word_key(cells["status"]) not in _STATUSES:
            fault = fault or "its Status is not known; export the report in English"
    if legs:
        yield line, legs, fault


def _extension(party: str) -> str | None:
    found = _EXTENSION.fullmatch(party)
    return found[1] or found[2] if found else None


def _seconds(cell: str) -> float:
    unit = "days" if re.match(r"0[.,]|.*[eE]-", cell) else "seconds"  # a spreadsheet's fraction of a day
    seconds = 0.0 if is_empty(cell) else parse_duration(cell, unit, None)
    if seconds is None:
        raise ValueError(cell)
    return seconds


def _kind(destination: str, system: re.Pattern[str]) -> str:
    extension = _extension(destination)
    unlabelled = "outside" if extension is None else "system" if system.fullmatch(extension) else "person"
    return next((kind for kind, label in _LABELS.items() if label.match(destination)), unlabelled)


def _leg(cells: _Cells, system: re.Pattern[str]) -> _Leg:
    destination, answered = cells["destination"], word_key(cells["status"]) == "answered"
    times_s = _seconds(cells["ringing"]), _seconds(cells["talking"])
    return _Leg(_kind(destination, system), destination, answered, *times_s)


def _before_people(export: Export, system: re.Pattern[str]) -> set[str]:
    """The destinations from which some call went straight to a person."""
    steps = {
        (leg["destination"], after["destination"])
        for _, legs, _ in _calls(export)
        for leg, after in pairwise(legs)
    }
    return {before for before, after in steps if _kind(after, system) == "person"}


def _with_queues(legs: list[_Leg], before_people: set[str], layout: Layout) -> list[_Leg]:
    """A queue's music and a menu both answer, so a call that got no further may have been lost in either."""
    if any(leg.kind == "person" for leg in legs):
        return legs
    return [
        replace(leg, kind="queue")
        if leg.kind == "system"
        and leg.answered
        and leg.destination in before_people
        and layout.setting("unlabelled") == "queues"
        else leg
        for leg in legs
    ]


def _stay(legs: list[_Leg], total_s: float) -> dict[str, object]:
    """What became of a call between its menus and the first person who answered."""
    menus = 0
    for leg, after in zip(legs, [*legs[1:], None], strict=True):
        # A menu always answers; so may a queue, but that then leads to a person.
        is_menu = leg.kind == "system" and leg.answered and (after is None or after.kind != "person")
        if leg.kind != "menu" and not is_menu:
            break
        menus += 1
    menu_s = sum(leg.ring_s + leg.talk_s for leg in legs[:menus])
    wait_s = 0.0
    is_answered = any(leg.kind == "person" and leg.answered for leg in legs)
    for leg in legs[menus:]:
        if leg.kind == "menu" and is_answered:
            continue  # a queue that timed out to a menu, which led to another
        if leg.kind == "person" and leg.answered:
            talk = {"ring": leg.ring_s, "talk": leg.talk_s, "agent": leg.destination}
            return {"outcome": "answered", "menu": menu_s, "wait": wait_s + leg.ring_s, **talk}
        if leg.kind in ("voicemail", "outside", "menu"):
            return {"outcome": "diverted", "menu": menu_s, "wait": wait_s}
        wait_s += leg.ring_s + leg.talk_s
    if menus == len(legs):
        return {"outcome": "menu", "menu": menu_s}
    # A queue's last leg may show no time, which the call's total still holds.
    return {"outcome": "abandoned", "menu": menu_s, "wait": max(wait_s, total_s - menu_s)}
