"""Accounts for an export's columns: which give each field, and which unused ones could change a KPI."""

import re
from collections.abc import Iterator

from ccstats.notes import Note

from ..mapping.drafting import vocabulary
from ..mapping.drafting.marks import MAX_WORDS
from ..mapping.schema import names_of
from ..parse.mapped_table import MappedTable
from ..source import values

_DIRECTION = re.compile(r"direction|richtung|richting|^sens|direcci|direz|sentido|inout|type$|initiation")
_OUTBOUND = re.compile(r"out(bound|going)?$|outbound|ausgehend|uitgaand|sortant|saliente|uscita|internal$")
_MEDIA = re.compile(r"media|medium|channel|kanal|kanaal|canal|type$")
_NOT_VOICE = re.compile(r"(web)?chat|e?mail|sms|messag|whatsapp|task$")
_TRANSFER = re.compile(r"transfer|xfer|weiterleit|doorverb")
_SERVICE_LEVEL = re.compile(
    r"servicelevel|^%?sla?(%|\d|$)|within\d|answeredin\d|niveaudeservice|niveldeservicio"
)


def field_sources(mapped: MappedTable) -> dict[str, list[str]]:
    """The export's columns behind each field that has any."""
    sources: dict[str, dict[str, None]] = {}
    for part in mapped.layout.mapping.parts():
        bands = {
            f"answered within {wait_s:g} s": choices
            for wait_s, choices in (part.answered_within | part.answered_between).items()
        } | {f"left within {wait_s:g} s": choices for wait_s, choices in part.left_within.items()}
        for field, choices in (part.fields | bands).items():
            places = (mapped.places.get(name) for name in names_of(choices))
            sources.setdefault(field, {}).update(
                {mapped.table.header[place]: None for place in places if place is not None}
            )
    return {field: list(names) for field, names in sources.items() if names}


def unused_columns(mapped: MappedTable, *, listed_too: bool) -> dict[int, str]:
    """The columns that the mapping does not read, by place; if `listed_too`, even those in its `unused`."""
    mapping = mapped.layout.mapping
    if mapping.reader:
        return {}
    listed = set() if listed_too else set(map(values.word_key, mapping.unused))
    return {
        place: name.strip()
        for place, name in enumerate(mapped.table.header)
        if name.strip() and place not in mapped.places.values() and values.word_key(name) not in listed
    }


def overlooked_columns(mapped: MappedTable, *, listed_too: bool = False) -> Iterator[Note]:
    """A warning for each column that is not accounted for and whose first cells could change a KPI."""
    if mapped.layout.mapping.kind in ("calls", "intervals"):
        for place, name in unused_columns(mapped, listed_too=listed_too).items():
            if effect := _effect(mapped, values.word_key(name), place):
                yield Note("unused_column", f"The column {name} is not used, but {effect}.")


def other_kinds(mapped: MappedTable) -> set[str]:
    """The words in the first rows, such as "Sales outbound" or "Chat", that may mark no inbound call."""
    pattern = f"{vocabulary.NOT_INBOUND}|{vocabulary.NOT_VOICE}|{vocabulary.CALL_BACK}"
    columns = (set(mapped.sample(place)) for place in range(len(mapped.table.header)))
    found = {word.strip() for words in columns if len(words) <= MAX_WORDS for word in words}
    return {word for word in found if vocabulary.has(word, pattern)}


def _effect(mapped: MappedTable, key: str, place: int) -> str | None:
    mapping = mapped.layout.mapping
    for names, unwanted in ((_DIRECTION, _OUTBOUND), (_MEDIA, _NOT_VOICE)):
        # A mapping that filters by another column may well leave these rows out already.
        if names.search(key) and not _is_filtered(mapped, place, unwanted):
            for word in sorted(set(mapped.sample(place))):
                if len(word) < 30 and unwanted.match(values.word_key(word)):
                    return f'its "{word}" rows are counted as incoming calls'
    if mapping.kind == "calls" and _TRANSFER.search(key):
        ends_at_a_time = any(choice.to for choice in mapping.parts()[0].fields.get("talk_s", []))
        if ends_at_a_time and (mapped.holds_dates(place) or mapped.holds_clocks(place)):
            return "if an agent's part ends at the transfer, handle times are too long"
    if mapping.kind == "intervals" and _SERVICE_LEVEL.search(key) and mapped.sample(place):
        has_bands = "SELECT EXISTS (FROM staged WHERE len(band_waits) > 0)"
        if mapped.connection.execute(has_bands).fetchall() == [(False,)]:
            return "it seems to hold the service level, which is otherwise unknown"
    return None


def _is_filtered(mapped: MappedTable, place: int, unwanted: re.Pattern[str]) -> bool:
    """Whether none of the first rows with an `unwanted` word in this column is loaded."""
    rows = [
        index
        for index, row in enumerate(mapped.table.sample)
        if place < len(row) and unwanted.match(values.word_key(row[place]))
    ]
    loaded = "SELECT EXISTS (FROM staged WHERE row_no < 1000 AND status IS NULL AND list_contains(?, row_no))"
    return not rows or mapped.connection.execute(loaded, [rows]).fetchall() == [(False,)]
