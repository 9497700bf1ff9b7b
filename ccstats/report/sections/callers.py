"""How callers behave: their patience, redials, handle times and arrivals."""

import numpy as np
import pandas as pd

from ..blocks import Block, Caveat, Chart, Column, Paragraph, Section, Series, Table
from ..columns import QUEUE, START
from ..units import COUNT, DECIMAL, DURATION, PERCENT, POINTS, RATIO, SECONDS, SHARE, YES_NO, counted, listed
from ..week import Week, whole_centre
from .reasons import because

POOR_FIT = 0.1  # a fitted patience curve that strays further from the measured one is called rough
MODEL_NAMES = {
    "exponential": "Fit: all alike",
    "balking": "Fit: some leave at once",
    "hyperexponential": "Fit: two groups",
    "step_hazard": "Fit: in steps",
}


def section(week: Week) -> Section:
    if week.latest_run("patience_fit") is None:
        caveat = Caveat("Caller behaviour has not been estimated yet. Run “ccstats estimate”.")
        return Section("Callers", [caveat])
    fits, redials, handling = map(week.estimate, ("patience_fit", "retrial_fit", "handle_time_fit"))
    bursts = _one_method(week.estimate("peakedness"))
    blocks = [
        week.hindsight("patience_fit"),
        *_patience(week, whole_centre(fits)),
        *(_redials(row) for _, row in whole_centre(redials).iterrows()),
        *(_handle_times(row) for _, row in whole_centre(handling).iterrows()),
        *_redial_curve(week),
        *_handle_time_curve(week),
        *(_bursts(row) for _, row in whole_centre(bursts).iterrows()),
        *_arrivals(week),
        _by_queue(fits, redials, handling, bursts),
    ]
    return Section("Callers", blocks)


def _one_method(peakedness: pd.DataFrame) -> pd.DataFrame:
    """Keep each queue's most direct method that gave a figure, or else the one that needs least data."""
    rank = peakedness["method"].map({"replay": 0, "timestamps": 1, "counts": 2})
    rank = rank.where(peakedness["z"].notna(), 5 - rank)  # failed methods come last, in reverse order
    return peakedness.loc[rank.sort_values().index].drop_duplicates("queue")


def _patience(week: Week, fits: pd.DataFrame) -> list[Block]:
    curve = whole_centre(week.estimate("patience_curve")).sort_values("t_s")
    chosen = fits[fits["chosen"]]
    if len(chosen) and chosen["distance"].isna().all():
        return [_patience_from_counts(chosen.iloc[0])]
    if curve.empty or chosen.empty:
        reason = next(iter(fits["reason"].dropna()), None)
        return [Caveat(because("Callers' patience could not be measured", reason))]
    fit = chosen.iloc[0]
    # Beyond the waits that callers commonly met, the curve rests on a handful of them.
    curve = curve[curve["t_s"] <= max(60, fit["distance_to_s"])]
    curve = curve.assign(soon=-np.expm1(-curve["hazard_per_hour"] * 10 / 3600))
    models = [model for model in dict.fromkeys([fit["model"], "exponential"]) if model in curve]
    wait = Column("t_s", "Time in the queue", SECONDS)
    measured = Series("survival", "Measured", band=("lower", "upper"))
    curves = [measured, *(Series(model, MODEL_NAMES[model], "dashed") for model in models)]
    curves_note = f"Shading is the margin of error. The best match is “{MODEL_NAMES[fit['model']]}”."
    soon = Series("soon", "Hang up in the next 10 s")
    soon_note = (
        "The share of those still waiting who hang up in the next 10 s. Peaks often follow announcements."
    )
    columns = [
        wait,
        Column("survival", "Still willing to wait", SHARE),
        Column("lower", "Lower limit", SHARE),
        Column("upper", "Upper limit", SHARE),
        *(Column(model, MODEL_NAMES[model], SHARE) for model in models),
        Column("soon", "Hang up in the next 10 s", SHARE),
    ]
    return [
        Paragraph("Patience", f"{_hang_ups(curve, fit)} {_fitted(fit)}"),
        Chart("Callers still willing to wait", curve, wait, curves, SHARE, note=curves_note, half_width=True),
        Chart("When callers hang up", curve, wait, [soon], SHARE, note=soon_note, half_width=True),
        Table("The patience of the whole centre's callers", curve, columns, sheet="Patience"),
    ]


