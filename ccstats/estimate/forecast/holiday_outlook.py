"""Says how the holidays ahead are forecast."""

from collections.abc import Collection, Mapping
from datetime import date, timedelta

from ccstats.notes import Flag, Note

from ..uncertainty import Flags
from .calls import Forecast

_MAX_NAMED = 3


def holiday_notes(
    forecast: Forecast,
    holidays: Mapping[date, str],
    closed_days: Collection[date],
    is_open: Flags,
    until: date,
) -> list[Note]:
    """Sentences on the holidays taken as closed, and as open. Those before `until` are flags.

    Those that are listed as closed, or fall on a weekday that never opens, need no word.
    """
    found: dict[tuple[bool, bool], list[date]] = {}
    # The first day is the data's last. It is still to come if the planned week has only just begun.
    first = int(forecast.days[0].item() < until - timedelta(weeks=1))
    for day, intervals in zip(forecast.days[first:].tolist(), forecast.is_open[first:], strict=True):
        if day in holidays and day not in closed_days and is_open[day.weekday()].any():
            found.setdefault((day >= until, bool(intervals.any())), []).append(day)
    notes = []
    for (is_later, opens), days in sorted(found.items()):
        what, it = f"{_named(days, holidays)} {'are' if days[1:] else 'is'}", "them" if days[1:] else "it"
        code, text = "holiday_closed", f"{what} planned as closed, as on earlier holidays."
        if opens:
            code = "holiday_open"
            text = f"{what} planned as open: if you close, list {it} in closed_days under [forecast]."
        notes.append((Note if is_later else Flag)(code, text))
    return notes


def with_teams_that_close(centre: list[Note], teams: Mapping[str, list[Note]]) -> list[Note]:
    """The `centre`'s holiday notes, and those of the `teams` that close on other days than it does."""
    names: dict[Note, list[str]] = {}
    for team, notes in teams.items():
        for note in notes:
            if note.code == "holiday_closed" and note not in centre:
                names.setdefault(note, []).append(f"“{team}”")
    own = [type(note)(note.code, f"For {', '.join(who)}: {note}") for note, who in names.items()]
    return centre + own


def _named(days: list[date], holidays: Mapping[date, str]) -> str:
    dates = [f"{day.day} {day:%B}" for day in days]
    names = [
        when if when in holidays[day] else f"{holidays[day]} ({when})"
        for day, when in zip(days, dates, strict=True)
    ]
    if len(names) > _MAX_NAMED:
        return f"{len(names)} holidays from {dates[0]} to {dates[-1]}"
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
