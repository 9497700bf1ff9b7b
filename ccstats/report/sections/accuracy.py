"""How far to trust the predictions: the backtest, and the scores of earlier forecasts."""

import pandas as pd

from ccstats import WHOLE_CENTRE

from ..blocks import Block, Chart, Column, Paragraph, Section, Series, Table
from ..columns import TEAM
from ..measures import measure
from ..units import COUNT, DATE, DECIMAL, PERCENT, POINTS, SECONDS, SHARE, counted
from ..week import ONE_WEEK, Week, whole_centre
from .reasons import because, declined

MODELS = {"ccstats": "Our model", "erlang_a": "Erlang A", "erlang_c": "Erlang C"}
DAY_ERRORS = ["sl1_day_error", "sl7_day_error"]
CHARTED_WEEKS = 4
FEW_DAYS = 10  # with fewer scored days, the error on 9 days in 10 is not given
LARGE_ERROR = 0.08  # a larger mean error of a day's share puts a caution at the top of the report


def section(week: Week) -> Section | None:
    scores = week.estimate("backtest_score")
    centre = whole_centre(scores).dropna(subset=DAY_ERRORS, how="all").set_index("model")
    blocks: list[Block] = []
    if "ccstats" in centre.index:
        blocks += [Paragraph("Service", _expected_error(week, centre)), *_charts(week), _scores(week, scores)]
    ours = scores[scores["model"] == "ccstats"]
    blocks += [*declined(ours, "Predictions of service could not be checked"), *_forecasts(week)]
    if not blocks:
        return None
    warning = week.hindsight("backtest_score") or week.hindsight("forecast_fit")
    return Section("Prediction accuracy", [warning, *blocks], caution=_caution(week, centre))


def _caution(week: Week, scores: pd.DataFrame) -> str:
    """What the reader must know before acting on the plan at the top of the report."""
    if week.result("staffing_basis")["reason"].notna().all():  # no team has a plan
        return ""
    if "ccstats" not in scores.index:
        return "The plan's model could not be checked against past weeks, so treat it as a guide."
    error = scores.loc["ccstats", DAY_ERRORS].max()
    caution = (
        f"Our predictions have been off by {POINTS(error)} a day here, so treat the plan as a rough guide."
    )
    return caution if error > LARGE_ERROR else ""


def _expected_error(week: Week, scores: pd.DataFrame) -> str:
    ours = scores.loc["ccstats"]
    names = {"sl1": f"the share answered within {week.tau}", "sl7": "the share who hang up"}
    lead, *others = (key for key in names if pd.notna(ours[f"{key}_day_error"]))
    said = [
        f"We predicted {counted(ours['days'], 'past day')} from their real calls and agents, "
        "using only what earlier weeks had taught us.",
        f"For a whole day, expect {names[lead]} to be off by about {_day_error(ours, lead)}.",
        f"A single interval is off by about {POINTS(ours[f'{lead}_interval_error'])}.",
    ]
    if "erlang_c" in scores.index and pd.notna(theirs := scores.loc["erlang_c", f"{lead}_day_error"]):
        said.append(f"Erlang C, the formula in most staffing calculators, was off by {POINTS(theirs)} a day.")
    said += [f"Expect {names[key]} in a day to be off by about {_day_error(ours, key)}." for key in others]
    if week.totals["agents_inferred"]:
        said.append(
            "The agents were inferred from the same calls, so errors against a real roster may be larger."
        )
    if ours["days"] < FEW_DAYS:
        said.append("So few days make all of this a rough guide.")
    return " ".join(said)


def _day_error(score: pd.Series, key: str) -> str:
    usual, high = score[f"{key}_day_error"], score[f"{key}_day_error_p90"]
    if score["days"] < FEW_DAYS:
        return POINTS(usual)
    return f"{POINTS(usual)}, and by at most {DECIMAL(100 * high)} on 9 days in 10"


def service_by_day(backtest: pd.DataFrame) -> pd.DataFrame:
    """Call-weighted daily means of one team's scored rows of `backtest`.

    The columns are `day`, and `observed_sl1`, `observed_sl7`, `ccstats_sl1` and so on for each of MODELS.
    """
    rows = backtest[backtest["scored"]]
    day = pd.to_datetime(rows["interval_start"]).dt.tz_localize(None).dt.normalize().rename("day")

    def daily_mean(column: str, model: str) -> pd.Series:
        values = rows[column].astype(float).where(rows["model"] == model)
        calls = rows["offered"].astype(float).where(values.notna())
        return (values * calls).groupby(day).sum() / calls.groupby(day).sum()

    means = {}
    for key in ("sl1", "sl7"):
        means[f"observed_{key}"] = daily_mean(f"observed_{key}", "ccstats")
        means |= {f"{model}_{key}": daily_mean(f"predicted_{key}", model) for model in MODELS}
    return pd.DataFrame(means).reset_index()