def _patience_from_counts(fit: pd.Series) -> Paragraph:
    mean_s, margin_s = fit["mean_1_s"], 2 * fit["mean_1_se_s"]
    return Paragraph(
        "Patience",
        f"Callers hold on for about {SECONDS(mean_s)} on average, give or take {SECONDS(margin_s)}: of those "
        f"left waiting, we would lose {PERCENT(-np.expm1(-60 / mean_s))} within a minute. "
        f"This is {fit['reason']}. It takes all callers to be alike.",
    )


def _hang_ups(curve: pd.DataFrame, fit: pd.Series) -> str:
    gone = 1 - curve.set_index("t_s")["survival"]
    moments = [t for t in (10, 30, 60, 120, 300) if t in gone.index][-3:] or [gone.index[-1]]
    shares = listed([f"{PERCENT(gone[t])} within {DURATION(t)}" for t in moments])
    return f"Of callers left waiting, we would lose {shares}, judging by {COUNT(fit['queued'])} calls."


def _fitted(fit: pd.Series) -> str:
    if fit["distance"] > POOR_FIT:
        return (
            f"The fitted curve is up to {POINTS(fit['distance'])} from the measured one, "
            "so predicted hang-ups are rough."
        )
    first, second = DURATION(fit["mean_1_s"]), DURATION(fit["mean_2_s"])
    two_groups = f"Callers behave as two groups: {PERCENT(fit['share_1'])}"
    story = {
        "exponential": f"Callers behave as one group, which holds on for {first} on average.",
        "balking": f"{two_groups} leave at once, and the rest hold on for {second} on average.",
        "hyperexponential": f"{two_groups} hold on for only {first} on average, and the rest for {second}.",
    }
    fits = f"The fitted curve stays within {POINTS(fit['distance'])} of the measured one."
    return f"{story.get(fit['model'], '')} {fits}".strip()


def _redials(fit: pd.Series) -> Block:
    if pd.isna(fit["probability"]):
        return Caveat(because("Redials could not be measured", fit["reason"]))
    if fit["probability"] == 0:
        said = "We find no sign that hanging up makes callers ring again."
    else:
        said = (
            f"{'At least' if fit['is_lower_bound'] else 'About'} {PERCENT(fit['probability'])} of callers "
            f"who hang up ring again because of it, on average {DURATION(fit['mean_delay_s'])} later."
        )
    if pd.notna(fit["abandoned_back_in_hour"] + fit["answered_back_in_hour"]):
        said += (
            f" Within an hour, {PERCENT(fit['abandoned_back_in_hour'])} of them are back, "
            f"against {PERCENT(fit['answered_back_in_hour'])} of callers who were answered."
        )
    if fit["is_lower_bound"]:
        return Paragraph("Redials", f"{said} {because('The true figure may be higher', fit['reason'])}")
    if fit["method"] != "caller_ids":
        span = f"from {PERCENT(fit['lower'])} to {PERCENT(fit['upper'])}"
        few = f"only {PERCENT(fit['id_share'])} of calls carry" if fit["id_share"] > 0 else "no call carries"
        how = f"We see this from how calls rise after hang-ups, since {few} a caller's number."
        return Paragraph("Redials", f"{said} {how} The true share is probably {span}.")
    return Paragraph("Redials", f"{said} {PERCENT(fit['id_share'])} of calls carry a caller's number.")


def _redial_curve(week: Week) -> list[Block]:
    curve = whole_centre(week.estimate("retrial_curve")).sort_values("delay_s")
    if curve.empty:
        return []
    curve = curve.assign(minutes=curve["delay_s"] / 60)
    delay = Column("minutes", "Minutes since their call", DECIMAL)
    series = [
        Series("after_abandoned", "After hanging up"),
        Series("fitted", "Fit", "dashed"),
        Series("after_answered", "After an answer"),
    ]
    note = "Some would ring again anyway. The gap between the solid lines is due to hanging up."
    chart = Chart("Callers who have rung again", curve, delay, series, SHARE, note=note, half_width=True)
    return _chart_with_sheet(chart, "Redials")


def _handle_time_curve(week: Week) -> list[Block]:
    bins = whole_centre(week.estimate("handle_time_histogram")).sort_values("from_s")
    if bins.empty:
        return []
    bins = bins.assign(middle_s=(bins["from_s"] + bins["to_s"]) / 2)
    length = Column("middle_s", "Handle time", SECONDS)
    series = [Series("share", "Measured", "bars"), Series("lognormal", "Fit: lognormal", "dashed")]
    width = SECONDS((bins["to_s"] - bins["from_s"]).iloc[0])
    note = f"The share of answered calls in each band of {width}. The very longest are not shown."
    chart = Chart("How long calls take", bins, length, series, SHARE, note=note, half_width=True)
    return _chart_with_sheet(chart, "Handle times")


