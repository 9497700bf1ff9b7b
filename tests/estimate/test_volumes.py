import numpy as np
import pandas as pd
import pytest

from ccstats.errors import InputError
from ccstats.estimate import Volumes, forecast_calls


def counts(minutes, *, start="2024-01-08", days=1, calls=10, zone=None):
    first = pd.Timestamp(start)
    starts = pd.date_range(
        first, first + pd.Timedelta(days=days), freq=f"{minutes}min", inclusive="left", tz=zone
    )
    return pd.DataFrame({"interval_start": starts, "calls": calls})


def test_quarter_hours_read_as_half_hours_forecast_all_their_calls():
    volumes = Volumes.from_counts(counts(15, days=21).assign(abandoned=1), interval_minutes=30)
    assert (volumes.calls == 20).all() and (volumes.abandoned == 2).all()
    assert forecast_calls(volumes).forecast.calls[1].sum() == pytest.approx(960, rel=0.01)


@pytest.mark.parametrize("columns", [["interval_start", "calls", "queue"], ["interval_start", "calls"]])
def test_rows_of_several_queues_are_summed(columns):
    rows = pd.concat([counts(30).assign(queue="a"), counts(30, calls=4).assign(queue="b")])
    assert (Volumes.from_counts(rows[columns], interval_minutes=30).calls == 14).all()


@pytest.mark.parametrize("keep_zone", [True, False])
@pytest.mark.parametrize("queues", [1, 2])
@pytest.mark.parametrize("minutes", [15, 30, 120])
def test_only_the_hour_that_clocks_repeat_is_averaged(keep_zone, queues, minutes):
    rows = pd.concat([counts(15, start="2024-10-26", days=3, zone="Europe/Paris")] * queues)
    if not keep_zone:
        rows["interval_start"] = rows["interval_start"].dt.tz_localize(None)
    assert (Volumes.from_counts(rows, interval_minutes=minutes).calls == 10 * queues * minutes / 15).all()


@pytest.mark.parametrize(
    "rows",
    [
        counts(60),
        counts(20),
        pd.concat([counts(60), counts(30, start="2024-01-09")]),
        pd.concat([counts(60).assign(queue="a"), counts(30).assign(queue="b")]),
    ],
)
def test_counts_that_do_not_add_up_to_the_interval_are_refused(rows):
    with pytest.raises(InputError, match="minutes apart"):
        Volumes.from_counts(rows, interval_minutes=30)


def test_an_interval_that_lacks_a_row_has_no_data(caplog):
    rows = pd.concat([counts(15).drop(index=37).assign(queue="a"), counts(15).assign(queue="b")])
    [calls] = Volumes.from_counts(rows, interval_minutes=30).calls
    assert np.flatnonzero(calls != 40).tolist() == [18] and np.isnan(calls[18])
    assert "lack some of their rows" in caplog.text


def test_a_single_row_is_one_whole_interval():
    assert np.nansum(Volumes.from_counts(counts(30).head(1), interval_minutes=30).calls) == 10


def half_hours():
    return counts(30, days=14).reset_index(drop=True)


@pytest.mark.parametrize(
    "change",
    [
        lambda rows: rows.assign(
            interval_start=rows["interval_start"] + pd.to_timedelta(rows.index % 3 * 45, "s")
        ),
        lambda rows: pd.concat([rows[rows.index % 48 != 17], counts(30, start="2024-01-08 08:45").head(1)]),
        lambda rows: rows[(rows.index >= 48) | rows.index.isin(range(18, 30, 2))],
        lambda rows: rows.loc[[18, 20, 70]],
    ],
    ids=["late stamps", "a stray row", "a day of hourly rows", "three rows"],
)
def test_uneven_half_hours_keep_every_row(change):
    rows = change(half_hours())
    assert np.nansum(Volumes.from_counts(rows, interval_minutes=30).calls) == rows["calls"].sum()


def test_counts_that_leave_out_their_zeros_keep_every_call_and_blank_no_other_queue():
    seconds = np.random.default_rng(0).uniform(0, 14 * 86400, 1500)
    times = pd.Series(
        half_hours()["interval_start"][0] + pd.to_timedelta(seconds, "s"), name="interval_start"
    )
    quiet = times.dt.floor("15min").value_counts().rename("calls").reset_index().assign(queue="quiet")
    rows = pd.concat([quiet, counts(15, days=14).assign(queue="busy")])
    assert Volumes.from_counts(rows, interval_minutes=30).calls.sum() == rows["calls"].sum()


def test_a_count_without_a_time_is_refused():
    with pytest.raises(InputError, match="no interval_start"):
        Volumes.from_counts(half_hours().shift().fillna({"calls": 1}), interval_minutes=30)


def test_one_count_of_one_does_not_make_a_busy_queues_missing_row_a_zero():
    rows = counts(15, calls=100).drop(index=37)
    rows.loc[0, "calls"] = 1
    assert np.isnan(Volumes.from_counts(rows, interval_minutes=30).calls[0, 18])
