"""Reads one cell as people and spreadsheets write it. SQL reads only the common shapes itself."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

EMPTY_WORDS = (
    "null", "\\n", "n/a", "na", "nan", "nat", "none", "-", "--", "—", "–", "#n/a", "#div/0!", "(null)",
)  # fmt: skip
UNIT_SECONDS = {
    "seconds": 1.0, "milliseconds": 0.001, "minutes": 60.0, "hours": 3600.0, "days": 86400.0,
    "tenths": 0.1, "hundredths": 0.01,
}  # fmt: skip
UNIT_WORDS = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], "seconds"),
    **dict.fromkeys(["ms", "msec", "millis", "milliseconds"], "milliseconds"),
    **dict.fromkeys(["m", "min", "mins", "minute", "minutes"], "minutes"),
    **dict.fromkeys(["h", "hr", "hrs", "hour", "hours"], "hours"),
    **dict.fromkeys(["d", "day", "days"], "days"),
}
RANGE_END = r" ?(-|–|to) ?\d\d?:\d\d$"
NUMERIC_DATE = r"(\d{1,2})[./-] ?(\d{1,2})[./-] ?(\d{4}|\d{2})"

_MAX_VALUE_LENGTH = 500
_EPOCH = datetime(1970, 1, 1)
_EXCEL_EPOCH = datetime(1899, 12, 30)
_MONTH_NAMES = (  # English, German, French, Spanish, Italian, Dutch and Portuguese, without accents
    "jan ene gen", "feb fev", "mar mrz mrt maa", "apr avr abr", "may mai mag mei", "jun juin giu",
    "jul juil lug", "aug aou ago", "sep set", "oct okt ott out", "nov", "dec dez dic",
)  # fmt: skip
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_CLOCK = r"(\d{1,2})(?:[:.h](\d\d)(?:[:.](\d\d)(?:[.,:](\d+))?)?)?(?: ?([ap])\.? ?m\.?)?"
_OFFSET = r" ?(z|utc|gmt)? ?(?:([+-])(\d{1,2}):?(\d\d)?)?(?: ?\[[\w/+-]+\]| \([\w ]+\))?"
_TIME_OF_DAY = re.compile(f"{_CLOCK}{_OFFSET}")
_CLOCK_RANGE = re.compile(
    r"(?P<start>\d+:\d\d(?P<half> ?[ap]m)?) ?(-|–|to) ?(?P<end>\d+:\d\d(?P<end_half> ?[ap]m)?)"
)
_JAVA_DATE = re.compile(r"^([a-z]{3} \d\d?) (\d\d?:\d\d:\d\d(?: \S+)?) (\d{4})$")  # Mar 16 09:00:00 GMT 2026
_ABBREVIATED = re.compile(r"(.*[\dm.]) (?!utc|gmt)([a-z]{3,5})")
# Hours from UTC. Left out are those that several zones share, such as CST, CDT, PST, IST, BST and AST.
ZONE_HOURS = {
    "wet": 0, "west": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "eet": 2, "eest": 3, "msk": 3, "wat": 1,
    "cat": 2, "sast": 2, "eat": 3, "pkt": 5, "sgt": 8, "hkt": 8, "pht": 8, "jst": 9, "kst": 9, "awst": 8,
    "acst": 9.5, "acdt": 10.5, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13, "brt": -3, "nst": -3.5,
    "ndt": -2.5, "est": -5, "edt": -4, "mst": -7, "mdt": -6, "pdt": -7, "akst": -9, "akdt": -8, "hst": -10,
}  # fmt: skip
_DATES = {
    "ymd": re.compile(r"(\d{4})[./-] ?(\d{1,2})[./-] ?(\d{1,2})\.?"),
    "compact": re.compile(r"(\d{4})(\d\d)(\d\d)"),
    "numeric": re.compile(NUMERIC_DATE + r"(?!\d)"),
    "d mon y": re.compile(r"(\d{1,2})(?:st|nd|rd|th)?[ ./-]*([a-z]{3,})[ .,/-]*(\d{4}|\d{2})"),
    "mon d y": re.compile(r"([a-z]{3,})[ ./-]*(\d{1,2})(?:st|nd|rd|th)?[ ,/-]+(\d{4}|\d{2})"),
}
_GROUPED = {
    ".": re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_PLAIN = re.compile(r"(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?")
_CLOCK_DURATION = re.compile(
    r"(?:(\d+)(?: days?,? |\.|d )(?=\d+:\d+:))?(?:(\d*):)?(\d*):([0-5]?\d(?:[.,]\d+)?)"
)
_EXCEL_DAY_ZERO = re.compile(r"(1899-12-3[01]|1900-01-00|30[./]12[./]1899|12/30/1899)[ t]")
_AMOUNT = re.compile(r"(\d[\d.,]*) ?([a-z]+)[ ,]*")


@dataclass(frozen=True)
class Moment:
    """A time as written: the reading of a clock, and that clock's offset from UTC if it is given."""

    clock: datetime
    offset: timedelta | None = None
    has_time: bool = True


