"""The estimate step, from stored calls to published tables and fitted inputs."""

from dataclasses import asdict
from datetime import date

import numpy as np
import pandas as pd
import pytest

import ccstats
from ccstats.analysis import fitted
from ccstats.analysis.context import Context
from ccstats.analysis.estimates import arrivals, behaviour, forecast, teams
from ccstats.config import Settings
from ccstats.config.reading import validate
from ccstats.errors import InputError
from ccstats.estimate import Estimate
from ccstats.estimate.forecast.calls import forecast_with_estimates
from ccstats.queueing import Hyperexponential
from ccstats.warehouse import Workspace, apply_settings, publish, refresh, start_run
from tests.estimate.synthetic import MONDAY, STEEP_CURVE, WEEK, arrival_times, volumes_of, weekly_rates

PATIENCE = Hyperexponential(0.2, 10, 300)


def log(*, days=28, calls_a_day=600, queue="sales", team="a", redial=0.0, curve=STEEP_CURVE, seed=1):
    """Calls whose waits are drawn, not queued for: enough for the estimators, which see no agents' time."""
    rng = np.random.default_rng(seed)
    time_s = arrival_times(np.outer(calls_a_day * WEEK[np.arange(days) % 7], curve), rng)
    callers, attempts = rng.integers(20_000, size=len(time_s)), []
    while len(time_s):
        patience_s = PATIENCE.sample(rng, len(time_s))
        offer_s = rng.exponential(60, len(time_s)) * (rng.random(len(time_s)) < 0.7)
        hung_up, wait_s = patience_s < offer_s, np.round(np.minimum(patience_s, offer_s))
        attempt = {
            "local": MONDAY + time_s.astype("timedelta64[s]"),
            "outcome": np.where(hung_up, "abandoned", "answered"),
            "wait_s": wait_s,
            "talk_s": np.where(hung_up, np.nan, np.round(rng.exponential(200, len(time_s)))),
            "agent": np.where(
                hung_up, None, np.char.add(team, rng.integers(5, size=len(time_s)).astype(str))
            ),
            "caller": callers.astype(str),
        }
        attempts.append(pd.DataFrame(attempt).assign(queue=queue))
        again = hung_up & (rng.random(len(time_s)) < redial)
        time_s, callers = (time_s + wait_s + rng.exponential(300, len(time_s)))[again], callers[again]
    return pd.concat(attempts, ignore_index=True)


class Centre:
    def __init__(self, folder):
        self.workspace = Workspace(folder / "workspace")

    def estimate(self, rows, *, table="calls", timezone="UTC", **settings):
        context = Context(self.workspace, validate(settings, Settings, source="test"))
        with self.workspace.update() as connection:
            apply_settings(connection, timezone=timezone)
            connection.register("rows", rows)
            time = "arrived_at" if table == "calls" else "interval_start"
            connection.execute(
                f"INSERT INTO {table} BY NAME "
                f"SELECT * EXCLUDE (local), local::TIMESTAMP::TIMESTAMPTZ AS {time}, "
                "'f' AS file, 1 AS line FROM rows"
            )
            refresh(connection)
            run_id = start_run(connection, "estimate")
            for part in (teams, behaviour, arrivals, forecast):
                publish(connection, run_id, part.tables(connection, context))
        return self

    def __call__(self, query):
        with self.workspace.read() as connection:
            return connection.execute(query).df()

    def row(self, table, queue="(all)", where="true"):
        return self(f"FROM {table} WHERE queue = '{queue}' AND {where}").iloc[0]

    def inputs(self, name="(all)", scope="team"):
        with self.workspace.read() as connection:
            return fitted.estimates(connection, scope)[name]


@pytest.fixture
def centre(tmp_path):
    return Centre(tmp_path)


@pytest.fixture(scope="module")
def two_teams(tmp_path_factory):
    sales = log(days=31, calls_a_day=1500, redial=0.5)
    left_open = sales.index[sales["outcome"] == "answered"][-3:]
    sales.loc[left_open, "talk_s"] = 80_000
    sales.loc[sales.index[::25], "caller"] = "switchboard"
    others = (
        log(days=31, calls_a_day=4, queue="rare", seed=2),
        log(days=31, queue="support", team="b", seed=3),
    )
    return Centre(tmp_path_factory.mktemp("two")).estimate(pd.concat([sales, *others]), forecast={"weeks": 6})


