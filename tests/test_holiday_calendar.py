from datetime import date

import pytest
import pytz

from ccstats.errors import InputError
from ccstats.holiday_calendar import _ZONES_BY_REGION, HolidayCalendar, is_known


@pytest.mark.parametrize(
    ("zone", "days"),
    [
        ("Europe/London", ["04-06", "08-31"]),  # Easter Monday and the August bank holiday
        ("GB", ["04-06", "08-31"]),
        ("Europe/Belfast", ["03-17"]),
        ("America/Vancouver", ["05-18", "08-03", "10-12"]),  # Victoria Day, BC Day and Thanksgiving
        ("Canada/Pacific", ["08-03"]),
        ("US/Eastern", ["11-26"]),
        ("Asia/Calcutta", ["01-26", "08-15"]),
        ("Australia/Victoria", ["11-03"]),  # the Melbourne Cup
        ("Europe/Amsterdam", ["04-27"]),  # though the database links it to Brussels
        ("Iceland", ["06-17"]),  # and this to Abidjan
    ],
)
def test_a_zone_and_its_aliases_have_their_region_s_holidays(zone, days):
    assert {date.fromisoformat(f"2026-{day}") for day in days} <= HolidayCalendar.of(zone).days([2026]).keys()


@pytest.mark.parametrize("zone", ["UTC", "CET", "EST", "Etc/GMT+5"])
def test_a_zone_of_no_country_has_none(zone):
    assert HolidayCalendar.of(zone).days([2026]) == {}


def test_every_region_and_zone_in_the_table_exists():
    for region, zones in _ZONES_BY_REGION.items():
        assert is_known(*region.split("-")), region
        assert set(zones.split()) <= pytz.all_timezones_set


def test_settings_overrule_the_zone_and_it_supplies_the_rest():
    scotland = HolidayCalendar.of("Europe/London", subdivision="SCT")
    assert scotland.name == "the public holidays of Scotland, Britain (GB-SCT)"
    assert HolidayCalendar.of("Europe/London", "gb") == HolidayCalendar("GB", "ENG")
    assert HolidayCalendar.of("Europe/London", "IE") == HolidayCalendar("IE")
    assert HolidayCalendar.of("Europe/London", "none").name == "no public holidays"
    with pytest.raises(InputError, match="SCT in FR"):
        HolidayCalendar.of("Europe/Paris", subdivision="SCT")


def test_an_inferred_zone_gives_only_the_turn_of_the_year():
    days = HolidayCalendar.of("Europe/Berlin", zone_is_inferred=True).days([2026])
    assert {(day.month, day.day) for day in days} == {(1, 1), *((12, day) for day in range(24, 32))}