def _charts(week: Week) -> list[Block]:
    where = "team = $2 AND interval_start::DATE BETWEEN $3 AND $4"
    since = week.first_day - (CHARTED_WEEKS - 1) * ONE_WEEK
    rows = service_by_day(week.latest("backtest", where, WHOLE_CENTRE, since, week.last_day))
    if rows.empty:
        return []
    day = Column("day", "Day", DATE)
    charts: list[Block] = []
    columns = [day]
    notes = {"sl1": "The quietest intervals are left out.", "sl7": "Erlang C assumes that nobody hangs up."}
    for key, note in notes.items():
        label = measure(week, key).label
        series = [Series(f"observed_{key}", "Happened"), Series(f"ccstats_{key}", "Our model", "dashed")]
        if key == "sl1":
            series.append(Series("erlang_c_sl1", "Erlang C", "dots"))
        if rows[f"observed_{key}"].notna().any():
            charts.append(Chart(f"{label}, by day", rows, day, series, SHARE, note=note, half_width=True))
        columns += [Column(each.key, f"{label}: {each.label}", SHARE) for each in series]
    return [*charts, Table("Predicted against observed", rows, columns, sheet="Predictions")]


def _scores(week: Week, scores: pd.DataFrame) -> Table:
    columns = [
        TEAM,
        Column("model", "Model"),
        Column("days", "Days scored", COUNT),
        Column("sl1_day_error", f"Answered within {week.tau}: error of a day", POINTS),
        Column("sl1_day_error_p90", "In time: on 9 days in 10", POINTS),
        Column("sl1_interval_error", "In time: error of an interval", POINTS),
        Column("sl1_bias", "In time: predicted less observed", POINTS),
        Column("sl7_day_error", "Hung up: error of a day", POINTS),
        Column("sl7_day_error_p90", "Hung up: on 9 days in 10", POINTS),
        Column("asa_day_error_s", "Average wait: error of a day", SECONDS),
        Column("reason", "Remark"),
    ]
    rows = scores.sort_values(["team", "model"]).replace({"model": MODELS})
    note = "Erlang A is Erlang C with callers who hang up."
    return Table("The average error of each model", rows, columns, sheet="Prediction errors", note=note)


def _forecasts(week: Week) -> list[Block]:
    scores = week.latest("forecast_scores", "queue = $2 AND week <= $3", WHOLE_CENTRE, week.first_day)
    # Keep each week's forecast from a week ahead, on which its roster was built. Failing that, 0.9 prefers
    # one made during the week to one made two weeks ahead.
    scores["distance"] = (scores["weeks_ahead"] - 0.9).abs()
    scores = scores.sort_values(["week", "distance"], ascending=[False, True]).drop_duplicates("week")
    this_week = scores[scores["week"].dt.date == week.first_day]
    said = [_forecast_error(fit) for _, fit in whole_centre(week.estimate("forecast_fit")).iterrows()]
    said += [_last_forecast(score) for _, score in this_week.iterrows()]
    columns = [
        Column("week", "Week from", DATE),
        Column("weeks_ahead", "Weeks ahead", COUNT),
        Column("forecast_calls", "Calls forecast", COUNT),
        Column("offered", "Calls that came", COUNT),
        Column("wape", "Error of an interval", PERCENT),
        Column("coverage", "Intervals in the forecast range", PERCENT),
    ]
    note = "The forecast range should hold about 90% of intervals. Days without data are left out."
    table = Table(
        "Earlier forecasts, scored", scores, columns, sheet="Forecast scores", page_rows=4, note=note
    )
    return [Paragraph("Calls", " ".join(said)), table] if said else []


def _forecast_error(fit: pd.Series) -> str:
    if pd.isna(fit["day_error"]):
        return because("The error of the call forecast cannot be measured yet", fit["reason"])
    said = (
        "The forecast has its own error. Tried on past weeks, a week ahead, "
        f"it missed a day's calls by {SHARE(fit['day_error'])} on average"
    )
    if pd.notna(fit["four_week_day_error"]):
        said += f" (a plain four-week average missed by {SHARE(fit['four_week_day_error'])})"
    return f"{said}." + (f" {because('Take care', fit['reason'])}" if pd.notna(fit["reason"]) else "")


def _last_forecast(score: pd.Series) -> str:
    what = "this week" if score["weeks_ahead"] else "the days of this week that were still to come"
    return (
        f"For {what} we had forecast {counted(score['forecast_calls'], 'call')}, "
        f"and {COUNT(score['offered'])} came in those hours."
    )
