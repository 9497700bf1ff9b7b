"""The holidays that apply to a centre, for its KPIs and its forecast alike."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date
from functools import cache
from importlib.resources import files

import pytz  # type: ignore[import-untyped]

from ccstats.errors import InputError

NO_COUNTRY = "none"
YEAR_END = "Year end"
"""How the names of the days from 24 to 31 December begin, unless they are public holidays."""

# Where the national list lacks days that nearly everyone in the zone has off: its most populous region.
_ZONES_BY_REGION = {
    "GB-ENG": "Europe/London",
    "GB-NIR": "Europe/Belfast",
    "CA-AB": "America/Edmonton",
    "CA-BC": "America/Vancouver America/Creston America/Dawson_Creek America/Fort_Nelson",
    "CA-MB": "America/Winnipeg",
    "CA-NB": "America/Moncton",
    "CA-NL": "America/St_Johns America/Goose_Bay",
    "CA-NS": "America/Halifax America/Glace_Bay",
    "CA-NT": "America/Yellowknife America/Inuvik",
    "CA-NU": "America/Iqaluit America/Rankin_Inlet America/Resolute America/Cambridge_Bay",
    "CA-ON": "America/Toronto America/Atikokan",
    "CA-QC": "America/Montreal America/Blanc-Sablon",
    "CA-SK": "America/Regina America/Swift_Current",
    "CA-YT": "America/Whitehorse America/Dawson",
    "AU-ACT": "Australia/Canberra Australia/ACT",
    "AU-NSW": "Australia/Sydney Australia/Broken_Hill Australia/Lord_Howe",
    "AU-NT": "Australia/Darwin",
    "AU-QLD": "Australia/Brisbane Australia/Lindeman",
    "AU-SA": "Australia/Adelaide",
    "AU-TAS": "Australia/Hobart",
    "AU-VIC": "Australia/Melbourne",
    "AU-WA": "Australia/Perth Australia/Eucla",
    "CH-ZH": "Europe/Zurich",
    "ES-CE": "Africa/Ceuta",
    "ES-CN": "Atlantic/Canary",
    "PT-20": "Atlantic/Azores",
    "PT-30": "Atlantic/Madeira",
}
_PLACES = {zone: region for region, zones in _ZONES_BY_REGION.items() for zone in zones.split()} | {
    # The time zone database links these names to a zone of another country with the same clock.
    "Iceland": "IS",
    "Atlantic/Jan_Mayen": "NO",
    "Africa/Asmera": "ER",
    "Africa/Timbuktu": "ML",
    "America/Coral_Harbour": "CA-NU",
    "America/Virgin": "VI",
    **dict.fromkeys(("Pacific/Ponape", "Pacific/Truk", "Pacific/Yap"), "FM"),
    **dict.fromkeys(("CET", "EET", "MET", "WET", "EST", "MST"), ""),
}


@dataclass(frozen=True)
class HolidayCalendar:
    """The public holidays of one place.

    Attributes:
        country: Its ISO code; empty if no public holidays apply.
        subdivision: The state or region, if any.
        is_guess: Whether only a guessed time zone points to the country. Many countries share a clock, so
            only Christmas and New Year are then taken from it.
    """

    country: str = ""
    subdivision: str | None = None
    is_guess: bool = False

    @classmethod
    def of(
        cls,
        timezone: str,
        country: str | None = None,
        subdivision: str | None = None,
        *,
        zone_is_inferred: bool = False,
    ) -> "HolidayCalendar":
        """The calendar that the settings name. The time zone supplies what they leave out."""
        zone_country, _, zone_region = _place_of(timezone).partition("-")
        code = (country or zone_country).upper()
        if not subdivision and (code in ("", NO_COUNTRY.upper()) or not is_known(code)):
            return cls()
        if subdivision and not is_known(code, subdivision):
            raise InputError(
                f"No holidays are known for the subdivision {subdivision} in {code or timezone}. Under "
                "[forecast], set country and subdivision to ISO 3166 codes, such as GB and SCT."
            )
        if zone_is_inferred and not country and not subdivision:
            return cls(code, is_guess=True)
        return cls(code, subdivision or (zone_region if code == zone_country else None) or None)

    @property
    def name(self) -> str:
        """Such as "the public holidays of France (FR)", to follow "We use"."""
        if not self.country:
            return "no public holidays"
        if self.is_guess:
            return "no public holidays but Christmas and New Year, since the time zone was only inferred"
        import holidays

        place = pytz.country_names.get(self.country, self.country).partition(" (")[0]
        if self.subdivision:
            aliases = holidays.country_holidays(self.country).subdivisions_aliases
            region = next((name for name, code in aliases.items() if code == self.subdivision), None)
            place = f"{region or self.subdivision}, {place}"
        return f"the public holidays of {place} ({'-'.join(filter(None, (self.country, self.subdivision)))})"

    def days(self, years: Iterable[int], listed: Collection[date] = ()) -> dict[date, str]:
        """Names by date of the public holidays, the days around Christmas, and the user's `listed` days."""
        own = dict.fromkeys(listed, "Listed holiday")
        if not self.country:
            return own
        import holidays

        public = holidays.country_holidays(self.country, self.subdivision, years=years, language="en_US")
        kept = {
            day: name
            for day, name in public.items()
            if not self.is_guess or (day.month, day.day) in ((1, 1), (12, 25))
        }
        # Few people ring between Christmas and New Year, which must not pass for a lasting fall.
        year_end = {
            christmas.replace(day=day): f"{YEAR_END}, {day} December"
            for christmas in kept
            if (christmas.month, christmas.day) == (12, 25)
            for day in range(24, 32)
        }
        return year_end | own | kept


def holidays_between(
    first: date,
    last: date,
    timezone: str,
    country: str | None = None,
    subdivision: str | None = None,
    listed: Collection[date] = (),
    *,
    zone_is_inferred: bool = False,
) -> dict[date, str]:
    """Names by date of the public holidays, the days after Christmas, and the user's own.

    Args:
        first: A day of the first year wanted.
        last: A day of the last.
        timezone: The centre's, which gives the country and region if the next two do not.
        country: An ISO code. One without a known calendar, such as "none", has no public holidays.
        subdivision: The state or region within it.
        listed: The user's own special days, which share one name.
        zone_is_inferred: Whether `timezone` was guessed from the exports' offsets.
    """
    calendar = HolidayCalendar.of(timezone, country, subdivision, zone_is_inferred=zone_is_inferred)
    return calendar.days(range(first.year, last.year + 1), listed)


def is_known(country: str, subdivision: str | None = None) -> bool:
    """Whether there is a list of holidays for this ISO country code, and for the region within it."""
    import holidays

    try:
        holidays.country_holidays(country.upper(), subdiv=subdivision)
    except NotImplementedError:
        return False
    return True


@cache
def _place_of(zone: str) -> str:
    """Such as "FR" for Europe/Paris or "CA-BC" for Canada/Pacific; empty for a zone of no country."""
    if zone in _PLACES:
        return _PLACES[zone]
    for country, zones in pytz.country_timezones.items():
        if zone in zones:
            return str(country)
    # An alias is a line "L target alias" of the time zone database.
    for line in files("tzdata.zoneinfo").joinpath("tzdata.zi").read_text(encoding="utf-8").splitlines():
        if line.startswith("L ") and line.split()[2] == zone:
            return _place_of(line.split()[1])
    return ""
