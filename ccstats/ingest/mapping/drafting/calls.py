"""Drafts the mapping of an export with a row for each call."""

from collections import Counter
from typing import Any

from ...source.values import code_key, is_empty
from . import vocabulary as words
from .draft import MappingDraft, is_amount, is_label, is_time, take_start, time_value
from .profile import Column, Unclaimed

_MAX_DISTINCT_WORDS = 60
_ESSENTIAL_FIELDS = {"arrived_at": "when calls arrived", "outcome": "how calls ended", "wait_s": "waits"}
_FLAG_NAMES = {
    "diverted": "voice ?mail|overflow",
    "abandoned": "aban|missed|lost",
    "answered": "answered|handled|connected",
}


def draft_calls(columns: list[Column]) -> MappingDraft:
    """Give each field of a call the column that fits it best, and note what is in doubt."""
    draft, unclaimed = MappingDraft(), Unclaimed(columns)
    start, date = take_start(unclaimed)
    answer = unclaimed.take(is_time, words.ANSWERED_AT, unless="disconnect")
    ends = [
        unclaimed.take(is_time, "dequeue|abandon|queue (exit|end)"),
        unclaimed.take(is_time, words.ENDED, unless="acw|wrap"),
    ]
    _filters(draft, unclaimed)
    outcome = _outcome(draft, unclaimed)
    durations = _durations(draft, unclaimed, start, answer, ends)
    fields = draft.fields
    fields["arrived_at"] = start and _arrival(draft, start, date, durations["menu_s"])
    fields["agent"] = agent = unclaimed.take(is_label, *words.AGENT, unless=words.NOT_AGENT)
    fields["outcome"] = outcome or _implied_outcome(draft, answer or agent, durations["talk_s"])
    fields["queue"] = queue = unclaimed.take(is_label, *words.QUEUE, unless="position|time|arn|level|count")
    fields["call_id"] = call_id = unclaimed.take(
        is_label, *words.CALL_ID, unless="caller|customer|agent|queue|leg|segment|initial|previous|next"
    )
    fields["caller"] = unclaimed.take(is_label, *words.CALLER, unless=words.NOT_CALLER)
    fields.update(durations)
    if call_id:
        _legs(draft, call_id, queue, unclaimed)
    for name, what in _ESSENTIAL_FIELDS.items():
        if not fields[name]:
            draft.doubts.append(f"no column seems to hold {what}. If one does, add {name} to [fields].")
    return draft


def _arrival(draft: MappingDraft, start: Column, date: Column | None, menu: Column | None) -> Any:
    if menu and not start.is_named(f"{words.ENQUEUED}|arriv|offer"):
        draft.doubts.append(
            f"{start.name} is taken to come before the voice menu, so {menu.name} is added to it."
        )
        return {"date": date, "column": start, "add": [menu]}
    return time_value(start, date)


def _is_word(column: Column) -> bool:
    return column.shape == "text" and len(column.counts) <= _MAX_DISTINCT_WORDS


def _filters(draft: MappingDraft, unclaimed: Unclaimed) -> None:
    """Add `keep` or `drop` for columns that tell inbound from outbound, or voice from other channels."""
    for wanted, unwanted, names in (
        (words.INBOUND, words.NOT_INBOUND, "direction|richtung|sens|type|initiation|in ?out"),
        (words.VOICE, words.NOT_VOICE, "channel|media|kanal|canal|type"),
    ):
        for column in filter(_is_word, unclaimed.columns):
            kept, dropped = (
                [word for word in column.counts if words.has(word, kind)] for kind in (wanted, unwanted)
            )
            if (
                column.is_named(names)
                and (kept or dropped)
                and not column.is_named("outcome|status|result|dispo")
            ):
                # Later exports may hold kinds that this one lacks, so name what to keep if that is clear.
                if len(kept) + len(dropped) == len(column.counts) and kept and not set(kept) & set(dropped):
                    draft.top.setdefault("keep", {})[column] = sorted(kept)
                elif dropped:
                    draft.top.setdefault("drop", []).append({column: sorted(dropped)})
                else:
                    continue
                unclaimed.columns.remove(column)
                break


