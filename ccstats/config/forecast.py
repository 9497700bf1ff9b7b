"""The [forecast] table of the configuration."""

import re
from datetime import date
from typing import Annotated, Self, get_args

from pydantic import AfterValidator, Field, model_validator

from ccstats.holiday_calendar import NO_COUNTRY, is_known
from ccstats.schema import (
    Section,
    Weekday,
)

_TIME = r"\s*([01]?\d|2[0-3]|24(?=:00)):([0-5]\d)\s*"


def stretches(hours: str) -> list[tuple[int, int]]:
    """The minutes from midnight at which "08:00-12:00, 13:00-17:00" opens and closes."""
    found = []
    for text in hours.split(","):
        match = re.fullmatch(f"{_TIME}-{_TIME}", text)
        if not match:
            raise ValueError('write opening hours like "08:00-18:00" or "08:00-12:00, 13:00-17:00"')
        opens, closes = (60 * int(match[hour]) + int(match[hour + 1]) for hour in (1, 3))
        found.append((opens, closes if closes > opens else closes + 1440))
    return found


def minute_of_day(time: str) -> int:
    """The minutes from midnight to a time such as "09:30"."""
    match = re.fullmatch(_TIME, time)
    if not match:
        raise ValueError('write times like "09:30"')
    return 60 * int(match[1]) + int(match[2])


def _readable_shape(steps: dict[str, float]) -> dict[str, float]:
    if not any(rate > 0 for time, rate in steps.items() if minute_of_day(time) < 1440):
        raise ValueError('a day needs some calls: write it like {"09:00" = 3, "12:00" = 2, "17:00" = 0}')
    return steps


def _readable_hours(hours: str) -> str:
    stretches(hours)
    return hours


DayShape = Annotated[
    dict[str, Annotated[float, Field(ge=0, allow_inf_nan=False)]], AfterValidator(_readable_shape)
]


class ForecastSettings(Section):
    """How calls are forecast."""

    weeks: Annotated[int, Field(ge=1, le=13)] = 1
    """Whole weeks to forecast. The days between the data's end and the first of them are forecast too."""
    history_weeks: Annotated[int, Field(ge=1, le=160)] = 56
    """The latest weeks that forecasts learn from. Over 52, they learn each holiday, and the season
    from up to eight years of day totals."""
    country: str | None = None
    """Whose public holidays apply: an ISO code such as GB, or "none". Unset, the time zone's country."""
    subdivision: str | None = None
    """The state or region, such as SCT or CA. Unset, the time zone's in the UK, Canada and Australia."""
    holidays: list[date] = Field(default_factory=list)
    """Your own special days, past and future. They are taken to be alike, and their effect is learnt."""
    closed_days: list[date] = Field(default_factory=list)
    """Days on which the centre is closed although its weekday is open. They are not gaps and get no plan."""
    opening_hours: dict[str, dict[Weekday, Annotated[str, AfterValidator(_readable_hours)]]] = Field(
        default_factory=dict
    )
    """By team, or "(all)" for every team: {monday = "08:00-18:00", ...}. Unset, they are inferred."""
    day_shape: dict[str, DayShape] = Field(default_factory=dict)
    """Only for daily totals. By team, or "(all)": the relative calls an hour from each time until the next,
    as in {"09:00" = 3, "12:00" = 2, "17:00" = 0}. Unset, as in any finer data, or even over opening_hours."""

    def stretches_by_team(self) -> dict[str, list[tuple[int, int, int]]]:
        """The opening hours as weekdays, from 1 for Monday, and the minutes at which they open and close."""
        numbers = {day: number for number, day in enumerate(get_args(Weekday), start=1)}
        return {
            team: [(numbers[day], *minutes) for day, text in week.items() for minutes in stretches(text)]
            for team, week in self.opening_hours.items()
        }

    @model_validator(mode="after")
    def _known_place(self) -> Self:
        if self.country is None:
            return self  # a subdivision is then checked against the time zone's country
        if self.country.lower() == NO_COUNTRY:
            if self.subdivision:
                raise ValueError("subdivision needs a country")
        elif not is_known(self.country, self.subdivision):
            place = " ".join(filter(None, (self.country, self.subdivision)))
            raise ValueError(
                f'no holidays are known for {place}. Use ISO 3166 codes such as GB and SCT, or "none"'
            )
        return self
