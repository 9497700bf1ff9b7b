"""The published cases and data sets of Van den Schrieck (2010), as inputs to our functions."""

import json
from pathlib import Path

from ccstats.queueing.multiskill import Flow

_PUBLISHED = json.loads(Path(__file__).with_suffix(".json").read_text())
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