def test_a_teams_behaviour_is_recovered(two_teams):
    inputs = two_teams.inputs("rare + sales")
    assert asdict(inputs.patience) == pytest.approx(asdict(PATIENCE), rel=0.12)
    assert (inputs.aht_s.value, inputs.handle_cv.value) == pytest.approx((200, 1), rel=0.025)
    assert inputs.redial_probability.value == pytest.approx(0.5, abs=0.04)
    assert inputs.redial_delay_s.value == pytest.approx(300, rel=0.1)
    assert two_teams("SELECT avg(aht_s) FROM forecast WHERE queue = 'sales'").iloc[0, 0] == pytest.approx(
        200, rel=0.03
    )


def test_poisson_callers_who_never_redial_are_found_so(two_teams):
    inputs = two_teams.inputs("support")
    assert (inputs.redial_probability.value, inputs.peakedness.value, inputs.total_peakedness.value) == (
        0,
        1,
        1,
    )
    assert two_teams("FROM peakedness WHERE queue = 'support'")["z"].to_numpy() == pytest.approx(1, abs=0.08)
    assert two_teams("FROM forecast WHERE queue = 'support' AND calls <> first_attempts").empty


def test_redials_of_unknown_delay_are_still_taken_out_of_first_attempts():
    calls = np.random.default_rng(1).poisson(weekly_rates(28, 3000))
    volumes, unknown = volumes_of(calls, abandoned=0.2 * calls), Estimate(None)
    found = forecast_with_estimates(volumes, Estimate(0.5), unknown, unknown).forecast
    assert found.first_attempts.sum() == pytest.approx(0.9 * found.calls.sum(), rel=0.01)


def test_a_tiny_queue_declines_and_plans_borrow_from_its_team(two_teams):
    assert "are needed" in two_teams.row("patience_fit", "rare")["reason"]
    inputs = two_teams.inputs("rare", "queue")
    assert inputs.patience == two_teams.inputs("rare + sales").patience
    assert "whole team" in inputs.patience_reason


def test_queues_add_up_to_their_team_and_teams_to_the_centre(two_teams):
    for column in ("calls", "first_attempts"):
        queues = two_teams("FROM forecast").pivot_table(column, "interval_start", "queue", fill_value=0)
        team = two_teams("FROM team_forecast").pivot_table(column, "interval_start", "team", fill_value=0)
        assert (queues["rare"] + queues["sales"]).to_numpy() == pytest.approx(team["rare + sales"])
        assert (team["rare + sales"] + team["support"]).to_numpy() == pytest.approx(queues["(all)"])


def test_the_planned_week_is_the_first_whole_one_and_holds_first_attempts(two_teams):
    days = two_teams("FROM forecast_daily WHERE queue = '(all)' ORDER BY day")
    assert days["day"].iloc[[0, -1]].dt.date.tolist() == [date(2024, 2, 8), date(2024, 3, 23)]
    week = two_teams("FROM forecast WHERE queue = 'sales' AND weeks_ahead = 1")
    assert set(week["week"].dt.date) == {date(2024, 2, 12)}
    with pytest.raises(InputError, match="Use one of"):
        ccstats.open(two_teams.workspace.root).team("sales")
    assert week["first_attempts"].sum() == pytest.approx(1500 * WEEK.sum(), rel=0.025)
    assert week["calls"].sum() > 1.08 * week["first_attempts"].sum()


def test_forecasts_are_kept_and_scored_once_their_week_is_over(centre):
    rows = log(days=35)
    cuts = np.searchsorted(rows["local"], MONDAY + np.array([21, 31]))
    centre.estimate(rows[: cuts[0]], forecast={"weeks": 2})
    assert centre("FROM forecast_scores").empty
    centre.estimate(rows[cuts[0] : cuts[1]])
    assert centre("FROM forecast_scores WHERE queue = 'sales'")["weeks_ahead"].tolist() == [1]
    scores = centre.estimate(rows[cuts[1] :])(
        "FROM forecast_scores WHERE queue = 'sales' ORDER BY week, weeks_ahead"
    )
    assert scores[["weeks_ahead", "forecast_run_id"]].to_numpy().tolist() == [[1, 1], [0, 2], [2, 1]]
    assert scores["offered"][0] == rows["local"].between(MONDAY + 21, MONDAY + 28).sum()
    assert (scores["coverage"] > 0.85).all()
    assert (scores["bias"].abs() < 0.06).all()