def normalise(text: str) -> str:
    """Lower case, with ordinary digits and single spaces, and without a spreadsheet's ="..." or ' guard."""
    if len(text) > _MAX_VALUE_LENGTH:
        text = text[:_MAX_VALUE_LENGTH] + "…?"  # no pattern accepts it, and none takes long to say so
    if not text.isascii():
        text = unicodedata.normalize("NFKD", text).replace("−", "-").replace("’", "'")
        text = "".join(char for char in text if unicodedata.category(char) not in ("Mn", "Cf"))
    return " ".join(text.lower().split()).lstrip("='").strip('"')


@lru_cache(maxsize=1 << 12)
def word_key(text: str) -> str:
    """What is left of a header or an outcome when case, spacing and punctuation do not count."""
    key = "".join(char for char in normalise(text) if char.isalnum() or char == "%")
    return key or text.strip()


def code_key(word: str) -> str:
    """A word without case, spacing or punctuation; a number as it is written, sign included."""
    word = unicodedata.normalize("NFKC", word).strip().lower()
    return "".join(filter(str.isalnum, word)) if any(map(str.isalpha, word)) else re.sub(r"\.0+$", "", word)


def is_empty(text: str) -> bool:
    """Whether a cell is blank or holds a word for nothing, such as N/A."""
    return not text.strip() or text.strip().lower() in EMPTY_WORDS


def are_ranges(cells: list[str]) -> bool:
    """Whether times end like 09:00-09:30. Any one of them could as well be a time with an offset."""
    ends = [
        re.search(r"(\d\d?):(\d\d) ?(?:-|–|to) ?(\d\d?):(\d\d)$", cell) for cell in cells[:50] if ":" in cell
    ]
    minutes = [
        (60 * (int(end[3]) - int(end[1])) + int(end[4]) - int(end[2])) % 1440 if end else 0 for end in ends
    ]
    return bool(ends) and all(0 < length <= 120 for length in minutes) and cells[0].count(":") == 2


def parse_number(text: str, decimal_mark: str | None) -> float | None:
    """Read a number. With no known decimal mark, a point is taken for one, and 1,234 gives None."""
    if text.isascii() and text.isdigit():
        return float(text)
    text = normalise(text)
    sign = -1 if text.startswith("-") else 1
    text = text[1:] if text[:1] in "+-" else text
    if re.fullmatch(r"\d{1,3}([ ']\d{3})+([.,]\d*)?", text):
        text = re.sub("[ ']", "", text)
    mark = decimal_mark or shown_decimal_mark(text) or (None if "," in text else ".")
    if mark is None:
        return None
    other = "," if mark == "." else "."
    if _GROUPED[mark].fullmatch(text):
        text = text.replace(other, "")
    elif other in text:
        mark = other  # 12,5 can mean only one thing, whatever the rest of the file does
    text = text.replace(mark, ".")
    return sign * float(text) if _PLAIN.fullmatch(text) else None


def shown_decimal_mark(text: str) -> str | None:
    """The decimal mark that this number proves, if it proves one: 1,5 does and 1,500 does not."""
    text = text.strip().lstrip("+-")
    marks = [
        mark
        for mark in ".,"
        if _GROUPED[mark].fullmatch(text) or re.fullmatch(rf"\d*[{mark}]\d+([eE][+-]?\d+)?", text)
    ]
    return marks[0] if len(marks) == 1 else None


