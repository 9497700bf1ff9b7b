"""Staffing a week of quarter hours, against pyworkforce; and the start-up of the command."""

import importlib
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from types import ModuleType

import numpy as np

from ccstats.queueing import Exponential, Hyperexponential, Targets, required_agents

from .figures import Figure, seconds

INTERVALS = 672
AHT_S = PATIENCE_S = 180
LAWS = {"Erlang A": Exponential(PATIENCE_S), "Hyperexponential": Hyperexponential(0.2, 10, 400)}
# pyworkforce's Erlang A takes minutes for a week, so a sample of its intervals is timed.
SAMPLED_INTERVALS = {10: 42, 100: 12, 1000: 2}

staff = partial(required_agents, aht_s=AHT_S, targets=Targets(sl1=0.8))


def measure() -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        rival = _pyworkforce(Path(folder))
        figures = [figure for erlangs in SAMPLED_INTERVALS for figure in _compare(rival, erlangs)]
    calculation = "calc staff --calls-per-hour 2000 --aht 180 --patience exp:180"
    return [*figures, _whole_process(calculation, 1.0), _whole_process("--help", 0.5)]


def _pyworkforce(folder: Path) -> ModuleType:
    """Its queueing package alone, which needs neither OR-Tools nor the Python 3.12 that it declares."""
    options = ["--quiet", "--no-deps", "--ignore-requires-python", "--target", str(folder)]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, "pyworkforce==0.5.4"], check=True)
    package = sys.modules["pyworkforce"] = ModuleType("pyworkforce")
    package.__path__ = [str(folder / "pyworkforce")]
    return importlib.import_module("pyworkforce.queuing")


def _compare(rival: ModuleType, erlangs: int) -> Iterator[Figure]:
    calls_per_hour = erlangs * 3600 / AHT_S * np.linspace(0.5, 1.5, INTERVALS)
    in_minutes = {"aht": AHT_S / 60, "asa": 20 / 60, "interval": 60}

    their_s, theirs = _one_by_one(partial(rival.ErlangC, **in_minutes), calls_per_hour, repeats=5)
    agreeing = f"{np.sum(theirs == staff(calls_per_hour))} of {INTERVALS} agree"
    yield _ratio(f"Erlang C, {erlangs:,} erlangs", partial(staff, calls_per_hour), their_s, 10, agreeing)

    count = SAMPLED_INTERVALS[erlangs]
    sample = calls_per_hour[INTERVALS // count // 2 :: INTERVALS // count]
    erlang_a = partial(rival.ErlangA, patience=PATIENCE_S / 60, **in_minutes)
    their_s, _ = _one_by_one(erlang_a, sample, repeats=1)
    # Its search never goes below the offered load, so our answers are checked with its service level.
    confirmed = sum(
        erlang_a(transactions=calls).service_level(agents - 1)
        < 0.8
        <= erlang_a(transactions=calls).service_level(agents)
        for calls, agents in zip(
            sample.tolist(), staff(sample, patience=LAWS["Erlang A"]).tolist(), strict=True
        )
    )
    agreeing = f"its service level confirms {confirmed} of {count} sampled"
    for name, law in LAWS.items():
        work = partial(staff, calls_per_hour, patience=law)
        remark = agreeing if name == "Erlang A" else "its Erlang A"
        yield _ratio(f"{name}, {erlangs:,} erlangs", work, their_s * INTERVALS / count, 200, remark)


def _one_by_one(model: Callable, calls_per_hour: np.ndarray, repeats: int) -> tuple[float, np.ndarray]:
    agents = np.zeros(len(calls_per_hour))

    def work() -> None:
        for row, calls in enumerate(calls_per_hour.tolist()):
            agents[row] = model(transactions=calls).required_positions(service_level=0.8)["raw_positions"]

    return seconds(work, repeats), agents


def _ratio(name: str, work: Callable[[], object], their_s: float, target: int, remark: str) -> Figure:
    our_s = seconds(work, repeats=5)
    return Figure(
        f"{name}, {INTERVALS} intervals",
        f"{our_s * 1000:.1f} ms, {their_s / our_s:,.0f} times faster",
        f"pyworkforce {their_s:,.3f} s; {remark}",
        f"{target} times",
        their_s / our_s >= target,
    )


def _whole_process(arguments: str, limit_s: float) -> Figure:
    command = [sys.executable, "-m", "ccstats", *arguments.split()]
    taken_s = seconds(lambda: subprocess.run(command, check=True, capture_output=True), repeats=5)
    name = f"`ccstats {arguments.split(' --')[0]}`, whole process"
    return Figure(name, f"{taken_s:.2f} s", "", f"under {limit_s:g} s", taken_s < limit_s)
