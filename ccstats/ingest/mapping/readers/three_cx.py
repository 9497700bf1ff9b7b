"""Makes one row of each call in a 3CX call report, where a call's further legs follow it without a time."""

import re
from collections.abc import Iterator

from ...source.delimited import Row
from ...source.export import Export
from ...source.json_records import cell_text
from ...source.values import word_key
from ..layout import Layout, NeedsSetting
from .three_cx_legs import STATUSES, Cells, Directory, extension, seconds, stay

COLUMNS = ("Call Time", "outcome", "wait", "menu", "ring", "talk", "agent", "caller")

_HEADER = ("calltime", "callerid", "destination", "status", "ringing", "talking", "totals")


def recognises(export: Export) -> bool:
    """Whether the export is a call report."""
    return export.shape == "delimited" and _header(export) is not None


def rows(export: Export, layout: Layout) -> Iterator[Row]:
    """A row of `COLUMNS` for each call."""
    directory = Directory((legs for _, legs, _ in _calls(export)), layout)
    for line, legs, fault in _calls(export):
        call: dict[str, object] = {"Call Time": legs[0]["calltime"], "outcome": "ignore"}
        try:
            if legs[0]["destination"] and not extension(legs[0]["callerid"]):
                call |= stay(directory.route(legs), seconds(legs[-1]["totals"]))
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


def _calls(export: Export) -> Iterator[tuple[int, list[Cells], str]]:
    """Each call's first line, its legs, and what is wrong with them."""
    header = _header(export)
    if header is None:
        return
    names = list(map(word_key, header.cells))
    legs: list[Cells] = []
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
        if is_leg and word_key(cells["status"]) not in STATUSES:
            fault = fault or "its Status is not known; export the report in English"
    if legs:
        yield line, legs, fault