@lru_cache(maxsize=1 << 16)
def parse_duration(text: str, unit: str, decimal_mark: str | None, two_part: str = "MM:SS") -> float | None:
    """Seconds, from a number in `unit`, H:MM:SS, MM:SS, 1m 20s, PT1M20S or a spreadsheet's time."""
    if (number := parse_number(text, decimal_mark)) is not None:
        seconds = number * UNIT_SECONDS[unit]
        if unit == "days" and abs(seconds) < 1e12 and abs(seconds - round(seconds)) < 0.05:
            return float(round(seconds))  # a day's fraction is written with too few digits to be exact
        return round(seconds, 6)
    text = _EXCEL_DAY_ZERO.sub("", normalise(text))
    if text.startswith("-"):
        magnitude = parse_duration(text.lstrip("-"), unit, decimal_mark, two_part)
        return None if magnitude is None else -magnitude
    if found := _CLOCK_DURATION.fullmatch(text):
        days, hours, minutes, last = (float((part or "0").replace(",", ".")) for part in found.groups())
        scale = 60 if found[2] is None and two_part == "HH:MM" else 1
        return round(days * 86400 + hours * 3600 + (minutes * 60 + last) * scale, 6)
    if ":" in text:
        return parse_clock(text) if text.endswith("m") else None
    return _spelt_duration(text, decimal_mark)


def _spelt_duration(text: str, decimal_mark: str | None) -> float | None:
    """Seconds from a text such as 1m 20s or PT1M20S."""
    text = text.removeprefix("pt")
    if not text or _AMOUNT.sub("", text):
        return None
    total = 0.0
    for amount, word in _AMOUNT.findall(text):
        number = parse_number(amount, decimal_mark)
        if number is None or word not in UNIT_WORDS:
            return None
        total += number * UNIT_SECONDS[UNIT_WORDS[word]]
    return round(total, 6)


@lru_cache(maxsize=1 << 17)
def parse_clock(text: str) -> float | None:
    """Seconds since midnight, from a time, the start of a range of times, or a fraction of a day."""
    text = _EXCEL_DAY_ZERO.sub("", normalise(text))
    if re.fullmatch(r"0[.,]\d{3,}|0[.,]\d|0[.,][27]5|0", text):
        return float(round(float(text.replace(",", ".")) * 86400))
    ends = _CLOCK_RANGE.fullmatch(text)
    found = _time_of_day(ends["start"] if ends else text)
    if found is None or found[1] is not None:
        return None
    start_s = found[0].total_seconds()
    if ends and ends["end_half"] and not ends["half"] and (end_s := parse_clock(ends["end"])) is not None:
        return (end_s - (end_s - start_s) % 43200) % 86400  # in 11:30-12:00PM, the PM is the end's
    return start_s


def _time_of_day(text: str) -> tuple[timedelta, timedelta | None] | None:
    """The time since midnight and its offset from UTC, if one is written."""
    if re.match(r"\d{6}(?!\d)", text):
        text = f"{text[:2]}:{text[2:4]}:{text[4:]}"
    found = _TIME_OF_DAY.fullmatch(text)
    if not found or not (found[2] or found[5]):
        return None
    hour, minute, second = (int(part or 0) for part in found.groups()[:3])
    if found[5] and hour <= 12:
        hour = hour % 12 + 12 * (found[5] == "p")
    elif found[5] == "a":
        return None
    if minute > 59 or second > 59 or hour * 3600 + minute * 60 + second > 86400:
        return None
    fraction = int((found[4] or "").ljust(6, "0")[:6])
    since_midnight = timedelta(hours=hour, minutes=minute, seconds=second, microseconds=fraction)
    if not found[7]:
        return since_midnight, timedelta(0) if found[6] else None
    offset = timedelta(hours=int(found[8]), minutes=int(found[9] or 0))
    return (since_midnight, -offset if found[7] == "-" else offset) if offset <= timedelta(hours=14) else None


