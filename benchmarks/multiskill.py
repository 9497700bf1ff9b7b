"""Multi-skill staffing times, savings, and each approximation's error on the data sets of the thesis.

`python -m benchmarks.multiskill` prints the tables of docs/models/multiskill.md.
"""

import math
import time
from functools import cache

import numpy as np

from benchmarks import thesis
from benchmarks.figures import Figure
from benchmarks.thesis import HOUR, TAU_S
from ccstats.plan.skills import cheapest_loss_mix, cheapest_mix, compare_pooling
from ccstats.queueing import Balking, Exponential, Hyperexponential, Targets, erlang_b, performance
from ccstats.queueing.multiskill import (
    equivalent_random_loss,
    loss_network,
    overflow,
    overflow_queue,
    vendor_staffing,
)
from ccstats.simulate import CallType

DATASETS = ("A1", "A2", "A3", "10.3")
NOTABLE_WAITING = 0.05  # where fewer calls wait, a relative error in the mean wait says little
FIVE_TYPES = [
    CallType(name="sales", calls_per_hour=240, aht_s=200, patience=Exponential(120), peakedness=1.3),
    CallType(name="billing", calls_per_hour=180, aht_s=260, patience=Hyperexponential(0.2, 15, 400)),
    CallType(name="repairs", calls_per_hour=90, aht_s=420, patience=Exponential(400), peakedness=1.5),
    CallType(name="returns", calls_per_hour=60, aht_s=180, patience=Balking(0.1, 200)),
    CallType(name="loyalty", calls_per_hour=30, aht_s=300, patience=Exponential(300)),
]
AIRLINE = {"English": 276, "Japanese": 462, "Korean": 606, "Bahasa": 90}


def measure() -> list[Figure]:
    return [*table_6_5(), five_types(), savings(), airline(), *printed_errors()]


def timed(work, *arguments, **options):
    """The result and its processor time. The work uses one core."""
    start = time.process_time()
    return work(*arguments, **options), time.process_time() - start


def table_6_5():
    for number, case in enumerate(thesis.TABLE_6_5, start=1):
        given, printed = case["inputs"], case["expected"]["cost"]
        rates = zip("abcd", given["rates"], strict=True)
        types = [CallType(name=name, calls_per_hour=rate, aht_s=HOUR) for name, rate in rates]
        optimum, solving_s = timed(thesis.solve, case)
        split, splitting_s = timed(thesis.solve, case, split=True)
        mixes, confirming_s = timed(
            cheapest_loss_mix, types, given["max_loss"], premium=given["premium"], seed=1
        )
        yield Figure(
            f"Four skills, Table 6.5 case {number}",
            f"cost {optimum.cost:g} in {solving_s:.2f} s; "
            f"with splitting {split.cost:g} in {splitting_s:.1f} s"
            f"{'' if split.complete else ' (stopped early)'}; "
            f"confirmed {mixes.recommended.cost:g} in {confirming_s:.1f} s",
            f"printed {printed:g}",
            "under 10 s",
            optimum.cost <= printed and max(solving_s, confirming_s) < 10,
        )


def five_types():
    mixes, seconds = timed(cheapest_mix, FIVE_TYPES, Targets(sl1=0.8, sl7=0.05), premium=0.1, seed=1)
    return Figure(
        "Five types, 80% in 20 s and 5% abandoned, found and confirmed",
        f"cost {mixes.recommended.cost:g} in {seconds:.0f} s",
        f"dedicated {mixes.dedicated.cost:g}, flexible {mixes.flexible.cost:g}",
        "under 60 s",
        seconds < 60,
    )


def savings():
    found = thesis.mean_savings()
    return Figure(
        "Mean saving in the 45 three-skill cases",
        "{mean_saving_vs_dedicated:.1%} on dedicated, {mean_saving_vs_flexible:.1%} on flexible".format(
            **found
        ),
        "printed 14% and 11%",
        "within 1 point",
        not thesis.disagreements(thesis.SAVINGS, **found),
    )


def airline():
    types = [CallType(name=name, calls_per_hour=rate, aht_s=408) for name, rate in AIRLINE.items()]
    wages = {"one_skill_wage": 1.2, "two_skill_wage": 1.4}
    found = compare_pooling(types, Targets(asa_s=12), easy="English", seed=1, calls=2e6, trials=25, **wages)
    return Figure(
        "Jouini's airline",
        f"single pooling {found.single_pooling.cost:g}, chaining {found.chaining.cost:g}",
        "printed 210 and 230.2",
        "single pooling within 1.3",
        abs(found.single_pooling.cost - 210) <= 1.3,
    )


def designs(dataset, queued):
    """`queued` names the types that can wait, of x and y; the larger data sets queue all types or none."""
    if dataset == "A3":
        return list(thesis.table_a3(can_wait=bool(queued)))
    if dataset == "10.3":
        given = thesis.cases("mao")[0]["inputs"]
        every = [given["pools"] | {"vwxyz": agents} for agents in (8, 10, 12, 14)]
        return [(thesis.hierarchy(given["rates"], pools), pools) for pools in every]
    return list(thesis.two_types(dataset, queued))


@cache
def truth(dataset, queued):
    every = enumerate(designs(dataset, queued))
    return [thesis.simulated(flows, pools, _calls(flows, pools), seed) for seed, (flows, pools) in every]


