"""How far to trust the predictions: the backtest, and the scores of earlier forecasts."""

import pandas as pd

from ccstats import WHOLE_CENTRE

from ..blocks import Block, Caveat, Chart, Column, Paragraph, Section, Series, Table
from ..measures import measure
from ..units import COUNT, DATE, DECIMAL, PERCENT, POINTS, SECONDS, SHARE, counted
from ..week import ONE_WEEK, Week, whole_centre
from .reasons import because, declined

MODELS = {"ccstats": "Our model", "erlang_a": "Erlang A", "erlang_c": "Erlang C"}
CHARTED_WEEKS = 4
FEW_DAYS = 10
LARGE_ERROR = 0.08


def section(week: Week) -> Section | None:
    scores = week.rows_of("backtest_score", week.estimate_run("backtest_score"))
    centre = (
        whole_centre(scores).dropna(subset=["sl1_day_error", "sl7_day_error"], how="all").set_index("model")
    )
    blocks: list[Block] = []
    if "ccstats" in centre.index:
        blocks += [Paragraph("Service", _expected_error(week, centre)), *_charts(week), _scores(week, scores)]
    ours = scores[scores["model"] == "ccstats"]
    blocks += [*declined(ours, "Predictions of service could not be checked"), *_forecasts(week)]
    if not blocks:
        return None
    warning = week.hindsight("backtest_score") or week.hindsight("forecast_fit")
    notes = [Caveat(warning)] if warning else []
    return Section("Prediction accuracy", [*notes, *blocks], caution=_caution(week, centre))


def _caution(week: Week, scores: pd.DataFrame) -> str:
    """What the reader must know before acting on the plan at the top of the report."""
    if not week.result("staffing_basis")["reason"].hasnans:
        return ""
    if "ccstats" not in scores.index:
        return "The plan's model could not be checked against past weeks, so treat it as a guide."
    error = scores.loc["ccstats", ["sl1_day_error", "sl7_day_error"]].max()
    if error > LARGE_ERROR:
        return (
            f"Our predictions have been off by {POINTS(error)} a day here, "
            "so treat the plan as a rough guide."
        )
    return ""


def _expected_error(week: Week, scores: pd.DataFrame) -> str:
    ours = scores.loc["ccstats"]
    names = {"sl1": f"the share answered within {week.tau_s:g} s", "sl7": "the share who hang up"}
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
    on_most_days = (
        f", and by at most {DECIMAL(100 * high)} on 9 days in 10" if score["days"] >= FEW_DAYS else ""
    )
    return POINTS(usual) + on_most_days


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
    run = week.latest_run("backtest")
    rows = service_by_day(week.rows_of("backtest", run, where, WHOLE_CENTRE, since, week.last_day))
    if rows.empty:
        return []
    day = Column("day", "Day", DATE)
    charts: list[Block] = []
    columns = [day]
    for key in ("sl1", "sl7"):
        label = measure(week, key).label
        series = [Series(f"observed_{key}", "Happened"), Series(f"ccstats_{key}", "Our model", "dashed")]
        series += [Series("erlang_c_sl1", "Erlang C", "dots")] if key == "sl1" else []
        note = (
            "The quietest intervals are left out."
            if key == "sl1"
            else "Erlang C assumes that nobody hangs up."
        )
        if rows[f"observed_{key}"].notna().any():
            charts.append(Chart(f"{label}, by day", rows, day, series, SHARE, note=note, half_width=True))
        columns += [Column(each.key, f"{label}: {each.label}", SHARE) for each in series]
    return [*charts, Table("Predicted against observed", rows, columns, sheet="Predictions", page_rows=0)]


def _scores(week: Week, scores: pd.DataFrame) -> Table:
    columns = [
        Column("team", "Team"),
        Column("model", "Model"),
        Column("days", "Days scored", COUNT),
        Column("sl1_day_error", f"Answered within {week.tau_s:g} s: error of a day", POINTS),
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
    return Table(
        "The average error of each model", rows, columns, sheet="Prediction errors", page_rows=0, note=note
    )


def _forecasts(week: Week) -> list[Block]:
    fits = whole_centre(week.rows_of("forecast_fit", week.estimate_run("forecast_fit")))
    where = "queue = $2 AND week <= $3"
    scores = week.rows_of(
        "forecast_scores", week.latest_run("forecast_scores"), where, WHOLE_CENTRE, week.first_day
    )
    # A forecast made a week ahead is the one that a roster was built on.
    scores = scores.assign(nearness=(scores["weeks_ahead"] - 0.9).abs()).sort_values(
        ["week", "nearness"], ascending=[False, True]
    )
    scores = scores.drop_duplicates("week")
    said = [_forecast_error(fit) for _, fit in fits.iterrows()]
    said += [
        _last_forecast(score) for _, score in scores[scores["week"].dt.date == week.first_day].iterrows()
    ]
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
