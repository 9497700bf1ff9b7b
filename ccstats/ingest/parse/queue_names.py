"""Takes the queue from the name of a sheet or a file, for an export that has no column for it."""

import re
from pathlib import PurePath

from ..source.export import Export
from ..source.values import normalise, word_key
from .detection import Match, NoRows
from .non_data_rows import TOTAL

_PERIOD_WORDS = (
    r"jan(uary?|vier|uari|eiro)?|enero|gennaio|feb(ruary?|rero|ruari|braio)?|fev(r|rier|ereiro)?|"
    r"mar(ch|z|s|zo|co)?|maerz|mrz|maart|apr(il|ile)?|avr(il)?|abr(il)?|ma[yi]o?|mei|maggio|"
    r"jun(e|i|io|ho)?|juin|giugno|jul(y|i|io|ho)?|juil(let)?|luglio|aug(ust|ustus)?|aout|ago(sto)?|"
    r"sep(t|tember|tembre|tiembre)?|set(tembre|embro)|o[ck]t(ober|obre|ubre)?|ottobre|outubro|"
    r"nov(ember|embre|iembre|embro)?|de[cz](ember|embre|embro)?|dic(iembre|embre)?|"
    r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|"
    r"montag|dienstag|mittwoch|donnerstag|freitag|samstag|sonntag|lundi|mardi|mercredi|jeudi|vendredi|"
    r"samedi|dimanche|lunes|martes|miercoles|jueves|viernes|sabado|domingo|"
    r"week( (commencing|ending|of))?|wk|w[ ./-]?[ce]|kw|cw|woche|semaine|semana|"
    r"settimana|month|monat|mois|mes|"
    r"day|tag|jour|dia|year|fy|quarter|period|[wqhv](?=\d)"
)
_FILE_WORDS = (
    r"sheet|tabelle|feuil(le)?|hoja|blad|foglio|planilha|page|part|table|data|daten|raw|export|report|"
    r"calls|intervals?|copy|final|new|old|corrected|fixed|revised|version|rev|latest"
)
# Such a word takes the numbers around it along: "3 March 26", "week 12", "export (2)".
_NOT_A_NAME = re.compile(
    rf"(?<![a-z\d])(\d\d?(st|nd|rd|th)?[ ._-]*)?({_PERIOD_WORDS}|{_FILE_WORDS})(?![a-z])([ ._-]*\d+)*|"
    r"(?<!\d)((19|20)\d\d(\d\d){0,5}([ ._t-]\d{1,6})*|\d\d?([._-]\d{1,4})+|\d{6,})(?!\d)|\(\d+\)"
)
_ENDINGS = re.compile(r"(\.(csv|tsv|txt|xls[xmb]?|ods|jsonl?|parquet|gz|zip))+$", re.IGNORECASE)
_ALL_QUEUES = re.compile(rf"{TOTAL}|all( queues)?|alle|tous|todos|overall|overview|combined|ubersicht")


def label(name: str) -> str:
    """What the last part of a path says besides dates and words such as "export"; it may be empty."""
    stem = _ENDINGS.sub("", PurePath(name).name)
    plain = "".join((normalise(char) or " ")[0] for char in stem)  # of the same length as the stem
    for found in _NOT_A_NAME.finditer(plain):
        stem = stem[: found.start()] + "\0" * len(found[0]) + stem[found.end() :]
    return re.sub(r"[ ._-]*\0[\0 ._-]*", " ", stem).strip(" ._-")


def queue_of(export: Export, match: Match) -> str | None:
    """The queue that an export's name stands for, if any. A sheet that sums the others raises NoRows."""
    source = match.layout.resolved_style.queue_from
    if source == "none":
        return None
    path = PurePath(export.name)
    if source == "file":
        file = path.parent if export.other_sheets else path
        return label(file.name) or _ENDINGS.sub("", file.name)
    alike = [other for other in export.other_sheets if _has_header(other, match.header)]
    if _is_total(export) and not all(map(_is_total, alike)):
        raise NoRows(f"{export.name} seems to sum the other sheets, which are read instead.", is_routine=True)
    if source == "sheet" and export.other_sheets:
        return path.name
    if all(map(_is_total, alike)) or not label(path.name):
        return None
    # "New business" keeps its whole name, while "Cards May" and "Cards June" are one queue.
    is_dated = all(label(other.name) != PurePath(other.name).name for other in alike)
    return label(path.name) if is_dated else path.name.strip()


def _is_total(sheet: Export) -> bool:
    return bool(_ALL_QUEUES.fullmatch(normalise(label(sheet.name))))


def _has_header(sheet: Export, header: list[str]) -> bool:
    """Whether a sheet has most of these columns, and so is an export of the same kind."""
    keys = {word_key(name) for name in header if name.strip()}
    return any(len(keys & set(map(word_key, row.cells))) > len(keys) / 2 for row in sheet.header_candidates())