def _calls(flows, pools):
    """A queue near its capacity changes slowly, and needs a far longer run."""
    idle = 1 - sum(flow.erlangs for flow in flows if flow.can_wait) / sum(pools.values())
    return max(10_000 / idle**2, 300_000, 5000 * sum(pools.values()))


def printed_errors():
    for case in thesis.cases("gsm_accuracy") + thesis.cases("mao_accuracy"):
        found = thesis.accuracy(case, truth)
        yield Figure(
            f"Mean errors of the thesis, {case['id']}",
            "{:.4f} and {:.4f}".format(*found["mean_abs_error"]),
            "printed {:.4f} and {:.4f}".format(*case["expected"]["mean_abs_error"]),
            "within 0.003",
            not thesis.disagreements(case, **found),
        )


def _points(errors):
    """Mean absolute error, bias and worst error, in percentage points."""
    errors = 100 * np.concatenate(errors)
    return f"{np.abs(errors).mean():.1f} ({errors.mean():+.1f}; {errors[np.abs(errors).argmax()]:+.1f})"


def _wait_row(label, dataset, pairs):
    notable = [(ours, true, true["p_wait"] >= NOTABLE_WAITING) for ours, true in pairs]
    relative = np.concatenate(
        [ours["mean_wait_s"][rows] / true["mean_wait_s"][rows] - 1 for ours, true, rows in notable]
    )
    busy, level = (_points([ours[name] - true[name] for ours, true in pairs]) for name in ("p_wait", "sl1"))
    return (
        label,
        dataset,
        busy,
        level,
        f"{np.abs(relative).mean():.0%} ({relative[np.abs(relative).argmax()]:+.0%})",
    )


def error_rows():
    """Approximate less true. One pool's overflow has an exact solution, which stands in for the simulator."""
    erlangs, client, vendor = np.array(thesis.DATASETS["F1"]).T
    stream = overflow(client, erlangs)
    lost = erlang_b(client + vendor, erlangs) / stream.share
    hayward = overflow(vendor, stream.erlangs, peakedness=stream.peakedness).share
    streams = zip(vendor, stream.erlangs, stream.peakedness, strict=True)
    random = np.array([equivalent_random_loss(agents, load, peakedness=z) for agents, load, z in streams])
    yield "Hayward, loss", "F.1", _points([hayward - lost]), "", ""
    yield "Equivalent random, loss", "F.1", _points([random - lost]), "", ""
    exact = [
        overflow_queue(rate, HOUR, first, second, tau_s=TAU_S)
        for rate, first, second in thesis.DATASETS["F1"]
    ]
    true = {"mean_wait_s": np.array([queue.asa_s for queue in exact])}
    true |= {name: np.array([getattr(queue, name) for queue in exact]) for name in ("p_wait", "sl1")}
    for label, z in (("Hayward, queue", stream.peakedness), ("Erlang C, queue", 1)):
        ours = performance(stream.erlangs, HOUR, vendor, peakedness=z, tau_s=TAU_S)
        yield _wait_row(label, "F.1", [(vars(ours), true)])
    for correlated in (False, True):
        for dataset in ("A1", "A2", "A3"):
            errors = [
                list(loss_network(*design, correlated=correlated).lost.values()) - true["busy"]
                for design, true in zip(designs(dataset, ""), truth(dataset, ""), strict=True)
            ]
            yield "`correlated-loss`" if correlated else "`loss`", dataset, _points(errors), "", ""
    for method in ("mao", "2008", "kpt"):
        for dataset in DATASETS:
            ours = [thesis.approximated(*design, method) for design in designs(dataset, "xy")]
            yield _wait_row(f"`{method}`", dataset, list(zip(ours, truth(dataset, "xy"), strict=True)))
    for dataset, queued in (("A1", "y"), ("A1", "xy"), ("A2", "x"), ("A2", "y")):
        pairs = zip(designs(dataset, queued), truth(dataset, queued), strict=True)
        errors = [thesis.approximated(*design, "gsm")["busy"] - true["busy"] for design, true in pairs]
        yield f"`gsm`, queue for {' and '.join(queued)}", dataset, _points(errors), "", ""


def bounds_that_hold():
    held = []
    for dataset in DATASETS:
        for design, true in zip(designs(dataset, "xy"), truth(dataset, "xy"), strict=True):
            ours, wait_s = thesis.approximated(*design, "mao"), true["mean_wait_s"]
            within = (ours["mean_wait_low_s"] <= wait_s) & (wait_s <= ours["mean_wait_high_s"])
            held.extend(within[true["p_wait"] >= NOTABLE_WAITING])
    return f"The bounds of mao hold for {np.mean(held):.0%} of {len(held)} mean waits."


def agents_short():
    streams = sorted({(rate, first) for rate, first, _ in thesis.DATASETS["F1"]})
    plans = [vendor_staffing(rate, HOUR, first, p_wait=0.05) for rate, first in streams]
    for method in ("hayward", "square_root", "whole_system", "erlang_c"):
        short = [plan.exact - math.ceil(getattr(plan, method)) for plan in plans]
        yield f"Agents that {method} is short by: mean {np.mean(short):.1f}, most {max(short)}."


if __name__ == "__main__":
    for figure in measure():
        print("|", " | ".join(map(str, vars(figure).values())), "|", flush=True)
    for row in error_rows():
        print("|", " | ".join(row), "|", flush=True)
    print(bounds_that_hold(), *agents_short(), sep="\n")
