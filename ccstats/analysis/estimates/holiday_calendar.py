"""The holidays that apply to a workspace."""

from datetime import date

import pytz  # type: ignore[import-untyped]

from ccstats.config.forecast import NO_COUNTRY, ForecastSettings

OWN_HOLIDAY = "Listed holiday"


def holidays_between(settings: ForecastSettings, timezone: str, first: date, last: date) -> dict[date, str]:
    """Names by date: the country's public holidays, the days after Christmas, and the user's own."""
    own = dict.fromkeys(settings.holidays, OWN_HOLIDAY)
    country = settings.country or _country_of(timezone)
    if country.lower() == NO_COUNTRY:
        return own
    import holidays

    years = range(first.year, last.year + 1)
    try:
        public = holidays.country_holidays(
            country.upper(), subdiv=settings.subdivision, years=years, language="en_US"
        )
    except NotImplementedError:
        return own
    # Few people ring between Christmas and New Year, which must not pass for a lasting fall.
    year_end = [
        date(year, 12, day) for year in years if date(year, 12, 25) in public for day in range(24, 32)
    ]
    return {day: f"Year end, {day.day} December" for day in year_end} | own | dict(public)


def _country_of(timezone: str) -> str:
    return next(
        (country for country, zones in pytz.country_timezones.items() if timezone in zones), NO_COUNTRY
    )
