"""Drafts how each call ended, from words, flags and the signs that an agent answered."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from . import marks
from . import vocabulary as words
from .amounts import span
from .call_columns import CallColumns
from .draft import MappingDraft
from .marks import Mark
from .profile import Column

_MEANINGS = {
    "answered": "an agent answered",
    "abandoned": "the caller hung up while waiting",
    "diverted": "the call went to voicemail, a call-back or another number",
    "menu": "the caller left in the voice menu, before any queue",
    "blocked": "the caller could not get in: busy or closed",
    "unknown": "the export does not show whether an agent answered",
    "ignore": "they are not inbound calls, and are left out",
}
_UNANSWERED = ("abandoned", "diverted", "menu", "blocked", "ignore")
_FLAGS = {
    "abandoned": r"ab+an|missed|lost|(un|not |no )answer|verpasst|verloren|aufgelegt|"
    r"abgebr|perd|manque|gemist|pers[ao]|tappa|obesvara|porzuc|nieodebr",
    "answered": r"answered|handled|connected|angenommen|beantw|repondu|decroche|"
    r"atendid|contestad|rispost|besvara|odebran",
}
_SIDE_EXITS = {
    "diverted": rf"{words.VOICEMAIL}|overflow|flow ?out|time[d]? ?out|ue?berlauf|debord|desbord|overloop",
    "blocked": r"blocked|busy|(after|out of) ?hours",
}
_NO_AGENT = r"^(0|-1|no ?(server|agent|one|body|user)|none|unassigned|unknown|system|niemand|aucun|ninguno)$"
_SYSTEMS = rf"^({words.VOICEMAIL}|{words.MENU}|auto ?attendant)"
_PBX = r"billsec|lastapp|amaflags|dcontext|dst ?channel|hangup cause"
_MAX_QUESTIONS = 8
_RARE = 0.03  # the Anonymous Bank's log names no agent for 1.7% of its answered calls


@dataclass
class Outcomes:
    """The rules for the outcome, in order, and what they make of the sample.

    Attributes:
        rules: The value of the outcome field.
        by_row: Each row's outcome; None where that waits for an answer.
        answered: The condition that answered calls meet; empty if there is no simple one.
        unanswered: Likewise for the others.
    """

    rules: list[Any] = field(default_factory=list)
    by_row: dict[int, str | None] = field(default_factory=dict)
    answered: list[dict[Any, Any]] = field(default_factory=list)
    unanswered: list[dict[Any, Any]] = field(default_factory=list)

    def tell_by(self, answered: Mark) -> None:
        """Take the marked rows for the answered ones."""
        self.answered, self.unanswered = [answered.when], answered.unless

    def rows(self, outcome: str) -> list[int]:
        """The rows that have this outcome."""
        return sorted(row for row, each in self.by_row.items() if each == outcome)


def agent_blanks(agent: Column) -> list[str]:
    """The values of a column of agents that are no person."""
    return [name for name in agent.counts if name == "-1" or words.has(name, f"{_NO_AGENT}|{_SYSTEMS}")]


def draft_outcomes(draft: MappingDraft, found: CallColumns) -> Outcomes:
    """Draft the rules for the outcome, and ask about whatever they cannot decide."""
    return _Drafter(draft, found).run()


class _Drafter:
    """Adds rules from the most particular to the most general. A row keeps the first that it meets."""

    def __init__(self, draft: MappingDraft, found: CallColumns) -> None:
        self.draft, self.found, self.outcomes = draft, found, Outcomes()
        self.agent = marks.filled(found.agent, agent_blanks(found.agent)) if found.agent else None
        lengths = (marks.positive(each) for each in (found.talk, found.handle) if each)
        answer = [marks.filled(found.answer, found.answer.no_times)] if found.answer else []
        signs = [sign for sign in (*answer, *lengths, self.agent) if sign and sign.share(found.rows) > 0]
        # The surest sign of an answer. One that every row has tells nothing.
        self.sign = next((sign for sign in signs if sign.share(found.rows) < 1), None)
        self.constant_sign = None if self.sign else next(iter(signs), None)

    def run(self) -> Outcomes:
        column = self._outcome_column()
        flags = {} if column and self._kinds(column) >= {"answered", "abandoned"} else self._flags()
        if flags:
            column = None
        elif column:
            self.found.rest.columns.remove(column)
        self._side_exits()
        if flags:
            self._by_flags(flags)
        elif column:
            self._by_words(column)
        else:
            self._by_sign()
        if self.sign:
            self.outcomes.tell_by(self.sign)
        if not self.outcomes.rows("abandoned") and None not in self.outcomes.by_row.values():
            self.draft.doubts.append(
                "no call in the file is abandoned. If the export holds only answered calls, "
                "the service level is too high: export the others too."
            )
        return self.outcomes

    def _open(self, rows: Any = None) -> list[int]:
        """Those of the rows that no rule covers yet."""
        wanted = self.found.rows if rows is None else filter(set(rows).__contains__, self.found.rows)
        return [row for row in wanted if row not in self.outcomes.by_row]

    def _rule(self, value: str, when: Any, rows: Any, outcome: str | None = None) -> None:
        self.outcomes.rules.append({"value": value, "when": when or None})
        self.outcomes.by_row |= dict.fromkeys(self._open(rows), outcome if value[0] == "$" else value)

    def _ask(
        self, key: str, calls: str, choices: tuple[str, ...], default: str | None, when: Any, rows: Any
    ) -> None:
        meanings = {choice: _MEANINGS[choice] for choice in choices}
        self._rule(self.draft.ask(key, f"What became of {calls}?", meanings, default), when, rows, default)

    @staticmethod
    def _kinds(column: Column) -> set[str | None]:
        return set(map(words.outcome_of, column.counts))

    def _outcome_column(self) -> Column | None:
        def score(column: Column) -> float:
            by_word = marks.rows_by_word(column, self.found.rows)
            has_both = self._kinds(column) >= {"answered", "abandoned"}
            is_named = column.is_named(words.OUTCOME)
            if column.is_flag and not (is_named and self.sign is None):
                return 0
            understood = sum(len(rows) for word, rows in by_word.items() if words.outcome_of(word))
            share = understood / max(1, len(self.found.rows))
            is_vague = column.is_named(rf"reason|{words.KIND}|event|\w*grund|moti[fv]|reden|cause")
            if self.sign is None:
                return (is_named or has_both) * (share + has_both + (0 if is_vague else 0.5))
            # A column of outcomes tells the answered calls from the others.
            shares = [(self.sign.share(rows), len(rows)) for rows in by_word.values()]
            has_unanswered_word = any(each < 0.1 for each, _ in shares)
            agreement = sum(max(each, 1 - each) * size for each, size in shares) / len(self.found.rows)
            if not (has_both or (has_unanswered_word and (is_named or share > 0 or agreement > 0.99))):
                return 0
            is_code = "" not in by_word and len(by_word) <= min(6, len(self.found.rows) / 5)
            if not (has_both or is_named or share > 0 or is_code):
                return 0  # such as the agent's team, which only answered calls have
            return share + has_both + 2 * agreement + 0.5 * (is_named and not is_vague)

        scores = {column: score(column) for column in filter(marks.has_few_words, self.found.rest.columns)}
        return max((column for column in scores if scores[column] > 0), key=scores.__getitem__, default=None)

    def _flags(self) -> dict[str, Mark]:
        found = {}
        for outcome, names in _FLAGS.items():
            unless = rf"short|within|sl|\w+ \d+|{words.MENU}|hold|not (ab+an|missed|lost)"
            if column := self.found.rest.take(lambda each: each.is_flag, names, unless=unless):
                found[outcome] = marks.flagged(self.draft, column)
        return found

    def _side_exits(self) -> None:
        """Add rules for the columns that say where an unanswered call went, or that it was a call-back."""
        found = self.found
        for column in [*found.rest.columns, *filter(None, [found.agent])]:
            is_marker = column.is_flag or len(column.filled) < len(column.cells) or column.shape != "text"
            is_marker = is_marker and not column.is_named("threshold|limit|setting|offered|enabled|total")
            exits = [outcome for outcome, names in _SIDE_EXITS.items() if column.is_named(names)]
            if column is found.agent:
                self._exits_by_word(column, _SYSTEMS)
            elif is_marker and column.is_named(words.CALL_BACK):
                self._call_backs(marks.flagged(self.draft, column))
            elif is_marker and column.is_flag and column.is_named(words.MENU) and column.is_named("ab+an"):
                self._exit("menu", marks.flagged(self.draft, column))
            elif is_marker and exits:
                self._exit(exits[0], marks.flagged(self.draft, column))
            elif column.shape == "text" and marks.has_few_words(column):
                self._exits_by_word(column, "" if column.is_named(words.OUTCOME) else words.VOICEMAIL)
                continue
            else:
                continue
            if column is not found.agent:
                found.rest.columns.remove(column)
        if found.queue:
            self._without_queue(found.queue)

    def _exit(self, outcome: str, mark: Mark) -> None:
        """A marked call left the queue, unless an agent answered it all the same, as after an overflow."""
        sign = self.agent or self.sign
        if sign and sign.column is not mark.column and not mark.column.is_named(words.VOICEMAIL):
            self._rule(outcome, [mark.when | each for each in sign.unless], mark.rows - sign.rows)
        else:
            self._rule(outcome, mark.when, mark.rows)

    def _exits_by_word(self, column: Column, pattern: str) -> None:
        sign = self.agent or self.sign
        for word, rows in marks.rows_by_word(column, self._open()).items():
            outcome = "menu" if words.has(word, "auto ?attendant") else words.outcome_of(word)
            if outcome not in ("diverted", "menu", "blocked") or not words.has(word, pattern):
                continue
            if (
                sign.share(rows) < 0.1
                if sign and self.agent
                else (pattern or (sign and not sign.share(rows)))
            ):
                self._exit(outcome, Mark(column, frozenset(rows), [word]))

    def _call_backs(self, mark: Mark) -> None:
        """A marked row is a caller who asked to be called back, or the call back itself."""
        name, rows = mark.column.name, self._open(mark.rows)
        answered = self.sign.share(rows) if self.sign else None
        is_request = mark.column.is_named("request|requir|want|need|wunsch|demand|solicit|verzoek|richiest")
        if answered == 0 and (rows or is_request):
            default: str | None = "diverted"
        else:
            default = "ignore" if mark.column.is_named(r"is\b") or not rows else None
        setting = self.draft.ask(
            name,
            f"What are the rows that have {name} set?",
            {
                "diverted": "callers who left the queue to be called back",
                "ignore": "calls that agents made, which are left out",
                "ordinary": "ordinary inbound calls",
            },
            default,
        )
        self._rule(setting, mark.when | {setting: {"not": "ordinary"}}, rows, default)

    def _without_queue(self, queue: Column) -> None:
        queued = marks.filled(queue)
        rows = [row for row in self._open() if row not in queued.rows]
        if not rows:
            return
        if self.sign and not self.sign.share(rows) and not queued.rows.intersection(self._unanswered()):
            self.found.queue = None  # it is the agent's team, so by it no queue would ever lose a call
            return
        setting = self.draft.ask(
            "no_queue",
            f"What are the rows whose {queue.name} is empty?",
            {
                "ordinary": "calls that waited for an agent like the others",
                "menu": "callers who left in the voice menu",
                "ignore": "direct, internal or outbound calls, which are left out",
            },
            "menu" if self.sign and not self.sign.share(rows) and not self._have_waited(rows) else None,
        )
        default = self.draft.settings[setting[1:]]["default"]
        self._rule(setting, queued.unless[0] | {setting: {"not": "ordinary"}}, rows, default)

    def _unanswered(self) -> list[int]:
        return [row for row in self.found.rows if self.sign and row not in self.sign.rows]

    def _have_waited(self, rows: list[int]) -> bool:
        wait = self.found.wait
        return wait is None or any(map(wait.amount, rows))

    def _answered(self, when: dict[Any, Any], rows: Any, called: str, *, is_final: bool = True) -> None:
        """Add the rules for rows that the export calls answered, which a PBX says of its own answer too."""
        rows = self._open(rows)
        sign = self.agent if self.agent and self.agent.rows else self.sign
        doubtful = [row for row in rows if sign and row not in sign.rows]
        if sign and doubtful and sign.column not in when:
            is_rare = len(doubtful) <= max(_RARE * len(rows), 0 if sign is self.agent else 1)
            self._ask(
                "answered_without_agent",
                f"the calls {called} that have no {sign.column.name}",
                ("answered", "abandoned", "diverted", "menu"),
                "answered" if is_rare else None,
                [when | each for each in sign.unless],
                doubtful,
            )
        if not (self.agent and self.agent.rows) and self._could_be_pbx(rows):
            setting = self.draft.ask(
                "answered_by",
                f"Did an agent answer the calls {called}? A telephone system also logs a call as answered "
                "when its own menu, queue or voicemail picks up.",
                {"answered": "yes, each reached an agent", "unknown": "not always, so outcomes are unknown"},
            )
            self._rule(setting, when, rows, "answered")
        elif is_final:
            self._rule("answered", when, rows)

    def _could_be_pbx(self, answered: list[int]) -> bool:
        """Whether nothing but the export's word shows that agents, and not the system, answered."""
        found = self.found
        columns = [*found.rest.columns, *filter(None, [found.talk])]
        if any(column.is_named(_PBX) for column in columns):
            return True
        if len(answered) == len(found.rows) and not found.wait:
            return True
        # A system picks up at once.
        waits: Any = found.wait or found.ring
        wait = waits.amount if waits else span(found.start, found.answer).seconds if found.answer else None
        if wait is None and found.total and found.talk:
            total, talk = found.total.amount, found.talk.amount
            return all((total(row) or 0) - (talk(row) or 0) <= 2 for row in answered[:500])
        if wait is None:
            return not found.queue and len(answered) > 0.95 * len(found.rows)
        return len(answered) >= 10 and sum(
            (wait(row) or 0) in (0, 1, 2) for row in answered[:500]
        ) > 0.95 * len(answered[:500])

    def _by_flags(self, flags: dict[str, Mark]) -> None:
        answered, abandoned = flags.get("answered"), flags.get("abandoned")
        if answered:
            self._answered(answered.when, answered.rows, f"marked {answered.column.name}")
            self.outcomes.tell_by(answered)
        if abandoned:
            self._rule("abandoned", abandoned.when, abandoned.rows)
            if not answered:
                self.outcomes.answered, self.outcomes.unanswered = abandoned.unless, [abandoned.when]
        if answered and abandoned:
            calls = f"the calls marked neither {answered.column.name} nor {abandoned.column.name}"
            self._ask("neither", calls, _UNANSWERED, None if self._open() else "diverted", None, None)
        elif answered:
            self._rest_unanswered(f"the calls not marked {answered.column.name}")
        elif abandoned and (sign := self.agent if self.agent and self.agent.rows else self.sign):
            self._rule("answered", sign.when, sign.rows)
            calls = f"the calls that are not marked {abandoned.column.name} and have no {sign.column.name}"
            default = "diverted" if not self._open() else None if self._have_waited(self._open()) else "menu"
            self._ask("neither", calls, (*_UNANSWERED, "answered"), default, None, None)
        else:
            self._answered({}, None, "that are not abandoned")

    def _rest_unanswered(self, calls: str) -> None:
        """Calls without an answer are abandoned, unless many end after the same wait, as at a time limit."""
        found, rows = self.found, self._open()
        length = found.wait.amount if found.wait else span(found.start, found.left or found.end).seconds
        waits = Counter(round(wait) for wait in map(length, rows[:500]) if wait)
        longest = max(waits, default=0)
        at_limit = sum(waits[longest - early] for early in range(3))
        has_limit = len(waits) > 3 and longest >= 20 and at_limit >= max(5, 0.15 * waits.total())
        self._ask(
            "unanswered", calls, ("abandoned", "diverted"), None if has_limit else "abandoned", None, None
        )

    def _by_sign(self) -> None:
        found = self.found
        if sign := self.sign or self.constant_sign:
            self._answered(sign.when, sign.rows, f"that have {sign.column.name}")
            self.outcomes.tell_by(sign)
            self._rest_unanswered(f"the calls with no value for {sign.column.name}")
            return
        if found.total and 0 < (lasted := marks.positive(found.total)).share(found.rows) < 1:
            self._ask(
                "no_length", f"the calls of no {found.total.name}", _UNANSWERED, None, lasted.unless, []
            )
        self._ask(
            "outcome",
            "the calls? No column seems to say how they ended",
            ("answered", "unknown"),
            None,
            None,
            None,
        )

    def _by_words(self, column: Column) -> None:
        by_word = marks.rows_by_word(column, self._open())
        every_word = marks.rows_by_word(column, self.found.rows)
        meanings = {word: words.outcome_of(word) for word in every_word}
        self._overrule_by_sign(column, by_word, meanings)
        if answered := [word for word, meaning in meanings.items() if meaning == "answered"]:
            mark = marks.with_words(column, answered)
            self._answered(mark.when, mark.rows, f'whose {column.name} is "{answered[0]}"', is_final=False)
            self.outcomes.tell_by(mark)
        unknown = [word for word in by_word if not meanings[word] and self._open(by_word[word])]
        for word in sorted(unknown, key=lambda each: -len(by_word[each]))[:_MAX_QUESTIONS]:
            choices = _UNANSWERED if self.sign else ("answered", *_UNANSWERED)
            # Agents give the calls that they answer a code, which the others lack.
            is_uncoded = not word and self.sign and "abandoned" not in meanings.values()
            self._ask(
                f"outcome {word or 'empty'}",
                f"the {'unanswered ' if self.sign else ''}calls {marks.described(column, word)}",
                choices,
                "abandoned" if is_uncoded else None,
                {column: marks.word_check(word)},
                by_word[word],
            )
        lists = self.draft.tables["outcomes"] = {}
        for word, meaning in meanings.items():
            if meaning:
                lists.setdefault(meaning, []).append(word)
                self.outcomes.by_row |= dict.fromkeys(self._open(every_word[word]), meaning)
        self.outcomes.rules.append(column)

    def _overrule_by_sign(
        self, column: Column, by_word: dict[str, list[int]], meanings: dict[str, str | None]
    ) -> None:
        """Add rules for calls that were talked on, although their word is unknown or says otherwise."""
        sign = self.sign or self.constant_sign
        if sign is None or (sign is self.constant_sign and sign is self.agent):
            return
        with_agent = sign.when | (self.agent.when if self.agent and self.agent.rows else {})
        reached = sign.rows & self.agent.rows if len(with_agent) > 1 and self.agent else sign.rows
        codes = [word for word, rows in by_word.items() if not meanings[word] and reached.intersection(rows)]
        if codes and self.sign:
            when = [
                {column: check} | with_agent for check in ([each for each in codes if each], {"empty": True})
            ]
            rows = reached.intersection(row for word in codes for row in by_word[word])
            for each in when[: 1 + ("" in codes)]:
                if each[column]:
                    self._answered(each, rows, f"that have {sign.column.name}")
        for word, rows_of_word in by_word.items():
            meaning, talked = meanings[word], reached.intersection(rows_of_word)
            is_message = words.has(word, f"{words.VOICEMAIL}|{words.MENU}") and len(with_agent) == 1
            if meaning in (None, "answered") or is_message or sign is self.agent or not self.sign:
                continue
            if len(talked) > _RARE * len(rows_of_word):
                is_hang_up = words.has(word, words.HUNG_UP) and len(with_agent) > 1
                self._ask(
                    f"outcome {word} talked",
                    f"the calls {marks.described(column, word)} that have {sign.column.name}",
                    ("answered", str(meaning)),
                    "answered" if is_hang_up else None,
                    {column: [word]} | with_agent,
                    talked,
                )
