"""The season, from an export of synthetic daily totals to `forecast_daily`."""

import numpy as np
import pandas as pd
import pytest

from tests.analysis.centres import Centre


def test_a_peak_that_last_year_alone_would_not_show_is_forecast_from_the_years_before(tmp_path):
    days = pd.date_range("2022-01-03", "2025-07-27")
    true = pd.Series(1000 * (1 + 0.5 * np.exp(-(((days.dayofyear - 175) / 15) ** 2))), days)
    past = true[:"2025-04-27"].drop(pd.date_range("2024-05-20", "2024-07-28"))
    calls = np.random.default_rng(1).poisson(past)
    export = tmp_path / "totals.csv"
    pd.DataFrame({"interval_start": past.index, "calls": calls, "aht_s": 300}).to_csv(export, index=False)
    ahead = Centre(tmp_path, export, forecast={"weeks": 13, "country": "none"}).calls_ahead()
    for day in ("2025-05-06", "2025-06-24", "2025-07-22"):
        assert ahead[day] == pytest.approx(true[day], rel=0.07)