def _chart_with_sheet(chart: Chart, sheet: str) -> list[Block]:
    columns = [chart.x, *(Column(series.key, series.label, chart.unit) for series in chart.series)]
    return [chart, Table(chart.title, chart.rows, columns, sheet=sheet)]


def _handle_times(fit: pd.Series) -> Block:
    if pd.isna(fit["mean_s"]):
        return Caveat(because("Handle times could not be measured", fit["reason"]))
    said = f"Over all the days measured, a call takes {SECONDS(fit['mean_s'])} on average"
    said += f", and half take under {SECONDS(fit['median_s'])}." if pd.notna(fit["median_s"]) else "."
    if fit["left_open"] > 0:
        longest = f"{counted(fit['left_open'], 'call')} longer than {DURATION(fit['longest_s'])}"
        said += f" That leaves out {longest}, probably left open by mistake."
    return Paragraph("Handle time", said)


def _bursts(fit: pd.Series) -> Block:
    if pd.isna(fit["z"]):
        return Caveat(because("Whether calls come in bursts could not be measured", fit["reason"]))
    if not fit["lower"] > 1:
        how = "show no clear sign of coming in bursts"
    else:
        how = "come in bursts, which takes more agents" if fit["z"] >= 1.1 else "are slightly bunched"
    scale = f"They score {RATIO(fit['z'])} for burstiness, where 1 is purely random."
    if fit["lower"] > 1:
        scale += " That includes any quick redials, most of which go away with good service."
    return Paragraph("Arrivals", f"Apart from the daily pattern, calls {how}. {scale}")


def _arrivals(week: Week) -> list[Block]:
    usual = whole_centre(week.estimate("arrival_rates"))
    rows = week.intervals.assign(weekday=lambda rows: rows["day"].dt.weekday + 1)
    usual = usual[usual["days"] > 1].rename(columns={"minute": "minute_of_day"})
    rows = rows.merge(usual, on=["weekday", "minute_of_day"])
    if rows.empty:
        return []
    rows["usual"] = rows["calls_per_hour"] * week.interval_minutes / 60
    title = "Calls against the usual pattern"
    series = [Series("offered", "This week"), Series("usual", "Usual for the weekday", "dashed")]
    note = f"Calls in each {week.interval_minutes} minutes of opening time."
    columns = [START, Column("offered", "Calls offered", COUNT), Column("usual", "Usual calls", DECIMAL)]
    return [
        Chart(title, rows, START, series, COUNT, note=note),
        Table(title, rows, columns, sheet="Usual calls"),
    ]


def _by_queue(
    fits: pd.DataFrame, redials: pd.DataFrame, handling: pd.DataFrame, bursts: pd.DataFrame
) -> Table:
    patience = fits.sort_values("chosen", ascending=False).drop_duplicates("queue")
    parts = {"patience": patience, "redials": redials, "handling": handling, "bursts": bursts}
    prefixed = [part.set_index("queue").add_prefix(f"{name}_") for name, part in parts.items()]
    columns = [
        QUEUE,
        Column("patience_queued", "Calls behind the patience figure", COUNT),
        Column("patience_median_s", "Half would hang up by, as fitted", DURATION),
        Column("patience_reason", "Remark on patience"),
        Column("redials_probability", "Ring again after hanging up", SHARE),
        Column("redials_lower", "Its lower limit", SHARE),
        Column("redials_upper", "Its upper limit", SHARE),
        Column("redials_is_lower_bound", "May be higher", YES_NO),
        Column("redials_mean_delay_s", "Average time to ring again", DURATION),
        Column("redials_reason", "Remark on redials"),
        Column("handling_mean_s", "Average handle time", SECONDS),
        Column("handling_median_s", "Half are handled within", SECONDS),
        Column("handling_reason", "Remark on handle time"),
        Column("bursts_z", "Burstiness (1 is random)", RATIO),
        Column("bursts_reason", "Remark on burstiness"),
    ]
    rows = pd.concat(prefixed, axis="columns").sort_index().rename_axis("queue").reset_index()
    return Table("Caller behaviour, queue by queue", rows, columns, sheet="Callers")
