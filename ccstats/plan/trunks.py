"""The trunks for the busiest interval of a centre's coming week."""

from dataclasses import replace
from typing import Any

from ccstats.errors import InputError
from ccstats.estimate import MenuFit
from ccstats.notes import Note
from ccstats.queueing import NoAbandonment
from ccstats.queueing.trunks import MenuTraffic, cheapest_trunks

from .team_model import TeamModel


def plan_trunks(centre: TeamModel | None, *, talk_s: float, menu: MenuFit, blocking: float) -> dict[str, Any]:
    """The figures of `trunk_plan`. The centre is taken as one pool that just meets the targets.

    `talk_s` is the mean time on the line with an agent: after-call work holds no trunk.
    """
    if centre is None or not (centre.forecast["calls"] > 0).any():
        return {"reason": Note("no_forecast", "there is no forecast of calls for the coming week")}
    menu_s, to_agent = menu.mean_s.value, menu.to_agent.value
    busiest = centre.forecast.loc[centre.forecast["calls"].idxmax()]
    attempts_per_hour = 3600 / centre.interval_s / (to_agent or 1)
    options = {"max_blocking": blocking, "tau_s": centre.tau_s, "short_s": centre.short_s}
    try:
        expected = MenuTraffic(
            calls_per_hour=busiest["calls"] * attempts_per_hour,
            aht_s=talk_s,
            menu_s=menu_s or 0,
            to_agent=to_agent or 1,
            patience=centre.patience or NoAbandonment(),
        )
        high = replace(expected, calls_per_hour=max(busiest["calls"], busiest["upper"]) * attempts_per_hour)
        trunks, trunks_high = (
            cheapest_trunks(each, centre.targets, **options).trunks for each in (expected, high)
        )
    except InputError as error:
        return {"reason": Note("beyond_the_model", str(error).rstrip("."))}
    return {
        "interval_start": busiest["interval_start"],
        "calls_per_hour": expected.calls_per_hour,
        "menu_s": menu_s,
        "to_agent": to_agent,
        "trunks": trunks,
        "trunks_high": trunks_high,
        "notes": _note(menu_s, to_agent),
    }


def _note(menu_s: float | None, to_agent: float | None) -> Note | None:
    if menu_s is None:
        return Note(
            "no_menu_times",
            "The log has no menu times, so a voice menu needs more trunks. Set menu_s under [trunks].",
        )
    if to_agent is None and menu_s > 0:
        return Note(
            "no_menu_exits",
            "No logged call ended in the menu; any that do need trunks too. Set to_agent under [trunks].",
        )
    return None
