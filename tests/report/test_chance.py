"""Service is "better" or "worse" only beyond chance."""

import numpy as np
import pandas as pd

from benchmarks.known_centres import KnownCentre
from ccstats.report.chance import is_beyond_chance
from ccstats.report.opening import opening
from ccstats.report.week import Week
from tests.report.centres import calls, load


def weeks(agents, seed):
    """Simulated weeks of one centre with a steady roster, as rows of `kpi_interval`."""
    starts = pd.date_range("2025-01-06", periods=7 * 48 * 6, freq="5min", tz="UTC")
    centre = KnownCentre(erlangs=5)
    plan = centre.true_inputs().intervals
    results = centre.deliver(
        plan.assign(agents=np.ceil(plan["calls"] / 9 + agents)), replications=100, seed=seed
    )
    offered, sl1 = (results.samples(name, by_interval=True) for name in ("offered", "sl1"))
    return [
        pd.DataFrame({"interval_start": starts, "offered": n, "sl1": p})
        for n, p in zip(offered, sl1, strict=True)
    ]


def share_called_different(firsts, seconds):
    def level(rows):
        return (rows["sl1"] * rows["offered"]).sum() / rows["offered"].sum()

    pairs = zip(firsts, seconds, strict=True)
    return np.mean([is_beyond_chance("sl1", level(one) - level(other), (one, other)) for one, other in pairs])


def test_like_weeks_seldom_differ_and_one_more_agent_shows():
    usual = weeks(1, seed=1)
    assert share_called_different(usual, weeks(1, seed=2)) <= 0.08
    assert share_called_different(usual, weeks(2, seed=3)) >= 0.95


def test_one_call_makes_a_small_centre_neither_better_nor_worse(tmp_path):
    context = load(tmp_path, calls(range(14), hours=[9]), calls([8], hours=[10], quick=0, slow=1, hung_up=0))
    with context.read() as connection:
        top = opening(Week.of(connection), [])
    assert "moved no more than it does by chance" in top.points["What changed"][0]
    assert not any(tile.tone for tile in top.tiles)


def test_a_week_that_is_slower_throughout_is_worse(tmp_path):
    context = load(tmp_path, calls(range(7)), calls(range(7, 14), quick=7, slow=2))
    with context.read() as connection:
        tiles = {tile.label: (tile.change, tile.tone) for tile in opening(Week.of(connection), []).tiles}
    assert tiles["Answered within 20 s"] == ("down 10.0 points", "worse")
