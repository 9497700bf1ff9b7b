"""Drafts the mapping of an export with a row for each call."""

import re
from typing import Any

from .call_columns import CallColumns
from .draft import MappingDraft
from .durations import draft_durations
from .filters import add_filters
from .legs import draft_call_id
from .marks import has_few_words
from .outcomes import agent_blanks, draft_outcomes
from .profile import Column

_SEPARATORS = (";", "|", ">", ",")


def draft_calls(found: CallColumns) -> MappingDraft:
    """Draft the fields of a call. Each guess that could change a KPI is a setting."""
    draft = MappingDraft()
    if found.is_by_values:
        roles = {
            "agent": found.agent,
            "wait": found.wait,
            "talk": found.talk,
            "answer": found.answer,
            "end": found.end,
        }
        shown = ", ".join(f"{column.name} the {role}" for role, column in roles.items() if column)
        draft.doubts.append(f"the headers are not understood, but the values make {shown}.")
    every_row = found.rows
    add_filters(draft, found)
    found.rows = found.rows or every_row
    outcomes = draft_outcomes(draft, found)
    call_id = draft_call_id(draft, found, outcomes)
    durations = draft_durations(draft, found, outcomes)
    draft.fields.update(
        call_id=call_id,
        queue=_one_name(draft, found.queue, "queue", []) if found.queue else _ask_for_queue(draft, found),
        arrived_at=durations.pop("arrived_at"),
        outcome=outcomes.rules[0] if len(outcomes.rules) == 1 else outcomes.rules,
        **durations,
        agent=found.agent and _one_name(draft, found.agent, "agent", agent_blanks(found.agent)),
        caller=found.caller,
    )
    return draft


def _ask_for_queue(draft: MappingDraft, found: CallColumns) -> Any:
    """Where the headers are not understood, any column of a few names may be the queue."""
    columns = [
        each
        for each in found.rest.columns
        if found.is_by_values
        and has_few_words(each)
        and len(each.counts) > 1
        and len(each.filled) == len(each.cells)
    ]
    if not columns:
        return None
    meanings = {
        f"column-{at}": f"{each.name}, such as {each.filled[0]}" for at, each in enumerate(columns, 1)
    }
    setting = draft.ask("queue_is", "Which column names the queue?", meanings | {"none": "none does"})
    return [
        {"column": each, "when": {setting: choice}} for each, choice in zip(columns, meanings, strict=True)
    ]


def _one_name(draft: MappingDraft, column: Column, what: str, blank: list[str]) -> Any:
    """The value of a queue or agent, of which a cell may list several, as "Ann; Bo" does."""
    value = {"column": column, "blank": blank or None}
    for separator in _SEPARATORS:
        lists = [name.split(separator) for name in column.counts if separator in name]
        # "Smith, Ann" is one name: its parts never stand alone.
        if any(part.strip() in column.counts for parts in lists for part in parts):
            setting = draft.ask(
                f"several_{what}s",
                f"To which {what} does a call belong whose {column.name} lists several?",
                {"first": "the first in the list", "last": "the last in the list"},
                "first",
            )
            other = f"[^{re.escape(separator)}]"
            return [
                value | {"extract": f"^{other}*", "when": {setting: "first"}},
                value | {"extract": f"{other}*$", "when": {setting: "last"}},
            ]
    return value if blank else column
