"""Drafts a whole mapping, of whichever kind the export seems to be."""

import re
from pathlib import PurePath

from ccstats.errors import InputError

from ...source.export import Export
from . import subject
from . import vocabulary as words
from .by_values import roles_by_values
from .call_columns import find_call_columns
from .calls import draft_calls
from .damage import DATE_HEADING, DOUBTS
from .draft import MappingDraft, is_label, is_time, take_start, time_value
from .header_zones import draft_zone
from .interval_words import OFFERED
from .intervals import ask_if_calls, draft_intervals
from .profile import Column, Unclaimed
from .survey import Profile

_SHOWN_COLUMNS = 8


def draft_mapping(export: Export, profile: Profile, workspace_zone: str | None = None) -> str:
    """The text of a mapping file. Raises InputError if the export holds no calls, counts or shifts."""
    columns = profile.columns
    if not columns or not columns[0].cells:
        raise InputError(f"{export.name} has no rows to draft a mapping from. Export it again.")
    draft = _draft(export, columns)
    name = re.sub(r"[^a-z]+", "-", PurePath(export.name).name.lower().partition(".")[0]).strip("-")
    draft.top = {"name": f"my-{name or 'export'}", **draft.top}
    is_matrix = profile.file.get("dates_across") and isinstance(draft.fields.get("calls"), Column)
    if is_matrix and not subject.is_title_of_counts(f"{profile.title} {PurePath(export.name).name}"):
        ask_if_calls(draft, "Do the numbers under the dates count the calls offered?")
    if profile.file:
        draft.tables["file"] = profile.file
    if profile.header_line is None:
        draft.doubts.append("the file has no header, so only its values hint at what the columns are.")
    draft_zone(draft, workspace_zone)
    _add_repairs(draft, profile)
    draft.list_unused([each for each in columns if each.name not in profile.headings])
    return draft.toml()


def _add_repairs(draft: MappingDraft, profile: Profile) -> None:
    used = {column.name for column in draft.columns}
    if repairs := {name: repair for name, repair in profile.repairs.items() if name in used}:
        draft.tables["repairs"] = repairs
        draft.doubts += [DOUBTS[repair].format(name) for name, repair in repairs.items() if repair in DOUBTS]
    if profile.headings:
        draft.tables["headings"] = profile.headings
    if DATE_HEADING in used:
        draft.doubts.append("the date in the heading is taken as that of the rows below it.")


def _draft(export: Export, columns: list[Column]) -> MappingDraft:
    found = find_call_columns(columns)
    if subject.holds_agent_states(columns):
        raise InputError(
            f"{export.name} holds no calls: it looks like a log of agents' states, in a layout that ccstats "
            "does not know. Export the calls, or the agents' shifts."
        )
    is_report = subject.counts_calls_on_a_grid(columns, found)
    has_calls = not is_report and subject.holds_calls(columns, found)
    if found.start and found.start.shape == "clock" and not found.date:
        found.start = None  # a time of day alone places no call
    if not (is_report or has_calls or subject.has_other_subject(columns)) and (
        by_values := roles_by_values(found)
    ):
        return draft_calls(by_values)
    if has_calls and found.start and not found.start.is_on_grid:
        return draft_calls(found)
    if not has_calls and (roster := _draft_roster(columns)):
        return roster
    report = draft_intervals(columns)
    if report and subject.could_count_calls(columns, report, PurePath(export.name).name):
        return report
    if has_calls and found.start:
        return draft_calls(found)
    if is_report:
        fact = "seems to count calls by interval, but its times and counts could not be made out"
    elif has_calls:
        fact = "has no column with the date and time at which each call arrived"
    else:
        fact = "holds no calls that ccstats can make out"
    names = ", ".join(column.name for column in columns[:_SHOWN_COLUMNS])
    raise InputError(
        f"{export.name} {fact}. Its columns are {names}{', …' if len(columns) > _SHOWN_COLUMNS else ''}. "
        "Export a row for each call, with its time, outcome and wait, or the number of calls in each "
        "interval. If the file has those, say so in its headers, as in `Sales calls`, or write a mapping "
        "for it, as docs/exports.md describes."
    )


def _draft_roster(columns: list[Column]) -> MappingDraft | None:
    if any(
        each.is_named(f"{words.OUTCOME}|call|wait|talk|ani$|offered|hang|{words.ANSWERED_AT}")
        for each in columns
    ):
        return None
    if any(each.shape == "number" and each.is_named("|".join(OFFERED[:3])) for each in columns):
        return None
    unclaimed = Unclaimed(columns)
    end = unclaimed.take(is_time, f"{words.ENDED}|log ?(out|off)|to$|until")
    start, date = take_start(unclaimed)
    agent = unclaimed.take(is_label, *words.AGENT, "name")
    if not (start and end and agent and subject.are_shifts(columns, agent, start, end)):
        return None
    fields = {"agent": agent, "start": time_value(start, date), "end": time_value(end, date)}
    return MappingDraft(
        {"kind": "roster"}, {"fields": fields | {"queue": unclaimed.take(is_label, words.QUEUE[0])}}
    )
