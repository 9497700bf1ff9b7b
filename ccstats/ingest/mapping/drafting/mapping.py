"""Drafts a whole mapping, of whichever kind the export seems to be."""

import re
import statistics
from pathlib import PurePath

from ccstats.errors import InputError

from ...source.conventions import IMPLAUSIBLE_MEDIAN_S, unit_in_header
from ...source.export import Export
from . import vocabulary as words
from .calls import draft_calls
from .draft import MappingDraft, columns_in, is_label, is_time, take_start, time_value
from .interval_words import OFFERED
from .intervals import draft_intervals
from .profile import Column, Profile, Unclaimed


def draft_mapping(export: Export, profile: Profile) -> str:
    """The text of a mapping file."""
    columns = profile.columns
    if not columns or not columns[0].cells:
        raise InputError(f"{export.name} has no rows to draft a mapping from. Export it again.")
    draft = _draft_roster(columns) or draft_intervals(columns) or draft_calls(columns)
    name = re.sub(r"[^a-z]+", "-", PurePath(export.name).name.lower().partition(".")[0]).strip("-")
    draft.top = {"name": f"my-{name or 'export'}", **draft.top}
    if profile.header_line is None:
        draft.tables["file"] = {"header": list(columns)}
        draft.doubts.append(
            "the file has no header, so only its values hint at what the columns are. Load it with --format."
        )
    if draft.top.get("kind") != "intervals":
        _note_milliseconds(draft)
    if any(column.is_named("utc|gmt") and column.shape == "moment" for column in columns_in(draft.fields)):
        draft.top["export_timezone"] = "UTC"
    draft.list_unused(columns)
    return draft.toml()


def _draft_roster(columns: list[Column]) -> MappingDraft | None:
    if any(
        each.is_named(f"{words.OUTCOME}|call|wait|talk|duration|ani$|offered|hang|{words.ANSWERED_AT}")
        for each in columns
    ):
        return None
    if any(each.shape == "number" and each.is_named("|".join(OFFERED[:3])) for each in columns):
        return None
    unclaimed = Unclaimed(columns)
    end = unclaimed.take(is_time, f"{words.ENDED}|log ?(out|off)|to$|until")
    start, date = take_start(unclaimed)
    agent = unclaimed.take(is_label, *words.AGENT, "name")
    if not (start and end and agent):
        return None
    fields = {"agent": agent, "start": time_value(start, date), "end": time_value(end, date)}
    return MappingDraft(
        {"kind": "roster"}, {"fields": fields | {"queue": unclaimed.take(is_label, words.QUEUE[0])}}
    )


def _note_milliseconds(draft: MappingDraft) -> None:
    durations = columns_in([value for name, value in draft.fields.items() if name in ("wait_s", "talk_s")])
    for column in durations:
        amounts = [amount for amount in column.amounts if amount > 0]
        has_no_unit = column.shape == "number" and not unit_in_header(column.name)
        if has_no_unit and amounts and statistics.median(amounts) > IMPLAUSIBLE_MEDIAN_S:
            draft.top["duration_unit"] = "milliseconds"
            draft.doubts.append(
                f"{column.name} is too large for seconds, so durations are taken as milliseconds."
            )
            return
