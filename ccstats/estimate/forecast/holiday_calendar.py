"""The holidays that apply to a centre."""

from collections.abc import Collection
from datetime import date

import pytz  # type: ignore[import-untyped]


def holidays_between(
    first: date,
    last: date,
    timezone: str,
    country: str | None = None,
    subdivision: str | None = None,
    listed: Collection[date] = (),
) -> dict[date, str]:
    """Names by date of the public holidays, the days after Christmas, and the user's own.

    Args:
        first: A day of the first year wanted.
        last: A day of the last.
        timezone: The centre's, which gives the country if `country` does not.
        country: An ISO code. One without a known calendar, such as "none", has no public holidays.
        subdivision: The state or region within it.
        listed: The user's own special days, which share one name.
    """
    own = dict.fromkeys(listed, "Listed holiday")
    country = country or next(
        (code for code, zones in pytz.country_timezones.items() if timezone in zones), ""
    )
    if not country:
        return own
    import holidays

    years = range(first.year, last.year + 1)
    try:
        public = holidays.country_holidays(country.upper(), subdiv=subdivision, years=years, language="en_US")
    except NotImplementedError:
        return own
    # Few people ring between Christmas and New Year, which must not pass for a lasting fall.
    with_christmas = [year for year in years if date(year, 12, 25) in public]
    year_end = {
        date(year, 12, day): f"Year end, {day} December" for year in with_christmas for day in range(24, 32)
    }
    return year_end | own | dict(public)
