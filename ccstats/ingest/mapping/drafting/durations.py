"""Drafts a call's arrival and durations. What the file's own arithmetic cannot decide becomes a setting."""

from typing import Any

from . import vocabulary as words
from .agent_gaps import SLACK_S, gaps_after, is_counted_already
from .amounts import ROUNDING_S, Amount, adds_up, covers, evidence_of_cover, first_of, span, spread, terms_of
from .call_columns import CallColumns, could_be_duration
from .draft import MappingDraft, is_time
from .outcomes import Outcomes
from .profile import Column
from .units import Units

_MOST = 0.8
_MAX_QUESTIONS = 4
_MIN_OVERLAPS = 10
_NEGLIGIBLE_HOLD = 0.01
_ROLES = {
    "wait": "the caller's wait for an agent",
    "talk": "time talking to the agent",
    "after": "other time that keeps the agent busy, such as hold or wrap-up",
    "unused": "none of these, or already part of another column",
}


def draft_durations(draft: MappingDraft, found: CallColumns, outcomes: Outcomes) -> dict[str, Any]:
    """The values of `arrived_at` and of the duration fields."""
    return _Drafter(draft, found, outcomes).run()


class _Drafter:
    """Each attribute that is an amount starts as its column, and ends as the value of its field."""

    def __init__(self, draft: MappingDraft, found: CallColumns, outcomes: Outcomes) -> None:
        self.draft, self.found, self.outcomes = draft, found, outcomes
        self.answered, self.abandoned = outcomes.rows("answered"), outcomes.rows("abandoned")
        self.unanswered = self.abandoned or [row for row, each in outcomes.by_row.items() if each is None]
        self.units = Units(draft, found)
        role = self.units.by_role.get
        self.wait, self.ring, self.menu = role("wait"), role("ring"), role("menu")
        self.talk, self.hold, self.wrap = role("talk"), role("hold"), role("wrap")
        self.handle, self.total = role("handle"), role("total")
        self.to_answer = span(found.start, found.answer) if found.answer else None
        self.to_end = span(found.start, found.end) if found.end else None
        self.after_answer = span(found.answer, found.end) if found.answer and found.end else None
        self.strays: list[Amount] = []
        self.before_queue: list[Amount] = []

    def run(self) -> dict[str, Any]:
        found = self.found
        self._check_roles()
        if found.wrap_end and found.end and not self.wrap:
            self.wrap = span(found.end, found.wrap_end)
        if found.dialled and not self.menu:
            self.menu = span(found.dialled, found.start)
        own_wait, own_talk = self.wait, self.talk
        self._find_menu()
        self._find_wait()
        self._find_talk(own_wait)
        self._ask_about_others([own_wait, own_talk])
        if found.alert and found.answer and not self.ring:
            self.ring = span(found.alert, found.answer)
        if self.wait is None:
            self.draft.doubts.append("no column seems to hold waits. If one does, add wait_s to [fields].")
        amounts = {
            "wait_s": self.wait, "ring_s": self.ring, "talk_s": self.talk, "hold_s": self.hold,
            "wrap_s": self.wrap, "menu_s": self.menu,
        }  # fmt: skip
        return {"arrived_at": self._arrival()} | {name: each and each.value for name, each in amounts.items()}

    def _arrival(self) -> Any:
        found = self.found
        since_arrival = self._since_arrival()
        added = None if since_arrival else [each.value for each in self.before_queue] or None
        times: list[Any] = []
        for column in filter(None, (found.start, found.dialled)):
            # A bare 00:00:00 is midnight, except as the entry into a queue that a call never joined.
            blank = column.no_times if found.dialled or column.shape == "moment" else None
            value = {"date": found.date, "column": column, "blank": blank or None, "add": added}
            value["subtract"] = [each.value for each in since_arrival] or None
            times.append(value if found.date or blank or added or since_arrival else column)
        return times if found.dialled else times[0]

    def _since_arrival(self) -> list[Amount]:
        """What lies between the arrival and a row's only time, if that was noted at the answer or the end."""
        found, wait, talk = self.found, self.wait, self.talk
        if not (found.start and wait and talk) or found.answer or found.end or found.dialled:
            return []
        busy = [talk, *filter(None, [self.hold])]
        if found.starts_at_end:
            return [wait, *busy]

        def overlaps(before: list[Amount]) -> int:
            return sum(gap < -SLACK_S for gap in gaps_after(found, self.answered, before, busy).values())

        if (as_arrival := overlaps([*self.before_queue, wait])) < _MIN_OVERLAPS:
            return []
        back = Amount("", None, lambda row: -sum(each.seconds(row) or 0 for each in busy))
        for event, before, since in (("end", [back], [wait, *busy]), ("answer", [], [wait])):
            if 10 * overlaps(before) < as_arrival:
                self.draft.doubts.append(
                    f"{found.start.name} is the time of a call's {event}, since agents would otherwise be "
                    "on two calls at once."
                )
                return since
        return []

    def _check_roles(self) -> None:
        """Correct the roles whose names mislead, by what the unanswered calls have."""
        rows = self.unanswered
        if self.talk and not self.total and self.talk.share_above_zero(rows) > _MOST:
            self.talk, self.total = None, self.talk  # they have it too, so it is the length of the call
        if self.hold and self.hold.share_above_zero(rows) > _MOST:
            if self.wait is None:
                meanings = {"wait": _ROLES["wait"], "hold": "time on hold after an agent answered"}
                setting = self.draft.ask("hold_is", f"What is {self.hold.name}?", meanings, "wait")
                self.wait = self.hold.only({setting: "wait"})
                self.hold = self.hold.only({setting: "hold"}, is_likely=False)
            else:
                self.strays.append(self.hold)
                self.hold = None

    def _setting_for(self, whole: Amount, part: Amount, key: str, default: bool | None) -> str:
        return self.draft.ask(
            key,
            f"Does {whole.name} include {part.name}?",
            {"yes": f"{part.name} is part of it", "no": f"{part.name} comes on top of it"},
            {True: "yes", False: "no", None: None}[default],
        )

    def _if_covered(
        self,
        whole: Amount,
        part: Amount | None,
        key: str,
        proven: bool | None,
        likely: bool | None,
        *,
        is_wanted: bool = True,
    ) -> list[Amount]:
        """The part, for where the whole includes it; or for where it does not, unless that `is_wanted`.

        That is `proven` by sums, or else shown by sizes, or else a setting whose default is `likely`.
        """
        if part is None:
            return []
        by_size = covers(whole, part, self.answered) if proven is None else None
        if proven is not None or by_size is False:
            return [part] if bool(proven) == is_wanted else []
        default = by_size or likely
        if default is False and (evidence_of_cover(whole, part, self.answered) or 0) > 1:
            default = None  # the sizes speak against the usual reading, but do not settle it
        setting = self._setting_for(whole, part, key, default)
        return [part.only({setting: "yes" if is_wanted else "no"}, is_likely=default in (is_wanted, None))]

    def _proof(self, part: Amount | None, *sums: tuple[Amount | None, list[Amount | None]]) -> bool | None:
        """Whether the part is a term of its own in one of the sums, each a whole and its sure terms."""
        parts = [self.menu, self.ring, self.hold, self.wrap]
        for whole, sure in sums if part else ():
            terms = terms_of(whole, sure, [each for each in parts if each not in sure], self.answered)
            if part in terms:
                return terms[part]
        return None

    def _find_menu(self) -> None:
        """Decide whether the time of arrival lies before the voice menu."""
        start, menu = self.found.start, self.menu
        if self.found.starts_at_end:
            return
        if not (start and menu) or (start.is_named(words.ENQUEUED) and not start.is_named(words.MENU)):
            return
        is_before = self._proof(menu, (self.to_answer, [self.wait]), (self.to_end, [self.wait, self.talk]))
        if is_before is None and self.to_answer and covers(self.to_answer, menu, self.answered) is False:
            is_before = False
        if is_before is not None:
            self.before_queue = [menu] * is_before
            return
        default: str | None = "after" if start.is_named(words.ARRIVED) else "before"
        if self.wait is None and self.to_answer:  # then it decides the waits, not just the time of day
            default = "before" if covers(self.to_answer, menu, self.answered) else None
        setting = self.draft.ask(
            "start_is",
            f"Is {start.name} the time before the voice menu ({menu.name}) or after it?",
            {"before": "when the call came in", "after": "when it joined the queue"},
            default,
        )
        self.before_queue = [menu.only({setting: "before"}, is_likely=default != "after")]

    def _find_wait(self) -> None:
        found = self.found
        if self.wait:
            self._complete_wait(self.wait)
        elif found.answer:
            self.wait = span(found.start, found.answer, found.left, found.end).plus(taken=self.before_queue)
            if not (found.left or found.end):
                self.wait = first_of(self.wait, self._wait_until_hang_up())
        elif found.left and len(found.left.filled) > _MOST * len(found.left.cells):
            self.wait = span(found.start, found.left).plus(taken=self.before_queue)
        else:
            self._infer_wait()

    def _wait_until_hang_up(self) -> Amount | None:
        """The wait of an unanswered call from other columns: such a call is all wait."""
        found, wait = self.found, self.units.by_role.get("until_abandon")
        if wait is None and (found.left or found.end):
            wait = span(found.start, found.left, found.end).plus(taken=self.before_queue)
        elif wait is None and self.total and self.total.share_above_zero(self.unanswered):
            proven = self._proof(self.menu, (self.total, [self.wait, self.talk]))
            wait = self.total.plus(
                taken=self._if_covered(self.total, self.menu, "total_has_menu", proven, None)
            )
        return wait and (wait.only(self.outcomes.unanswered) if self.outcomes.unanswered else wait)

    def _complete_wait(self, wait: Amount) -> None:
        """Add the ringing to a column of waits if it lacks that, and the waits of unanswered calls."""
        sums: list[tuple[Amount | None, list[Amount | None]]] = [
            (self.to_answer, [wait]), (self.to_end, [wait, self.talk]), (self.total, [wait, self.talk]),
        ]  # fmt: skip
        is_apart = self._proof(self.ring, *sums)
        proven = None if is_apart is None else not is_apart
        is_whole_wait = bool(self.ring) and self._is_often_equal(wait, self.ring)
        likely = True if is_whole_wait or words.has(wait.name, "answer|asa|total") else None
        ringing = self._if_covered(wait, self.ring, "wait_has_ring", proven, likely, is_wanted=False)
        whole = first_of(wait.plus(ringing), *ringing)
        if self.to_answer and whole and not self.ring:
            whole = self._wait_by_times(whole, self.to_answer)
        is_of_answered = bool(self.unanswered) and wait.share_above_zero(self.unanswered) < 0.1
        has_gaps = any(wait.seconds(row) is None for row in self.unanswered)
        if is_of_answered or self.found.until_abandon:
            other = self._wait_until_hang_up()
            if self.found.until_abandon and other:
                other = other.only({self.found.until_abandon: {"above": 0}})
            if other is None and self.outcomes.unanswered:
                self.draft.doubts.append(f"unanswered calls have no {wait.name}. Export their waits too.")
                whole = whole and whole.only(self.outcomes.answered)
            self.wait = first_of(other, whole)
        else:
            self.wait = first_of(whole, self._wait_until_hang_up() if has_gaps else None)
        if self.wait and any(self.wait.seconds(row) is None for row in spread(self.answered)):
            self._ask_about_empty_waits(wait)

    def _ask_about_empty_waits(self, wait: Amount) -> None:
        sizes = [wait.seconds(row) for row in spread(self.answered)]
        if sizes.count(None) > 0.02 * len(sizes) and self.outcomes.answered:
            question = f"What does it mean that an answered call has no {wait.name}?"
            meanings = {"no-wait": "it was answered at once", "unknown": "its wait is not known"}
            setting = self.draft.ask("empty_wait", question, meanings, None if 0 in sizes else "no-wait")
            when = [each | {setting: "no-wait"} for each in self.outcomes.answered]
            self.wait = first_of(self.wait, Amount(wait.name, {"value": 0, "when": when}, lambda _: 0))

    def _is_often_equal(self, wait: Amount, ring: Amount | None) -> bool:
        """Whether many calls waited just as long as they rang, as those do that find an agent free."""
        rows = [row for row in spread(self.answered) if ring and (ring.seconds(row) or 0) > 2]
        equal = sum(abs((wait.seconds(row) or 0) - (ring.seconds(row) or 0)) < 0.5 for row in rows if ring)
        return equal > 0.25 * len(rows)

    def _wait_by_times(self, wait: Amount, to_answer: Amount) -> Amount | None:
        """Where the answer comes later than the wait says, the gap is the voice menu or the ringing."""
        found = self.found
        by_times = to_answer.plus(taken=self.before_queue)
        if adds_up(by_times, [wait], self.answered) or covers(by_times, wait, self.answered) is False:
            return wait
        default = "times" if found.alert or (found.start and found.start.is_named(words.ENQUEUED)) else None
        if default is None and self.to_end and len(self.abandoned) >= 3:
            # An abandoned call passes through the menu too, but seldom rings.
            default = "times" if adds_up(self.to_end, [wait], self.abandoned) else "column"
        setting = self.draft.ask(
            "wait_is",
            f"{wait.name} is shorter than {to_answer.name}. Which is the caller's wait?",
            {"column": "the former; the rest is the voice menu", "times": "the latter; the rest is ringing"},
            default,
        )
        return first_of(by_times.only({setting: "times"}, is_likely=default == "times"), wait)

    def _infer_wait(self) -> None:
        """With no wait and no time of answer, use the ringing or what is left of the call's length."""
        whole, busy = self.total or self.to_end, self.talk or self.handle
        rest = None
        if whole and busy and covers(whole, busy, self.answered) is not False:
            rest = whole.plus(taken=[busy])
        if self.ring and not (rest and self._proof(self.ring, (whole, [busy])) is None):
            default = "wait" if self.ring.share_above_zero(self.unanswered) > _MOST else None
            meanings = {"wait": "the caller's whole wait", "ring": "only the ringing of the agent's phone"}
            setting = self.draft.ask("ring_is", f"What is {self.ring.name}?", meanings, default)
            self.wait = self.ring.only({setting: "wait"})
            self.ring = self.ring.only({setting: "ring"}, is_likely=False)
        elif rest and whole and busy and rest.share_above_zero(self.answered):
            named = Amount(f"what is left of {whole.name} after {busy.name}", rest.value, rest.seconds)
            if whole is self.to_end:
                named = named.plus(taken=self.before_queue)
            inside = {"menu": None if whole is self.to_end else self.menu} | (
                {"hold": self.hold, "wrap": self.wrap} if self.talk else {}
            )
            for name, part in inside.items():
                named = named.plus(taken=self._if_covered(named, part, f"total_has_{name}", None, None))
            meanings = {"wait": "the wait", "unknown": "something else, or more than the wait"}
            default = "wait" if whole.share_above_zero(self.unanswered) > _MOST else None
            setting = self.draft.ask("rest_is", f"What is {named.name}?", meanings, default)
            self.wait = named.only({setting: "wait"})
        elif self.hold and (not self.unanswered or self.hold.share_above_zero(self.answered) > _MOST):
            # Few calls are put on hold, and simple switches use that word for the wait.
            self.strays.append(self.hold)
            self.hold = None

    def _find_talk(self, own_wait: Amount | None) -> None:
        found = self.found
        if self.talk:
            self._split_talk(self.talk, own_wait)
        elif self.handle:
            parts = {"hold": self.hold, "wrap": self.wrap}
            taken = [
                each
                for name, part in parts.items()
                for each in self._if_covered(self.handle, part, f"handle_has_{name}", None, True)
            ]
            self.talk = self.handle.plus(taken=taken)
        elif self.after_answer:
            self.talk = self._until_transfer(self.after_answer, found.answer).plus(taken=self._pauses())
        elif whole := self.total or self.to_end:
            self._talk_in_total(whole)
            if self.talk and self.outcomes.answered:
                self.talk = self.talk.only(self.outcomes.answered)

    def _pauses(self) -> list[Amount]:
        """What the time from answer to end holds beside the talk."""
        end, pauses = self.found.end, [self.hold] if self.hold else []
        if self.after_answer and end and self.found.wrap and not end.is_named(words.HUNG_UP):
            rest = self.after_answer.plus(taken=pauses)
            pauses += self._if_covered(rest, self.wrap, "end_is_after_wrap", None, False)
        return pauses

    def _until_transfer(self, length: Amount, start: Column | None) -> Amount:
        """A length that runs from `start` to the end of the call, cut short at the transfer."""
        transfer, end = self.found.transfer, self.found.end
        if not (transfer and start):
            return length
        setting = self.draft.ask(
            "talk_ends",
            f"When a call is transferred, does the agent's part end at {transfer.name} or "
            f"{f'at {end.name}' if end else 'with the call'}?",
            {"transfer": "the agent is free at the transfer", "end": "the agent stays to the end"},
            "transfer",
        )
        return first_of(span(start, transfer).only({setting: "transfer"}), length) or length

    def _split_talk(self, talk: Amount, wait: Amount | None) -> None:
        """Take the hold out of a column of talk that includes it, and find the wrap-up in the handle time."""
        found = self.found
        is_apart = self._proof(
            self.hold,
            (self.after_answer, [talk]),
            (self.handle, [talk]),
            (self.total, [wait, talk]),
            (self.to_end, [wait, talk]),
            (self.total, [talk]),
        )
        proven = self._hold_by_gaps(talk) if is_apart is None else not is_apart
        hold = self._if_covered(talk, self.hold, "talk_has_hold", proven, self._unless_hold_matters(talk))
        if self.handle and covers(self.handle, talk, self.answered) is not False:
            # Whatever else the handle time holds keeps the agent busy too.
            known = [talk.plus(taken=hold), *filter(None, (self.hold, self.wrap))]
            rest = self.handle.plus(taken=known)
            if not adds_up(self.handle, known, self.answered) and not (self.hold and self.wrap):
                if self.wrap is None:
                    self.wrap = rest
                elif covers(self.handle.plus(taken=[talk]), self.wrap, self.answered) is not False:
                    self.hold = rest
        if found.transfer and found.answer:
            rows = [row for row in self.answered if found.transfer.instant(row) is not None]
            if covers(span(found.answer, found.transfer), talk, rows) is False:
                cut = self._until_transfer(talk, found.answer)
                if (
                    self.hold and not hold
                ):  # the time up to the transfer holds the hold, and the column does not
                    cut.value[0]["subtract"] = [self.hold.value]
                talk = cut
        elif found.transfer and self.wait:
            talk = self._cut_without_answer(talk, self.wait)
        self.talk = talk.plus(taken=hold)

    def _hold_by_gaps(self, talk: Amount) -> bool | None:
        """Whether the talk includes the hold, by when the agents took their next calls."""
        if self.found.starts_at_end or not self.hold or covers(talk, self.hold, self.answered) is False:
            return None
        before = [self.to_answer] if self.to_answer else [*self.before_queue, *filter(None, [self.wait])]
        for busy in ([talk, self.wrap], [talk]) if self.wrap else ([talk],):
            gaps = gaps_after(self.found, self.answered, before, busy)
            if (verdict := is_counted_already(gaps, self.hold)) is not None:
                return verdict
        return None

    def _unless_hold_matters(self, talk: Amount) -> bool | None:
        """Hold is taken to come on top only if it once exceeds the talk, or if it hardly matters."""
        hold = self.hold
        pairs = [(talk.seconds(row) or 0, hold.seconds(row) or 0) for row in self.answered if hold]
        is_negligible = sum(held for _, held in pairs) <= _NEGLIGIBLE_HOLD * sum(
            talked for talked, _ in pairs
        )
        return False if is_negligible or any(held > talked + ROUNDING_S for talked, held in pairs) else None

    def _cut_without_answer(self, talk: Amount, wait: Amount) -> Amount:
        found = self.found
        rows = [row for row in self.answered if found.transfer and found.transfer.instant(row) is not None]
        until = span(found.start, found.transfer).plus(taken=[wait, *self.before_queue])
        if covers(until, talk, rows) is not False:
            return talk
        cut = self._until_transfer(talk, found.start)
        cut.value[0]["subtract"] = [each.value for each in (wait, *self.before_queue, self.hold) if each]
        return cut

    def _talk_in_total(self, whole: Amount) -> None:
        """The talk is what is left of the call's length, once it is known what that covers."""
        wait, found = self.wait, self.found
        if wait is None:
            meanings = {"talk": "only the time with the agent", "more": "the wait as well"}
            default = "talk" if self.unanswered and not whole.share_above_zero(self.unanswered) else None
            setting = self.draft.ask("total_is", f"What does {whole.name} cover?", meanings, default)
            self.talk = whole.plus(taken=[self.hold] if self.hold else []).only({setting: "talk"})
            return
        # An unanswered call lasts as long as its wait, if the length includes that, and otherwise 0.
        terms = terms_of(whole, [], [wait, self.menu], self.abandoned)
        is_span = whole is self.to_end or bool(self.to_end and adds_up(self.to_end, [whole], self.answered))
        has_wait: bool | None = terms.get(wait) or None
        if has_wait is None and self.to_end and not is_span:
            is_apart = terms_of(self.to_end, [whole], [wait, self.menu], self.answered).get(wait)
            has_wait = None if is_apart is None else not is_apart
        is_zero = bool(self.abandoned) and not whole.share_above_zero(self.abandoned)
        likely = True if is_span else False if is_zero else None
        taken = self._if_covered(whole, wait, "total_has_wait", has_wait, likely)
        if whole is self.to_end:
            taken += self.before_queue
        elif taken and self.menu:
            rest = whole.plus(taken=taken)
            taken += self._if_covered(rest, self.menu, "total_has_menu", terms.get(self.menu), None)
        left_over = [whole.plus(taken=taken).seconds(row) or 0 for row in spread(self.abandoned)]
        if sum(seconds > ROUNDING_S for seconds in left_over) > len(left_over) / 2:
            # Abandoned calls have no talk, so the length holds something that no column gives.
            question = f"Even abandoned calls have more {whole.name} than wait. Is the rest talk?"
            meanings = {"talk": "yes, for answered calls", "more": "no, it includes the voice menu"}
            whole = whole.only({self.draft.ask("total_is", question, meanings): "talk"})
        if is_span:
            whole = self._until_transfer(whole, found.start)
        elif found.transfer:
            self.talk = self._cut_without_answer(whole.plus(taken=taken), wait)
            return
        taken += self._if_covered(whole.plus(taken=taken), self.hold, "total_has_hold", None, True)
        taken += self._if_covered(whole.plus(taken=taken), self.wrap, "total_has_wrap", None, False)
        self.talk = whole.plus(taken=taken)

    def _ask_about_others(self, known: list[Amount | None]) -> None:
        """Ask about the columns without a role that could hold a wait or an agent's time."""
        known = [each for each in (*known, *self.units.by_role.values()) if each]
        others = [*self.strays]
        for column in list(self.found.rest.columns):
            if is_time(column):
                self._ask_about_time(column)
            elif self._could_matter(column):
                amount = self.units.amount(column, "wrap")
                is_sum = any(terms_of(amount, [], list(dict.fromkeys(known))[:6], self.answered).values())
                if not is_sum and not self._is_in_handle_time(amount):
                    others.append(amount)
        if unasked := ", ".join(each.name for each in others[_MAX_QUESTIONS:]):
            self.draft.doubts.append(f"no figure depends on {unasked}.")
        for amount in others[:_MAX_QUESTIONS]:
            is_of_all = amount.share_above_zero(self.unanswered) > 0.5
            is_open = {"wait": is_of_all or not self.wait, "talk": not self.talk, "after": not is_of_all}
            meanings = {role: text for role, text in _ROLES.items() if is_open.get(role, True)}
            setting = self.draft.ask(amount.name, f"What does {amount.name} hold?", meanings)
            for role, name in (("wait", "wait"), ("talk", "talk"), ("after", "wrap")):
                if role in meanings:
                    part, before = amount.only({setting: role}), getattr(self, name)
                    setattr(self, name, first_of(before.plus([part]), part) if before else part)

    def _is_in_handle_time(self, amount: Amount) -> bool:
        role = self.units.by_role.get
        terms = terms_of(self.handle, [role("talk")], [amount, role("hold"), role("wrap")], self.answered)
        return terms.get(amount, False)

    def _could_matter(self, column: Column) -> bool:
        if not could_be_duration(column) or column.is_named(words.NO_FIGURE):
            return False
        if self._is_hour_of_start(column):
            return False
        sizes = sorted(size for size in map(column.amount, spread(self.found.rows)) if size)
        if not sizes or column.shape != "number" or column.is_named(words.LENGTH_OF_TIME):
            return bool(sizes)
        # Lengths of time are of all sizes, unlike codes, counts and serial numbers.
        is_varied = len(set(sizes)) > min(10, len(self.found.rows) / 3) and sizes[-1] > 3 * sizes[0]
        rising = [size for size in map(column.amount, spread(self.found.rows)) if size]
        if not is_varied or rising == sizes or sizes[len(sizes) // 2] > 3_600_000:
            return False
        is_of_answered = not any(map(column.amount, self.unanswered))
        is_skewed = sizes[-1] > 2.5 * sizes[len(sizes) // 2]
        return is_of_answered or is_skewed or not (self.wait and self.talk)

    def _is_hour_of_start(self, column: Column) -> bool:
        start = self.found.start
        hours = ((row, start and start.instant(row)) for row in spread(self.found.rows))
        return all(column.amount(row) == time % 86400 // 3600 for row, time in hours if time)

    def _ask_about_time(self, column: Column) -> None:
        """Ask about a time of unknown meaning that falls within the calls."""
        found = self.found
        since_start = span(found.start, column)
        rows = [row for row in spread(self.answered or found.rows) if since_start.seconds(row) is not None]
        offsets = {since_start.seconds(row) for row in rows}
        if column.is_named(words.IDLE_TIMES) or len(offsets) < 2 or column.is_on_grid:
            return
        if sum(0 <= (since_start.seconds(row) or 0) < 7200 for row in rows) < _MOST * len(rows):
            return
        if self.wait and covers(self.wait, since_start, rows) is not False:
            if adds_up(since_start, [self.wait], rows) or found.wait or column.is_named(words.ALERTED):
                return
            meanings = {"queued": "when the call joined the queue", "unused": "something else"}
            setting = self.draft.ask(column.name, f"What is the time in {column.name}?", meanings)
            self.wait = self.wait.plus(taken=[since_start.only({setting: "queued"})])
            return
        parts = [self.menu, self.talk, self.hold, self.wrap]
        if self.talk and (terms_of(since_start, [self.wait], parts, rows) or not self.wait):
            return
        meanings = {"free": "when the agent was done with the call", "unused": "something else"}
        if not self.wait:
            meanings = {"answer": "when an agent answered"} | meanings
        setting = self.draft.ask(column.name, f"What is the time in {column.name}?", meanings)
        taken = [each for each in (self.wait, *self.before_queue, self.hold) if each]
        self.talk = first_of(since_start.plus(taken=taken).only({setting: "free"}), self.talk)
        if "answer" in meanings:
            self.wait = since_start.only({setting: "answer"})
