"""Tells the rows that reports add around their data (totals, notes, repeated headers) from damaged rows."""

import re

from ..source.values import normalise, word_key

SEPARATOR = "\x1f"
NON_DATA = "not data"
OTHER_HEADER = "other header"

TOTAL = (
    r"((grand|sub|overall|daily|day|queue|report) ?-?)?"
    r"(totals?|totaal|totale|totaux|sum|summe|gesamt|gesamtergebnis|summary|average|avg)"
)
_TOTAL_CELL = re.compile(rf"{TOTAL}\b.{{0,40}}|.{{0,40}} {TOTAL}:?")
# Any other unit under the header is left to be rejected, so that somebody sees it.
_UNIT = re.compile(r"[(\[]?(s|secs?|seconds|(hh?:)?mm:ss|%|#|-|units?|count|calls|agents|text)[)\]]?")
_NOTE = re.compile(
    r"(#|[-=_*]{3}|\(?\d+ (rows?|records?|calls?)\b|page \d|sep=|notes?:|source:|confidential|copyright|©|"
    r"(generated|printed|exported|created|report|end of|filters?|run (date|time|by|at|on)|rows|records)\b)"
)


def classify_row(row: str, header: str, titles: str) -> str | None:
    """Say what a row without a readable time is. Each argument is cells joined by SEPARATOR.

    Returns:
        NON_DATA for a title, total, note or repeated header; OTHER_HEADER for a header that lists the columns
            differently; None for a damaged row.
    """
    cells = [cell.strip() for cell in row.split(SEPARATOR)]
    filled = [normalise(cell) for cell in cells if cell]
    if not re.search(r"\w", "".join(filled)) or filled[0] in map(normalise, titles.split(SEPARATOR)):
        return NON_DATA
    keys, names = list(map(word_key, cells)), list(map(word_key, header.split(SEPARATOR)))
    if sum(key in names for key in keys if key) >= max(2, len(filled) / 2):
        return NON_DATA if keys == names else OTHER_HEADER
    if all(map(_UNIT.fullmatch, filled)):
        return NON_DATA
    is_total = any(re.fullmatch(f"{TOTAL}:?", cell) for cell in filled) or _TOTAL_CELL.fullmatch(filled[0])
    return NON_DATA if is_total or (len(filled) <= 2 and _NOTE.match(filled[0])) else None