def test_a_log_that_stops_at_noon_is_forecast_from_noon(centre):
    rows = log(days=24, calls_a_day=3000)
    centre.estimate(rows[rows["local"] < np.datetime64("2024-01-31T12:10")])
    first = centre("FROM forecast WHERE queue = '(all)' ORDER BY interval_start").iloc[0]
    assert first["interval_start"] == pd.Timestamp("2024-01-31 12:30", tz="UTC")
    assert first["calls"] == pytest.approx(3000 * STEEP_CURVE[750:780].sum(), rel=0.08)


def test_one_day_gives_behaviour_but_no_forecast(centre):
    centre.estimate(log(days=1, calls_a_day=2000))
    assert centre.inputs().patience is not None
    assert "like days" in centre.inputs().peakedness.reason
    assert "5 days" in centre.row("forecast_fit")["reason"]
    assert centre("FROM forecast").empty


def test_a_bare_log_declines_each_estimate_with_a_reason(centre):
    centre.estimate(log()[["local", "queue"]].assign(outcome="answered"))
    inputs = centre.inputs()
    assert (inputs.patience, inputs.aht_s.value, inputs.redial_probability.value) == (None, None, None)
    assert "no waiting times" in inputs.patience_reason
    assert "no handle times" in inputs.aht_s.reason
    assert "caller id" in inputs.redial_probability.reason
    assert centre("FROM forecast")["aht_s"].isna().all()
    codes = set(centre("FROM result_notes")["code"])
    assert codes >= {"no_waits", "no_handle_times", "no_caller_ids"} and "uncoded" not in codes


@pytest.mark.parametrize("outcome", ["answered", "abandoned", "menu"])
def test_a_single_call_is_survived(centre, outcome):
    centre.estimate(log(days=1)[:1].assign(outcome=outcome))
    assert centre("FROM patience_fit WHERE reason IS NULL").empty
    assert centre("FROM forecast").empty


def test_missing_ids_make_redials_a_lower_bound(centre):
    rows = log(redial=0.5)
    centre.estimate(rows.assign(caller=rows["caller"].where(rows["wait_s"] > 0)))
    fit = centre.row("retrial_fit")
    assert fit["is_lower_bound"]
    assert fit["probability"] == pytest.approx(0.5 * fit["id_share"], abs=0.04)


def test_interval_counts_alone_give_handle_time_peakedness_and_a_forecast(centre):
    rows = (
        log()
        .groupby(pd.Grouper(key="local", freq="30min"))["talk_s"]
        .agg(calls="size", answered="count", aht_s="mean")
    )
    centre.estimate(rows.reset_index().assign(queue="main", interval_minutes=30), table="interval_counts")
    inputs = centre.inputs()
    assert inputs.aht_s.value == pytest.approx(200, rel=0.03)
    assert (inputs.peakedness.value, inputs.total_peakedness.value) == (None, 1)
    assert centre("SELECT sum(calls) FROM team_forecast WHERE weeks_ahead = 1").iloc[0, 0] == pytest.approx(
        600 * WEEK.sum(), rel=0.04
    )


def test_a_centre_that_never_closes_is_forecast_through_a_clock_change(centre):
    time_s = arrival_times(np.full((21, 1440), 0.3), np.random.default_rng(4))
    rows = pd.DataFrame({"local": np.datetime64("2024-09-30") + time_s.astype("timedelta64[s]")})
    centre.estimate(rows.assign(queue="q", outcome="answered"), timezone="Europe/Paris")
    sunday = centre("FROM forecast WHERE queue = 'q' AND day = '2024-10-27'")
    assert len(sunday) == 50
    assert sunday["calls"].mean() == pytest.approx(9, rel=0.1)


