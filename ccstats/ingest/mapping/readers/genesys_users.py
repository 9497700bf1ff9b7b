"""Flattens Genesys Cloud user details into one row for each presence of each user."""

from collections.abc import Iterator
from itertools import islice

from ...source.delimited import Row
from ...source.export import Export
from ...source.json_records import cell_text
from ..layout import Layout

COLUMNS = ("userId", "startTime", "endTime", "systemPresence")

_LIST_KEY = "userDetails"


def recognises(export: Export) -> bool:
    """Whether the export holds user details."""
    return export.shape == "json" and any(
        "userId" in record.fields and record.fields.keys() & {"primaryPresence", "routingStatus"}
        for record in islice(export.records(_LIST_KEY), 5)
    )


def rows(export: Export, layout: Layout) -> Iterator[Row]:
    """A row of `COLUMNS` for each presence, or an empty one for a user who has none."""
    for line, user, fault in export.records(_LIST_KEY):
        presences = user.get("primaryPresence") or [{}]
        if not isinstance(presences, list) or not all(isinstance(each, dict) for each in presences):
            presences, fault = [{}], "primaryPresence is not a list of presences"
        for presence in presences:
            fields = presence | {"userId": user.get("userId")}
            yield Row(line, [cell_text(fields.get(name)) for name in COLUMNS], fault)
