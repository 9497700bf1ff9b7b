"""Plans from daily totals, and for a week with holidays. All counts are synthetic."""

from calendar import day_name

import pandas as pd
import pytest

import ccstats
from ccstats.estimate.forecast.daily_totals import assumed_shape

NINE_TO_FIVE = {"(all)": {day.lower(): "09:00-17:00" for day in day_name}}


def daily_totals(first="2026-02-02", days=42):
    starts = pd.date_range(first, periods=days).date
    return pd.DataFrame({"interval_start": starts, "calls": 1600, "aht_s": 300})


def load(study, folder, frame):
    path = folder / f"{frame['interval_start'].iloc[0]:%Y%m%d}.csv"
    frame.to_csv(path, index=False)
    study.load(path).raise_if_failed()
    study.run("estimate")


def study_of(folder, frame, **forecast):
    settings = {"forecast": forecast}
    study = ccstats.open(folder / "workspace", settings=settings, timezone="Europe/London", create=True)
    load(study, folder, frame)
    return study


def flags(study):
    return dict(study.query("SELECT code, text FROM result_notes WHERE is_flag").to_numpy())


def test_daily_totals_alone_get_no_plan_until_finer_data_shows_the_day(tmp_path):
    study = study_of(tmp_path, daily_totals())
    assert study.team().no_plan_reason.code == "daily_totals"
    assert study.forecast()["calls"].tolist() == pytest.approx([1600] * 7, rel=0.01)

    hours = [
        day + pd.Timedelta(hours=hour)
        for day in pd.date_range("2026-03-16", periods=2)
        for hour in (9, 10, 11)
    ]
    load(study, tmp_path, pd.DataFrame({"interval_start": hours, "calls": [400, 800, 400] * 2, "aht_s": 300}))
    forecast = study.team().forecast
    by_hour = forecast.groupby(forecast["interval_start"].dt.hour)["calls"].sum() / 7
    assert by_hour.to_dict() == pytest.approx({9: 400, 10: 800, 11: 400}, rel=0.02)
    assert "2 days that have finer data" in flags(study)["assumed_day_shape"]


def test_daily_totals_are_planned_over_the_opening_hours_and_scored_by_day(tmp_path):
    study = study_of(tmp_path, daily_totals(), opening_hours=NINE_TO_FIVE)
    days = study.plan().staffing_daily
    # Erlang C's answer for 200 calls an hour of 300 s, and 80% in 20 s.
    assert set(days["peak_agents"]) == {21}
    assert days["agent_hours"].tolist() == pytest.approx([8 * 21] * 7, abs=1)
    assert "evenly over the opening hours" in flags(study)["assumed_day_shape"]

    load(study, tmp_path, daily_totals("2026-03-16", 7))
    [score] = study.query("FROM forecast_scores WHERE queue = '(all)'").itertuples()
    assert (score.intervals, score.offered, score.coverage) == (7, 11200, 1)
    assert score.wape < 0.01


def test_a_configured_shape_is_cut_to_the_hours_and_a_flat_whole_day_is_refused():
    rates = assumed_shape([(1, 540, 720)], [(600, 2), (480, 1), (1020, 0)], None).rates
    assert rates[0, [500, 540, 600, 720]].tolist() == [0, 1, 2, 0]
    assert not rates[1:].any()
    assert assumed_shape([(day, 0, 1440) for day in range(1, 8)], None, None) is None


def test_christmas_is_closed_and_said_to_be_where_the_bank_holidays_were(tmp_path):
    totals = daily_totals("2026-04-27", 238)
    totals = totals[~totals["interval_start"].astype(str).isin(["2026-05-04", "2026-05-25", "2026-08-31"])]
    study = study_of(tmp_path, totals, day_shape={"(all)": {"09:00": 3, "12:00": 1, "17:00": 0}})
    assert study.team().forecast["day"].dt.day.unique().tolist() == [21, 22, 23, 24, 27]
    assert "Christmas Day (25 December)" in flags(study)["holiday_closed"]
    assert "24 December and 27 December are planned as open" in flags(study)["holiday_open"]
    assert study.team().forecast["calls"].iloc[[0, 6]].tolist() == pytest.approx([171.4, 57.1], rel=0.03)