def _outcome(draft: MappingDraft, unclaimed: Unclaimed) -> Any:
    """The column or rules that give the outcome, with the [outcomes] table for its words; None if none do."""

    def understood(column: Column) -> float:
        meanings = Counter({word: count for word, count in column.counts.items() if words.outcome_of(word)})
        kinds = {words.outcome_of(word) for word in meanings}
        if not column.is_named(words.OUTCOME) and not {"answered", "abandoned"} <= kinds:
            return 0
        bonus = 1 if {"answered", "abandoned"} <= kinds else 0
        penalty = 0.5 if column.is_named("reason|type") else 0
        return meanings.total() / column.counts.total() + bonus - penalty

    best = max(filter(_is_word, unclaimed.columns), key=understood, default=None)
    if (best is None or understood(best) < 1.9) and (flags := _flags(draft, unclaimed)):
        return flags
    if best is None or understood(best) <= 0.5:
        best = unclaimed.take(
            lambda each: is_label(each) and len(each.counts) <= _MAX_DISTINCT_WORDS,
            "outcome|status|result|dispo",
        )
        if best is None or any(each.is_named(f"{words.AGENT[0]}|talk") for each in unclaimed.columns):
            return None
    else:
        unclaimed.columns.remove(best)
    lists = draft.tables["outcomes"] = {}
    for word in sorted({code_key(word): word for word in best.counts}.values()):
        if meaning := words.outcome_of(word):
            lists.setdefault(meaning, []).append(word)
        else:
            draft.doubts.append(
                f"rows whose {best.name} is {word!r} are rejected until you list that under [outcomes]."
            )
    return best


def _flags(draft: MappingDraft, unclaimed: Unclaimed) -> list[Any] | None:
    """Outcomes from columns such as Abandoned, holding Y or N."""

    def is_flag(column: Column) -> bool:
        return bool(column.filled) and set(map(code_key, column.counts)) <= {*words.YES, *words.NO}

    found = {}
    for outcome, names in _FLAG_NAMES.items():
        if flag := unclaimed.take(is_flag, names, unless="short|within|sl"):
            found[outcome] = flag
    if not found.keys() & {"answered", "abandoned"}:
        return None
    rest = next((outcome for outcome in ("answered", "abandoned") if outcome not in found), "diverted")
    rules = []
    for outcome, flag in found.items():
        yes = sorted(word for word in flag.counts if code_key(word) in words.YES) or list(words.YES)
        rules.append({"value": outcome, "when": {flag: yes}})
    agent = Unclaimed(unclaimed.columns).take(is_label, *words.AGENT, unless=words.NOT_AGENT)
    if rest == "answered" and agent and _lacks_agents(agent, list(found.values())):
        draft.doubts.append(
            f"a call that is not abandoned and has no {agent.name} is taken as unknown. "
            'Make that "menu" or "diverted" if you know which it is.'
        )
        return [*rules, {"value": rest, "when": {agent: {"empty": False}}}, {"value": "unknown"}]
    return [*rules, {"value": rest}]


def _lacks_agents(agent: Column, flags: list[Column]) -> bool:
    """Whether some calls that have none of the flags reached no agent either."""
    rows = zip(agent.cells, *(flag.cells for flag in flags), strict=True)
    return any(is_empty(name) and not set(map(code_key, marks)) & set(words.YES) for name, *marks in rows)


def _implied_outcome(draft: MappingDraft, sign: Column | None, talk: Any) -> Any:
    """Rules for an export without outcomes: a call was answered if it has an answer, an agent or talk."""
    check: dict[str, Any]
    if sign and (len(sign.filled) < len(sign.cells) or not isinstance(talk, Column)):
        column, check = sign, {"empty": False}
    elif isinstance(talk, Column):
        column, check = talk, {"above": 0}
    else:
        return None
    draft.doubts.append(
        f"a call without {column.name} is taken as abandoned, though it may have been diverted."
    )
    return [{"value": "answered", "when": {column: check}}, {"value": "abandoned"}]


