"""Reads the time zone that a header names, as in Start (EST), Start (Europe/Paris) or Start (UTC+2)."""

import re
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo, available_timezones

from ...source.values import ZONE_HOURS
from ..layout import ZONE
from .draft import MappingDraft, columns_in
from .profile import Column, moment_in

_SEASONS = (datetime(2025, 1, 15), datetime(2025, 7, 15))
# The regions that go by each name. People write EST all year, so a name does not show if the clocks change.
_REGIONS = {
    "America/New_York": "est edt et eastern", "America/Chicago": "cst cdt ct central",
    "America/Denver": "mst mdt mt mountain", "America/Los_Angeles": "pst pdt pt pacific",
    "America/Anchorage": "akst akdt", "America/Halifax": "ast adt atlantic", "America/St_Johns": "nst ndt",
    "Europe/London": "bst uk", "Europe/Lisbon": "wet west", "Europe/Berlin": "cet cest mez mesz",
    "Europe/Athens": "eet eest", "Asia/Kolkata": "ist", "Europe/Dublin": "ist", "Asia/Jerusalem": "ist idt",
    "Asia/Shanghai": "cst", "Asia/Manila": "pst", "Asia/Riyadh": "ast", "Asia/Dubai": "gst",
    "Australia/Sydney": "aest aedt aet", "Australia/Adelaide": "acst acdt",
    "Pacific/Auckland": "nzst nzdt nzt",
}  # fmt: skip
_NAMES = {*ZONE_HOURS, *" ".join(_REGIONS.values()).split()}
_OFFSET = re.compile(r"(?:utc|gmt|\() ?([+−–-]) ?(\d\d?)(?:[:.]?(00|30|45))?(?![\d.])", re.IGNORECASE)
_BRACKETED = re.compile(r"[(\[] *([a-z]+)(?: (?:standard |daylight )?time)? *[)\]]", re.IGNORECASE)
_LAST_WORD = re.compile(r"(?:[ a-z]([A-Z]{2,4})|_([A-Za-z]{2,4})| ([A-Z][a-z]+) [Tt]ime)$")


def draft_zone(draft: MappingDraft, workspace_zone: str | None) -> None:
    """Set the zone that the headers of the times name, or ask for it if several fit."""
    start = next((draft.fields[key] for key in ("arrived_at", "interval_start") if key in draft.fields), None)
    times = [each for each in columns_in(start or draft.fields) if each.shape != "duration"]
    if all(map(_is_whole_days, times)):
        return  # a day's total cannot be moved to another zone's days
    times += [each for each in draft.columns if each.shape == "moment" or each.is_time_of_day]
    named = [(each, zones) for each in times if (zones := _zones(each, workspace_zone))]
    if not named:
        if unknown := next((each for each in times if re.search(r"\([A-Z]{2,4}T\)", each.name)), None):
            draft.doubts.append(f"{unknown.name} is in the workspace's zone. If not, set {ZONE}.")
        return
    column, zones = named[0]
    if other := next((each for each, its in named if its != zones), None):
        draft.doubts.append(f"{other.name} is in the same zone as {column.name}, whatever its header says.")
    if len(zones) == 1:
        draft.top[ZONE] = zones[0]
    else:
        draft.settings[ZONE] = {
            "help": f"In which time zone is {column.name}?",
            "choices": zones,
            "meanings": {zone: _describe(zone) for zone in zones},
        }


def _is_whole_days(column: Column) -> bool:
    moments = filter(None, map(moment_in, column.counts))
    return column.shape in ("date", "moment") and not any(at.clock.hour or at.clock.minute for at in moments)


def _zones(column: Column, workspace_zone: str | None) -> list[str]:
    """The zones that a header may mean, the likeliest first."""
    header = column.name.strip()
    if "/" in header:
        spelt = header.lower().replace(" ", "_")
        if cities := [zone for zone in available_timezones() if "/" in zone and zone.lower() in spelt]:
            return [max(cities, key=len)]
    own = [workspace_zone] if workspace_zone else []
    if found := _OFFSET.search(header):
        offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0)) * (1 if found[1] == "+" else -1)
        # Many systems label a zone with one season's offset all year.
        return _distinct([zone for zone in own if offset in _offsets(zone)] + _keeping(offset))
    if column.is_named("utc|gmt"):
        return ["UTC"]
    last = _LAST_WORD.search(header)
    words = [*_BRACKETED.findall(header), *filter(None, last.groups() if last else ())]
    name = next((word.lower() for word in words if word.lower() in _NAMES), None)
    return _zones_called(name, own) if name else []


def _zones_called(name: str, own: list[str]) -> list[str]:
    """The workspace's zone if it goes by the name; otherwise each that does, with and without summer time."""
    regions = [zone for zone, names in _REGIONS.items() if name in names.split()]
    offsets = [timedelta(hours=ZONE_HOURS[name])] if name in ZONE_HOURS else []
    for zone in regions:
        seasons = (day.replace(tzinfo=ZoneInfo(zone)) for day in _SEASONS)
        offsets += [day.utcoffset() or timedelta() for day in seasons if str(day.tzname()).lower() == name]
    zones = regions + [zone for offset in offsets for zone in _keeping(offset)]
    clocks = set(map(_offsets, regions or zones))
    return [zone for zone in own if _offsets(zone) in clocks] or _distinct(zones)


def _keeping(offset: timedelta) -> list[str]:
    """A zone that has this offset all year or, failing that, for part of it."""
    hours = offset / timedelta(hours=1)
    if hours == int(hours) and -12 <= hours <= 14:
        return [f"Etc/GMT{-int(hours):+d}" if hours else "UTC"]  # these names have the opposite sign
    cities = (*_REGIONS, *sorted(zone for zone in available_timezones() if "/" in zone))
    fitting = [zone for zone in cities if offset in _offsets(zone)]
    return sorted(fitting, key=lambda zone: len(set(_offsets(zone))))[:1]


def _offsets(zone: str) -> tuple[timedelta, ...]:
    return tuple(ZoneInfo(zone).utcoffset(day) or timedelta() for day in _SEASONS)


def _distinct(zones: list[str]) -> list[str]:
    """The first of each group of zones whose clocks agree."""
    first: dict[tuple[timedelta, ...], str] = {}
    for zone in zones:
        first.setdefault(_offsets(zone), zone)
    return list(first.values())


def _describe(zone: str) -> str:
    winter, *summer = (f"UTC{each / timedelta(hours=1):+g}" for each in sorted(set(_offsets(zone))))
    return f"{winter} in winter and {summer[0]} in summer" if summer else f"{winter} all year"