@lru_cache(maxsize=1 << 12)
def parse_moment(
    text: str, date_order: str | None, pattern: str | None = None, zone: str = "UTC"
) -> Moment | None:
    """A date with or without a time, an epoch in any unit, or a spreadsheet's serial number.

    An ambiguous abbreviation, such as CST, is read only if `zone` goes by it at that time.
    """
    try:
        if pattern:
            parsed = datetime.strptime(text.strip(), pattern)
            return Moment(parsed.replace(tzinfo=None), parsed.utcoffset())
        text = _WEEKDAY.sub("", normalise(text))
        if re.fullmatch(r"(19|20)\d{12}", text):
            text = f"{text[:8]} {text[8:]}"
        if re.fullmatch(r"\d{5}([.,]\d+)?|\d{9,19}([.,]\d+)?", text):
            return _counted_moment(text.replace(",", "."))
        return _written_moment(_JAVA_DATE.sub(r"\1 \3 \2", text), date_order, zone)
    except (ValueError, OverflowError, re.error):
        return None


def _counted_moment(text: str) -> Moment:
    """A time from a spreadsheet's serial number (five digits) or from an epoch in any unit."""
    digits = len(text.partition(".")[0])
    if digits == 5:
        seconds = float(text) * 86400
        near_whole = abs(seconds - round(seconds)) < 0.005 or len(text) <= 12
        return Moment(
            _EXCEL_EPOCH + timedelta(seconds=round(seconds, 0 if near_whole else 3)), None, "." in text
        )
    return Moment(_EPOCH + timedelta(seconds=float(text) / 1000 ** ((digits - 8) // 3)), timedelta(0))


def _written_moment(text: str, date_order: str | None, zone: str) -> Moment | None:
    for shape, expression in _DATES.items():
        if (found := expression.match(text)) and (day := _date(shape, found.groups(), date_order)):
            midnight = datetime(day.year, day.month, day.day)
            rest = re.sub(r"^(t|_|,? at |,? ?-? ?)", "", text[found.end() :])
            if not rest:
                return Moment(midnight, has_time=False)
            return _moment_of_day(midnight, rest, zone)
    return None


def _moment_of_day(midnight: datetime, text: str, zone: str) -> Moment | None:
    """A time of day on a date. It may end in an offset or in a zone's abbreviation."""
    named = _ABBREVIATED.fullmatch(text)
    time = _time_of_day(named[1] if named else text)
    if time is None:
        return None
    clock, offset = midnight + time[0], time[1]
    if not named or offset is not None:
        return Moment(clock, offset)
    if named[2] in ZONE_HOURS:
        return Moment(clock, timedelta(hours=ZONE_HOURS[named[2]]))
    passes = (clock.replace(tzinfo=ZoneInfo(zone), fold=fold) for fold in (0, 1))
    return next(
        (Moment(clock, at.utcoffset()) for at in passes if str(at.tzname()).lower() == named[2]), None
    )


def has_ambiguous_zone(text: str) -> bool:
    """Whether a time is followed by an abbreviation that does not tell its offset."""
    found = re.search(r":\d\d(?: ?[ap]m)? (?!utc|gmt)([a-z]{3,5})\b", normalise(text))
    return found is not None and found[1] not in ZONE_HOURS


def _date(shape: str, parts: tuple[str, ...], date_order: str | None) -> date | None:
    first, second, third = parts
    if shape == "numeric":
        orders = [date_order] if date_order else ["day-first", "month-first"]
        readings = {numeric_date(parts, order) for order in orders} - {None}
        return readings.pop() if len(readings) == 1 else None
    if shape in ("ymd", "compact"):
        return date(int(first), int(second), int(third))
    day, name = (first, second) if shape == "d mon y" else (second, first)
    month = _MONTHS.get(name[:4]) or _MONTHS.get(name[:3])
    return date(_year(third), month, int(day)) if month else None


def numeric_date(parts: tuple[str, ...], date_order: str) -> date | None:
    """The date that three numbers make in this order, or None if there is no such day."""
    first, second, third = parts
    day, month, year = {
        "day-first": (first, second, third),
        "month-first": (second, first, third),
        "year-first": (third, second, first),
    }[date_order]
    try:
        return date(_year(year), int(month), int(day))
    except ValueError:
        return None


def _year(text: str) -> int:
    year = int(text)
    return year if len(text) == 4 else year + (1900 if year >= 69 else 2000)