def _durations(
    draft: MappingDraft,
    unclaimed: Unclaimed,
    start: Column | None,
    answer: Column | None,
    ends: list[Column | None],
) -> dict[str, Any]:
    """The values of the duration fields, from columns of durations or else from differences of times."""

    def take(*names: str, unless: str = words.NOT_DURATION) -> Column | None:
        return unclaimed.take(
            lambda each: is_amount(each) and not _is_queue_number(each), *names, unless=unless
        )

    # The order matters: a column goes to the first role that it fits.
    menu = take(words.MENU)
    wrap = take(words.WRAP)
    until_abandon = take("aban")
    wait: Any = take(*words.WAIT)
    hold = take(words.HOLD)
    talk = take(*words.TALK)
    handle = take(words.HANDLE)
    ring = take("ring")
    total = take(words.TOTAL)
    left, end = ends
    if wait is None and start and answer:
        wait = {"from": start, "to": [answer, left, end]} if left or end else None
    elif wait is None and (ring or hold):
        wait, hold = (ring, hold) if ring else (hold, None)
        draft.doubts.append(f"{wait.name} is taken to be the wait in the queue.")
    elif wait is None and total and talk:
        wait = {"column": total, "subtract": [part for part in (talk, hold, menu) if part]}
        draft.doubts.append(f"the wait is taken to be what is left of {total.name} after the talk.")
    elif wait and until_abandon:
        wait = [{"column": until_abandon, "when": {until_abandon: {"above": 0}}}, wait, until_abandon]
    elif wait and len(wait.filled) < len(wait.cells) and (total or (start and end)):
        wait = [wait, total or {"from": start, "to": end}]  # a call that is never answered is all wait
    elif wait and talk and _is_of_answered_only(wait, talk):
        draft.doubts.append(
            f"{wait.name} is empty for calls that were not answered, so it is not used as the wait. "
            "Export their waits too."
        )
        wait = None
    pauses = [part for part in (hold, wrap) if part]
    talk_s: Any = talk
    if talk is None and handle:
        talk_s = {"column": handle, "subtract": pauses} if pauses else handle
    elif talk is None and answer and end:
        ends_at: list[Any] = [end]
        if transfer := unclaimed.take(is_time, "transfer|xfer"):
            setting = draft.ask(
                "talk_ends",
                f"When a call is transferred, does the agent's part end at {transfer.name} or at {end.name}?",
                {"transfer": "the agent is free at the transfer", "end": "the agent stays to the end"},
                "transfer",
            )
            ends_at.insert(0, {"column": transfer, "when": {setting: "transfer"}})
        talk_s = {"from": answer, "to": ends_at, "subtract": [hold] if hold else None}
    elif talk is None and total:
        talk_s = _talk_in_total(draft, total, wait if isinstance(wait, Column) else None)
    return {"wait_s": wait, "talk_s": talk_s, "hold_s": hold, "wrap_s": wrap, "menu_s": menu}


def _is_of_answered_only(wait: Column, talk: Column) -> bool:
    """Whether only answered calls have a wait. Used as the wait, it would get abandoned calls rejected."""
    unanswered = [cell for cell, talk_s in zip(wait.cells, talk.amounts, strict=False) if not talk_s]
    return bool(unanswered) and sum(map(is_empty, unanswered)) > 0.9 * len(unanswered)


def _is_queue_number(column: Column) -> bool:
    """Whether a column is called just Queue or Service, and so holds an id instead of a duration."""
    return len(column.words) == 1 and column.is_named("queue$|service$")


def _talk_in_total(draft: MappingDraft, total: Column, wait: Column | None) -> Any:
    if wait is None:
        draft.doubts.append(f"{total.name} may include the wait, so it is not used as talk time.")
        return None
    if all(whole >= part for whole, part in zip(total.amounts, wait.amounts, strict=True)):
        draft.doubts.append(f"{total.name} is taken to include the wait.")
        return {"column": total, "subtract": [wait]}
    return total


def _legs(draft: MappingDraft, call_id: Column, queue: Column | None, unclaimed: Unclaimed) -> None:
    """Add a [legs] table, or a doubt, if a call's id repeats within a queue."""
    stays = Counter(zip(call_id.cells, queue.cells if queue else call_id.cells, strict=True))
    if not any(count > 1 and key[0].strip() for key, count in stays.items()):
        return
    if unclaimed.take(is_label, "leg|segment|seq|part|attempt"):
        draft.tables["legs"] = {"by": ["call_id", "queue"], "wait": "sum"}
        draft.doubts.append(f"rows with the same {call_id.name} and queue are merged into one stay.")
    else:
        draft.doubts.append(f"{call_id.name} repeats. If such rows are legs of one call, add a [legs] table.")
