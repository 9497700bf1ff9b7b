"""The centres of Henken (2007), and the figures that the thesis prints for them."""

import json
from pathlib import Path

import numpy as np

from ccstats.plan.shifts import Break, Business, ShiftMenu, ShiftType, Timeline, Workload, shift_menu
from ccstats.queueing import Exponential
from ccstats.queueing.fluid import Demand, Peak, peaked_rates

CASES = {
    case["id"]: case
    for case in json.loads(Path(__file__).with_name("henken_cases.json").read_text())["cases"]
}
# Equations 3.14 and 4.44 to 4.47: the two peaks' heights, the second's start and the first's end.
_ARRIVALS = {
    "base": (9500, 8000, 12.5, 16),
    "equal": (9000, 7500, 12.5, 16),
    "class2_early": (9500, 8000, 10, 13),
    "class2_late": (9500, 7000, 15, 19),
}
SHIFTS = (ShiftType(name="long", hours=7.5, breaks=(Break((3.5,)),)), ShiftType(name="short", hours=4))
DAY = Timeline.of_day(7, 20, 30)
BEST_SCHEDULE = np.array(CASES["schedule-x5"]["inputs"]["schedule"])


def ids_of(*kinds):
    return [name for name, case in CASES.items() if case["kind"] in kinds]


def demand(arrival="base", *, end_h=20, step_s=30, **changes):
    first, second, second_start_h, first_end_h = _ARRIVALS[arrival]
    peaks = [Peak(first, 7 * 3600, first_end_h * 3600), Peak(second, second_start_h * 3600, 20 * 3600)]
    rates = peaked_rates(peaks, 7 * 3600, end_h * 3600, step_s=step_s)
    base = {"aht_s": 60, "patience": Exponential(30), "redial_probability": 0.5, "redial_delay_s": 300}
    return Demand(calls_per_hour=rates, **base | changes)


def business(inputs):
    """Tables 5.1 and 5.19, with a case's own inputs."""
    caps = inputs.get("max_agents")
    if isinstance(inputs["arrival"], str):
        workload = Workload(demands=(demand(inputs["arrival"]),), finish_calls=False)
        menu = shift_menu(SHIFTS, DAY, wage_per_hour=10, max_agents=caps)
    else:
        classes = zip(inputs["arrival"], inputs["gamma_per_h"], strict=True)
        workload = Workload(
            demands=tuple(demand(name, redial_delay_s=3600 / rate) for name, rate in classes),
            generalist_aht_s=tuple(3600 / rate for rate in inputs["generalist_mu_per_h"]),
            finish_calls=False,
        )
        groups = zip(inputs["wage_eur_per_h"], caps or [None] * 3, strict=True)
        menu = ShiftMenu.of_groups(
            [shift_menu(SHIFTS, DAY, wage_per_hour=w, max_agents=m) for w, m in groups]
        )
    revenue = (0.5,) * len(workload.demands)
    return Business(workload=workload, menu=menu, revenue_per_call=revenue, line_cost_per_hour=6)
