"""The simulator's speed against SimPy on M/M/50+M, and the time that it takes to compile."""

import os
import random
import subprocess
import sys
import tempfile
import time

from benchmarks.figures import Figure
from ccstats.queueing import Exponential
from ccstats.simulate import CallType, Centre, Pool, simulate

AGENTS, CALLS_PER_HOUR, AHT_S, PATIENCE_S = 50, 1000, 180, 180
ROUNDS = 5

_TIME_FIRST_RUN = """
import time
from ccstats.simulate import CallType, Centre, Pool, simulate
centre = Centre(types=[CallType(name="calls", aht_s=1)], pools=[Pool(name="agents")])
start = time.process_time()
simulate(centre, seed=0)
print(time.process_time() - start)
"""


def _ours(seed: int) -> tuple[float, float]:
    """Calls offered and abandoned."""
    calls = CallType(
        name="calls", calls_per_hour=CALLS_PER_HOUR, aht_s=AHT_S, patience=Exponential(PATIENCE_S)
    )
    centre = Centre(types=[calls], pools=[Pool(name="agents", agents=AGENTS)], interval_s=50 * 3600)
    results = simulate(centre, seed=seed, replications=20)
    return results.samples("offered").sum(), results.samples("abandoned").sum()


def _simpy(seed: int) -> tuple[float, float]:
    import simpy

    rng, clock = random.Random(seed), simpy.Environment()
    agents = simpy.Resource(clock, AGENTS)
    abandoned = []

    def caller():
        with agents.request() as turn:
            ended = yield turn | clock.timeout(rng.expovariate(1 / PATIENCE_S))
            abandoned.append(turn not in ended)
            if turn in ended:
                yield clock.timeout(rng.expovariate(1 / AHT_S))

    def arrivals():
        while True:
            yield clock.timeout(rng.expovariate(CALLS_PER_HOUR / 3600))
            clock.process(caller())

    clock.process(arrivals())
    clock.run(until=20 * 3600)
    return len(abandoned), sum(abandoned)


def _race() -> tuple[list[float], list[float]]:
    """Each one's best calls per CPU second, and its abandoned share. They take turns, to share any noise."""
    speeds, offered, abandoned = [0.0, 0.0], [0.0, 0.0], [0.0, 0.0]
    for seed in range(ROUNDS):
        for side, run in enumerate((_ours, _simpy)):
            start = time.process_time()
            calls, lost = run(seed)
            speeds[side] = max(speeds[side], calls / (time.process_time() - start))
            offered[side] += calls
            abandoned[side] += lost
    return speeds, [lost / calls for lost, calls in zip(abandoned, offered, strict=True)]


def _first_run_s(cache: str) -> float:
    command = [sys.executable, "-c", _TIME_FIRST_RUN]
    return float(subprocess.check_output(command, env=os.environ | {"NUMBA_CACHE_DIR": cache}))


def measure() -> list[Figure]:
    (ours, theirs), (our_share, their_share) = _race()
    with tempfile.TemporaryDirectory() as cache:
        cold_s, warm_s = _first_run_s(cache), _first_run_s(cache)
    return [
        Figure(
            "Simulate M/M/50+M, with drawing and summing",
            f"{ours:,.0f} calls/s, {ours / theirs:.0f} times SimPy ({our_share:.1%} abandon)",
            baseline=f"SimPy: {theirs:,.0f} calls/s ({their_share:.1%} abandon)",
            target="60 times SimPy",
            met=bool(ours >= 60 * theirs),
        ),
        Figure(
            "First simulation in a process", f"{cold_s:.1f} s of CPU to compile, {warm_s:.1f} s once cached"
        ),
    ]
