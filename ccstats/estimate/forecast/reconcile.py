"""Makes forecasts add up.

A team's own forecast is kept, since pooled calls are the less noisy. Its queues share it out in proportion
to theirs, and the whole centre is the sum of its teams.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ccstats.notes import Note

from ..volumes import Volumes
from .calls import Forecast, ForecastFit

Queues = tuple[str, ...]


def reconciled(fits: Mapping[Queues, ForecastFit], teams: Collection[Queues]) -> dict[Queues, Forecast]:
    """The forecasts of `fits`, made to add up. Queues, `teams` and the centre go by their sorted queues."""
    forecasts = {queues: fit.forecast for queues, fit in fits.items() if fit.forecast}
    with_forecast = [team for team in teams if team in forecasts]
    for team in with_forecast:
        members = [(queue,) for queue in team if (queue,) in forecasts]
        shares = _shared_out(forecasts[team], [forecasts[member] for member in members])
        forecasts.update(zip(members, shares, strict=True))
    if with_forecast and len(teams) > 1:
        centre = tuple(sorted(queue for team in teams for queue in team))
        forecasts[centre] = summed(forecasts.get(centre), [forecasts[team] for team in with_forecast])
    return forecasts


def teams_left_out(
    fits: Mapping[Queues, ForecastFit], teams: Mapping[str, Queues], volumes: Mapping[str, Volumes]
) -> Note | None:
    """The caveat for a centre whose sum lacks some teams that had calls last week, but no forecast."""
    missing = [
        f"“{team}”"
        for team, queues in teams.items()
        if not fits[queues].forecast and any(np.nansum(volumes[queue].calls[-7:]) for queue in queues)
    ]
    if len(missing) in (0, len(teams)):
        return None
    who = ", ".join(missing) if len(missing) <= 3 else f"{len(missing)} teams"
    return Note("teams_left_out", f"the forecast leaves out {who}, for lack of data")


def _shared_out(team: Forecast, queues: Sequence[Forecast]) -> list[Forecast]:
    """Scale the queues' calls, and their redials, to the team's."""
    scale = team.calls / np.maximum(sum(queue.calls for queue in queues), 1e-300)
    # A trace of every queue's calls takes the team's redials if none of its queues shows any.
    redials = [(queue.calls - queue.first_attempts + 1e-9 * queue.calls) * scale for queue in queues]
    redial_scale = (team.calls - team.first_attempts) / np.maximum(sum(redials), 1e-300)
    scaled = [replace(queue, calls=queue.calls * scale) for queue in queues]
    return [
        replace(queue, first_attempts=np.maximum(queue.calls - own * redial_scale, 0))
        for queue, own in zip(scaled, redials, strict=True)
    ]


def summed(centre: Forecast | None, teams: Sequence[Forecast]) -> Forecast:
    """The sum of the teams. Its errors are from the centre's own forecast, which sees what teams share."""
    calls = np.sum([team.calls for team in teams], axis=0)
    work_s = np.sum([np.where(team.is_open, team.calls * team.aht_s, 0) for team in teams], axis=0)
    return replace(
        centre or max(teams, key=lambda team: team.calls.sum()),
        is_open=np.any([team.is_open for team in teams], axis=0),
        calls=calls,
        first_attempts=np.sum([team.first_attempts for team in teams], axis=0),
        aht_s=work_s / np.where(calls > 0, calls, np.nan),
        four_week_average=np.sum([team.four_week_average for team in teams], axis=0),
    )
