from datetime import date

import pandas as pd
import pytest

from ccstats.report.opening import opening
from ccstats.report.periods import when, worst_stretches
from ccstats.report.units import COUNT, SHARE, listed, span
from ccstats.report.week import Week
from tests.report.centres import calls, day, load


def top(context, label=None, **targets):
    with context.read() as connection:
        return opening(Week.of(connection, label, targets=targets), [])


@pytest.fixture(scope="module")
def centre(tmp_path_factory):
    """W10 is just on target, W11 has a bad morning, W12 lacks its Tuesday, and W13 ends on Wednesday."""
    rush = calls([9], hours=[10, 11], quick=0, slow=30, hung_up=10)
    return load(tmp_path_factory.mktemp("centre"), calls(set(range(24)) - {15}), rush)


def test_a_week_exactly_on_target_meets_it(centre):
    result = top(centre, "2026-W10")
    assert result.verdict == (
        "Target met: 80.0% of calls were answered within 20 s, against a target of 80%. "
        "Service was on target on all 7 days with calls."
    )
    assert result.points["Worst periods"] == ["No period stood out as poor."]
    assert result.points["What changed"] == ["There is no data for the week before to compare with."]


def test_a_bad_morning_is_named_with_its_counts(centre):
    result = top(centre, "2026-W11")
    assert result.status == "missed"
    assert "70.0% of calls" in result.verdict and "on 6 of the 7 days" in result.verdict  # 448 of 640
    assert result.points["Worst periods"] == [
        "Wed 11 Mar 10:00–12:00, when 16 of 100 calls were answered within 20 s and 22 hung up."
    ]


def test_good_neighbours_do_not_hide_one_bad_interval():
    rows = pd.DataFrame({"interval_start": pd.date_range("2026-03-02 09:00", periods=7, freq="30min")})
    [stretch] = worst_stretches(rows, pd.Series([-9, -9, 0, 12, -9, -9, -9]), 30, min_total=3, limit=2)
    assert when(stretch, 30) == "Mon 2 Mar 10:30–11:00"


def test_tiles_compare_with_the_week_before(centre):
    tiles = {tile.label: (tile.text, tile.change, tile.tone) for tile in top(centre, "2026-W11").tiles}
    assert tiles["Calls offered"] == ("640", "up 14%", "")
    # One bad morning makes the whole fall, so the week is not called worse.
    assert tiles["Answered within 20 s"] == ("70.0%", "down 10.0 points", "")
    assert tiles["Average handle time"] == ("180 s", "unchanged", "")


def test_a_missing_day_is_said_and_not_compared_as_a_fall(centre):
    result = top(centre, "2026-W12")
    assert "no data for Tue 17 Mar" in result.points["Take care"][0]
    assert "on the data we have" in result.verdict
    assert not any(tile.change for tile in result.tiles)
    assert (
        "On the 6 days that both cover, calls were down 14%" in result.points["What changed"][0]
    )  # 480, 560


def test_the_default_is_the_last_complete_week_and_a_partial_one_says_so(centre):
    with centre.read() as connection:
        assert Week.of(connection).label == "2026-W12"
    assert "no data for Thu 26 Mar to Sun 29 Mar" in top(centre, "2026-W13").points["Take care"][0]


def test_every_target_is_judged_and_the_missed_come_first(centre):
    verdict = top(centre, "2026-W10", sl1=0.75, sl7=0.05, asa_s=20).verdict
    assert verdict.startswith("1 of 3 targets missed: 10.0% of callers hung up while waiting, against")
    assert "waited 11 s on average, against a target of at most 20 s" in verdict


@pytest.mark.parametrize("key", ["sl2", "sl3", "sl4", "sl5", "sl6"])
def test_each_service_level_is_told_in_words(centre, key):
    result = top(centre, "2026-W11", **{key: 0.95})
    assert (
        result.verdict.startswith("Target missed") and "sl" + key[2] not in " ".join(result.sentences).lower()
    )


def test_a_target_that_cannot_be_measured_is_not_called_met(centre):
    result = top(centre, "2026-W10", sl1=0.8, occupancy=0.9)
    assert result.status == "unknown" and "cannot show" in result.verdict


def test_a_miss_hidden_by_rounding_is_explained(centre):
    assert "a miss before rounding" in top(centre, "2026-W10", sl1=0.8002).verdict


def test_counts_alone_give_no_verdict_and_no_zeros(tmp_path):
    starts = pd.date_range(day(0), day(7), freq="h", inclusive="left")
    counts = pd.DataFrame({"queue": "main", "interval_start": starts, "interval_minutes": 60, "calls": 5})
    result = top(load(tmp_path, counts, table="interval_counts"))
    assert result.verdict.startswith("840 calls came in. The target cannot be checked")
    assert [tile.value for tile in result.tiles] == [840, None, None, None, None]


def test_figures_round_as_a_spreadsheet_does():
    assert [SHARE(0.8125), COUNT(2.5), COUNT(-0.2), COUNT(-1234), SHARE(None)] == [
        "81.3%",
        "3",
        "0",
        "−1,234",
        "–",
    ]


def test_lists_and_spans_read_naturally():
    assert [listed("a"), listed("abc"), listed("abcdefg", limit=3)] == ["a", "a, b and c", "a, b and 5 more"]
    assert span(date(2025, 12, 29), date(2026, 1, 4)) == "29 December 2025 to 4 January 2026"
