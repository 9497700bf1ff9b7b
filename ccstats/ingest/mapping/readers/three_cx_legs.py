"""The legs of a call in 3CX's reports: who or what each reached, and what they make of the call."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

from ccstats.errors import InputError

from ...source.values import is_empty, parse_duration, word_key
from ..layout import Layout

STATUSES = ("answered", "unanswered", "notanswered", "missed", "waiting", "redirected", "busy", "failed")
_EXTENSION = re.compile(r"(?:.*\()?(?:Ext\.)?(\d{2,5})\)?|(\d{2,5}) \D.*")  # Ann (101), 101 or 101 Ann
_OUTSIDE = re.compile(r"(\d[ ()-]*){6}")
_LABELS = {
    "voicemail": re.compile(r"(v-?mail|voice ?mail|vm)\b", re.IGNORECASE),
    "menu": re.compile(r"(.*\s)?ivr\b|digital receptionist", re.IGNORECASE),
    "queue": re.compile(r"(q|queue|rg|ring group)[ :]", re.IGNORECASE),
}
_AT_ONCE_S = 1  # a queue or a menu picks up without ringing
_MIN_LEGS = 2  # for a number's own legs to show what it is

Cells = dict[str, str]


@dataclass(frozen=True)
class Leg:
    """One destination of a call."""

    kind: str  # menu, queue, system (either of those), person, voicemail or outside
    destination: str
    answered: bool
    ring_s: float
    talk_s: float


class Directory:
    """What each destination of a report is: by its label, by how it answers, or else by its number."""

    def __init__(self, calls: Iterable[list[Cells]], layout: Layout) -> None:
        self._layout = layout
        try:
            self._system = re.compile(layout.setting("system_extensions"))
        except re.error as error:
            raise InputError(
                f"system_extensions in {layout.config_table} is not a regular expression."
            ) from error
        answers: dict[str, list[tuple[bool, bool]]] = defaultdict(list)
        steps = set()
        for legs in calls:
            for leg, after in zip(legs, [*legs[1:], None], strict=True):
                if after:
                    steps.add((leg["destination"], after["destination"]))
                if word_key(leg["status"]) == "answered" and not _OUTSIDE.search(leg["destination"]):
                    answers[leg["destination"]].append((_has_rung(leg), after is None))
        is_set = "system_extensions" in layout.chosen
        self._shown = {} if is_set else {name: _shown_kind(each) for name, each in answers.items()}
        self._before_people = {before for before, after in steps if self.kind(after) == "person"}

    def kind(self, destination: str) -> str:
        """One of the kinds of a `Leg`."""
        if labelled := next((kind for kind, label in _LABELS.items() if label.match(destination)), None):
            return labelled
        number = extension(destination)
        by_number = "outside" if number is None else "system" if self._system.fullmatch(number) else "person"
        return self._shown.get(destination) or by_number

    def route(self, call: list[Cells]) -> list[Leg]:
        """A call's legs. One that got no further than a number may have been lost in a queue or in a menu."""
        legs = [self.leg(cells) for cells in call]
        if any(leg.kind == "person" for leg in legs):
            return legs
        return [
            replace(leg, kind="queue")
            if leg.kind == "system"
            and leg.answered
            and leg.destination in self._before_people
            and self._layout.setting("unlabelled") == "queues"
            else leg
            for leg in legs
        ]

    def leg(self, cells: Cells) -> Leg:
        """The leg in a row. Raises ValueError if its times are not durations."""
        destination, answered = cells["destination"], word_key(cells["status"]) == "answered"
        times_s = seconds(cells["ringing"]), seconds(cells["talking"])
        return Leg(self.kind(destination), destination, answered, *times_s)


def _has_rung(leg: Cells) -> bool:
    try:
        return seconds(leg["ringing"]) > _AT_ONCE_S
    except ValueError:
        return False


def _shown_kind(answers: list[tuple[bool, bool]]) -> str | None:
    """What a number must be, given whether each of its answers rang first and whether it was the last leg."""
    passed_on = sum(not is_last for _, is_last in answers)
    if not any(has_rung for has_rung, _ in answers) and passed_on >= max(_MIN_LEGS, len(answers) / 2):
        return "system"
    taken = sum(has_rung and is_last for has_rung, is_last in answers)
    return "person" if taken >= max(_MIN_LEGS, len(answers) / 2) else None


def extension(party: str) -> str | None:
    """The number of a party within the telephone system; None for an outside one."""
    found = _EXTENSION.fullmatch(party)
    return found[1] or found[2] if found else None


def seconds(cell: str) -> float:
    """A duration, which is 0 if empty. Raises ValueError."""
    unit = "days" if re.match(r"0[.,]|.*[eE]-", cell) else "seconds"  # a spreadsheet's fraction of a day
    length_s = 0.0 if is_empty(cell) else parse_duration(cell, unit, None)
    if length_s is None:
        raise ValueError(cell)
    return length_s


def stay(legs: list[Leg], total_s: float) -> dict[str, object]:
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
            # A queue's time may already cover the ringing, and the call's total then shows that.
            ringing_s = total_s - menu_s - wait_s - leg.talk_s if total_s and leg is legs[-1] else leg.ring_s
            wait_s += min(max(ringing_s, 0), leg.ring_s) if wait_s >= leg.ring_s else leg.ring_s
            return {"outcome": "answered", "menu": menu_s, "wait": wait_s, **talk}
        if leg.kind in ("voicemail", "outside", "menu"):
            return {"outcome": "diverted", "menu": menu_s, "wait": wait_s}
        wait_s += leg.ring_s + leg.talk_s
    if menus == len(legs):
        return {"outcome": "menu", "menu": menu_s}
    # A queue's last leg may show no time, which the call's total still holds.
    return {"outcome": "abandoned", "menu": menu_s, "wait": max(wait_s, total_s - menu_s)}
