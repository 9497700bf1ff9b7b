"""The published cases and data sets of Van den Schrieck (2010), as inputs to our functions."""

import json
from itertools import product
from pathlib import Path

import numpy as np

from ccstats.plan.skills import centre_of, simulate_steady_state
from ccstats.queueing.multiskill import Flow, busy_probabilities, loss_staffing, multiskill_waits

_PUBLISHED = json.loads((Path(__file__).parents[1] / "tests/queueing/multiskill/thesis.json").read_text())
DATASETS = _PUBLISHED["datasets"]
HOUR = 3600  # as the handle time, it makes calls per hour equal erlangs
TAU_S = 0.05 * HOUR


def cases(method):
    return [case for case in _PUBLISHED["cases"] if case["method"] == method]


def case_id(case):
    return case["id"]


def disagreements(case, **ours):
    """The printed values that `ours` misses by more than the case's tolerance."""
    missed = {}
    for name, printed in case["expected"].items():
        tolerance = case["tolerance"].get(name, case["tolerance"])
        pairs = (
            zip(printed, ours[name], strict=True) if isinstance(printed, list) else [(printed, ours[name])]
        )
        if not all(abs(a - b) <= tolerance.get("abs", 0) + tolerance.get("rel", 0) * a for a, b in pairs):
            missed[name] = (printed, ours[name])
    return missed


def hierarchy(rates, pools, queued=None):
    """Flows that try every pool whose name holds their letter, in the order of `pools`."""
    return [
        Flow(
            name=name,
            calls_per_hour=rate,
            aht_s=HOUR,
            route=[pool for pool in pools if name in pool],
            can_wait=queued is None or name in queued,
        )
        for name, rate in rates.items()
    ]


def two_types(dataset, queued=None):
    """The stable designs of Table A.1 or A.2; four rows of the first are overloaded as printed."""
    for x, y, own_x, own_y, both in DATASETS[dataset]:
        if x < own_x + both and y < own_y + both and x + y < own_x + own_y + both:
            pools = {"x": own_x, "y": own_y, "xy": both}
            yield hierarchy({"x": x, "y": y}, pools, queued), pools


def three_types(rates, pools, *, sideways, can_wait=False):
    """Flows split evenly between their two-skill pools; `sideways` lets a call try the other one too."""
    flows = []
    for name, rate in zip("xyz", rates, strict=True):
        first, second = (pool for pool in pools if len(pool) == 2 and name in pool)
        middles = [[first, second], [second, first]] if sideways else [[first], [second]]
        split = [(0.5, [name, *middle, "xyz"]) for middle in middles]
        flows.append(Flow(name=name, calls_per_hour=rate, aht_s=HOUR, split=split, can_wait=can_wait))
    return flows


def table_a3(*, can_wait):
    for row in DATASETS["A3"]:
        pools = dict(zip(["x", "y", "z", "xz", "xy", "yz", "xyz"], row[3:], strict=True))
        yield three_types(row[:3], pools, sideways=True, can_wait=can_wait), pools


*TABLE_6_5, SAVINGS = cases("staffing_optimum")


def solve(case, **options):
    given = case["inputs"]
    rates = dict(zip("abcd", given["rates"], strict=True))
    return loss_staffing(rates, given["max_loss"], premium=given["premium"], **options)


def mean_savings(**options):
    given = SAVINGS["inputs"]
    designs = [
        loss_staffing(dict(zip("xyz", rates, strict=True)), limit, premium=premium, **options)
        for rates, premium, limit in product(given["rates"], given["premiums"], given["max_losses"])
    ]
    return {
        "mean_saving_vs_dedicated": np.mean([1 - design.cost / design.dedicated_cost for design in designs]),
        "mean_saving_vs_flexible": np.mean([1 - design.cost / design.flexible_cost for design in designs]),
    }


def simulated(flows, pools, calls, seed=1):
    """By measure, an array over the flows. `busy` is the share that waits or is lost."""
    results = simulate_steady_state(centre_of(flows, pools), seed=seed, calls=calls, tau_s=TAU_S)
    found = {
        measure: np.array([results.measure(measure, of=flow.name).value for flow in flows])
        for measure in ("p_wait", "p_blocked", "sl1", "mean_wait_s")
    }
    return found | {"busy": np.where([flow.can_wait for flow in flows], found["p_wait"], found["p_blocked"])}


def approximated(flows, pools, method):
    """As `simulated`, by a formula."""
    if method == "gsm":
        return {"busy": np.array(list(busy_probabilities(flows, pools).values()))}
    by_type = multiskill_waits(flows, pools, method=method, tau_s=TAU_S).types.values()
    return {
        measure: np.array([vars(waits)[measure] for waits in by_type])
        for measure in vars(next(iter(by_type)))
    }


def accuracy(case, truth):
    """The mean absolute errors that the case reports, given `truth(dataset, queued)` for each design."""
    given, method = case["inputs"], case["method"].removesuffix("_accuracy")
    queued = "".join(given.get("types_with_queue", "xy"))
    measure = "busy" if method == "gsm" else "sl1" if "service_level" in given["measure"] else "p_wait"
    errors = [
        true[measure] - approximated(*design, method)[measure]
        for design, true in zip(
            two_types(given["dataset"], queued), truth(given["dataset"], queued), strict=True
        )
    ]
    return {"mean_abs_error": np.abs(errors).mean(axis=0).tolist()}