def test_configured_teams_hours_and_days_are_followed(centre, caplog):
    hours = {
        "all of us": {
            "monday": "09:00-12:00, 13:00-15:00",
            "tuesday": "09:00-15:00",
            "wednesday": "9:00-15:00",
        }
    }
    centre.estimate(
        pd.concat([log(), log(queue="support", team="b", seed=2), log(queue="other", team="c", seed=3)]),
        teams={"all of us": ["sales", "support"]},
        estimate={"patience_model": "step_hazard"},
        forecast={"opening_hours": hours, "closed_days": ["2024-02-06"], "holidays": ["2024-02-07"]},
    )
    days = centre(
        "SELECT day::VARCHAR, count(*) FROM team_forecast WHERE team = 'all of us' GROUP BY ALL ORDER BY ALL"
    )
    assert days.to_numpy().tolist() == [["2024-02-05", 10], ["2024-02-07", 12]]
    assert centre.inputs("all of us").patience.survival(60) == pytest.approx(PATIENCE.survival(60), abs=0.02)
    assert "(7 February) is planned as open" in caplog.text


@pytest.mark.parametrize(
    "settings",
    [
        {"weeks": 14},
        {"country": "Narnia"},
        {"country": "none", "subdivision": "CA"},
        {"opening_hours": {"(all)": {"monday": "8 to 5"}}},
    ],
)
def test_wrong_forecast_settings_are_refused(settings):
    with pytest.raises(InputError, match="forecast"):
        validate({"forecast": settings}, Settings, source="test")


def test_patience_on_the_anonymous_bank(bank_workspace):
    with Workspace(bank_workspace).read() as connection:
        curve = connection.execute(
            "FROM patience_curve WHERE queue = '(all)' AND t_s <= 300 ORDER BY t_s"
        ).df()
        assert list(fitted.teams(connection)) == ["(all)"]
        inputs = fitted.estimates(connection, "team")["(all)"]
    assert curve["survival"][[10, 30, 60, 120, 300]].tolist() == pytest.approx(
        [0.961, 0.894, 0.816, 0.709, 0.521], abs=0.0006
    )
    assert np.abs(inputs.patience.survival(curve["t_s"]) - curve["survival"]).max() < 0.015
    assert isinstance(inputs.patience, Hyperexponential)
    assert (curve["exponential"] - curve["survival"]).abs().max() == pytest.approx(0.07, abs=0.005)
    assert "caller id" in inputs.redial_probability.reason


def test_shared_numbers_explain_the_gap_to_the_raw_return_rates_on_the_anonymous_bank(bank_workspace):
    with Workspace(bank_workspace).read() as connection:
        fit = connection.execute("FROM retrial_fit WHERE queue = '(all)'").df().iloc[0]
        calls = connection.execute(
            "FROM calls WHERE caller IS NOT NULL AND outcome IN ('answered', 'abandoned') ORDER BY arrived_at"
        ).df()
    callers = calls.groupby("caller")["arrived_at"]
    until_next_s = (callers.shift(-1) - calls["arrived_at"]).dt.total_seconds()
    back = until_next_s - calls["wait_s"] - calls["talk_s"].fillna(0) <= 3600
    assert back.groupby(calls["outcome"]).mean().tolist() == pytest.approx([0.43, 0.17], abs=0.006)
    personal = back[callers.transform("size") < 180].groupby(calls["outcome"]).mean().tolist()
    assert [fit["abandoned_back_in_hour"], fit["answered_back_in_hour"]] == pytest.approx(personal, abs=0.006)
    assert fit["is_lower_bound"]


def test_a_tiny_team_borrows_a_handle_time_and_a_new_one_is_named_as_left_out(centre):
    new = log(days=14, queue="new", team="c", seed=3)
    tiny = log(days=14, calls_a_day=1, queue="tiny", team="b", seed=2)
    calls = pd.concat([log(days=14), tiny, new[new["local"] >= MONDAY + 11]])
    centre.estimate(calls, teams={"tiny": ["tiny"]})  # unless configured, so few calls make no team
    aht_s = centre.inputs("tiny").aht_s
    assert aht_s.value == pytest.approx(200, rel=0.05) and "whole centre" in aht_s.reason
    assert "leaves out “new”" in centre.row("forecast_fit")["reason"]
