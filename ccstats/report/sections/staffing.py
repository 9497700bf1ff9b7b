"""The agents planned for the coming days, with Erlang C's answer beside ours."""

from dataclasses import replace

import pandas as pd

from ccstats import WHOLE_CENTRE
from ccstats.notes import Flag

from ..blocks import Block, Caveat, Chart, Section, Series
from ..columns import TIME
from ..measures import measure
from ..periods import when, worst_stretches
from ..units import COUNT, DAY, DECIMAL, PERCENT, counted, listed, span
from ..week import Week, whole_centre
from . import staffing_tables as tables
from .reasons import MAX_REASONS, declined, for_teams

TITLE = "Staffing plan"


def section(week: Week) -> Section:
    if week.own_run("staffing") is None:
        lack = Flag("no_plan", f"There is no staffing plan for the coming week: see {TITLE}.")
        return Section(TITLE, [Caveat(_why_no_plan(week))], caution=lack if week.is_latest else "")
    week = as_planned(week)
    # A model without patience predicts exactly no hang-ups, which is its assumption and not a finding.
    assumed = {"predicted_sl7": {0: float("nan")}}
    plan = week.result("staffing").sort_values(["team", "interval_start"]).replace(assumed)
    daily = week.result("staffing_daily").sort_values(["team", "day"]).replace(assumed)
    basis = week.result("staffing_basis")
    rows = whole_centre(plan)
    refusals = declined(basis, "There is no plan yet" if _is_too_early(week) else "There is no plan")
    if plan["agents"].isna().all():
        refusals = refusals or [Caveat("There is no plan.")]
        lack = Flag("no_plan", refusals[0].text)
        return Section(TITLE, [*refusals, tables.forecast(week, page_rows=7)], caution=lack)
    blocks: list[Block] = []
    action = "The Staffing plan covers only some teams: see what the others lack."
    # While a team without a plan is open the whole centre has no figure, so a sum would be too low.
    has_total = bool(rows["agents"].notna().all())
    if has_total:
        dates = span(rows["interval_start"].min().date(), rows["interval_start"].max().date())
        dates += " for the teams that could be planned" if refusals else ""
        action = _action(week, rows, dates)
        blocks += [_summary(week, rows, basis, dates), chart(rows), tables.by_day(week, whole_centre(daily))]
    blocks += [
        _chances(daily),
        tables.by_team(daily),
        tables.against_recent_weeks(week.result("plan_check")),
        *(_against_erlang_c(week, rows) if has_total else []),
        *refusals,
        *_notes(week, basis),
        tables.by_team_and_day(week, daily),
        tables.by_interval(week, plan),
        tables.forecast(week, page_rows=0),
    ]
    return Section(
        TITLE, blocks, action=action, caution=Flag("no_plan", refusals[0].text) if refusals else ""
    )


def as_planned(week: Week) -> Week:
    """With the plan's length of interval: daily totals are planned by shorter ones than their own."""
    lengths = week.result("forecast_fit")["interval_minutes"]
    return replace(week, interval_minutes=int(min([week.interval_minutes, *lengths])))


def _is_too_early(week: Week) -> bool:
    """Whether the whole centre has too little data for a forecast."""
    where = "table_name = 'forecast_fit' AND queue = $2 AND code IN ('few_days', 'few_calls')"
    return not week.rows_of("result_notes", week.own_run("forecast_fit"), where, WHOLE_CENTRE).empty


def _why_no_plan(week: Week) -> str:
    if not week.is_latest:
        return (
            "No plan from the time of this week is on record. The latest week's report has the current plan."
        )
    if week.latest_run("staffing"):
        return (
            "The last plan was made before this week's data came, so it is not shown. "
            "Run “ccstats estimate” and “ccstats plan”."
        )
    return "No plan has been made with the present settings. Run “ccstats estimate” and “ccstats plan”."


def _action(week: Week, rows: pd.DataFrame, dates: str) -> str:
    hours, rostered = week.hours(rows["agents"]), week.hours(rows["rostered"])
    duty = _comparable_duty(week, rows)
    about = "about " if week.totals["agents_inferred"] else ""
    had = f" (this week had {about}{COUNT(week.hours(duty['agents']))})" if len(duty) else ""
    said = [
        f"For {dates}, {'plan' if week.is_latest else 'the plan made at the time had'} "
        f"{counted(hours, 'agent hour')} on the phones{had}, "
        f"with up to {counted(rows['agents'].max(), 'agent')} at once."
    ]
    if rostered > hours:
        said.append(f"With breaks and absence, that is {COUNT(rostered)} hours to roster.")
    return " ".join([*said, *(_biggest_rise(week, rows, duty) if len(duty) else [])])


def _comparable_duty(week: Week, plan: pd.DataFrame) -> pd.DataFrame:
    """This week's agents on duty; no rows unless they and the plan both cover one whole week."""
    review = week.past("staffing_review")
    days = plan["interval_start"].dt.normalize().drop_duplicates()
    open_days = week.days["day"][week.days["offered"] > 0]
    is_fair = (
        week.days["known"].all()
        and sorted(days.dt.weekday) == sorted(open_days.dt.weekday)
        and review["agents"].notna().all()
        and week.result("staffing_basis")["reason"].isna().all()
    )
    return whole_centre(review) if is_fair else review.iloc[:0]


def _biggest_rise(week: Week, plan: pd.DataFrame, duty: pd.DataFrame) -> list[str]:
    had = duty["agents"].groupby(duty["interval_start"].dt.strftime("%a %H:%M")).mean()
    rise = plan["agents"] - plan["interval_start"].dt.strftime("%a %H:%M").map(had).fillna(0)
    return [
        f"The biggest increase over this week is on {when(stretch, week.interval_minutes)}, "
        f"of about {counted(more, 'agent')}."
        for stretch in worst_stretches(plan, rise, week.interval_minutes)
        if (more := stretch["shortfall"].mean()) >= 1
    ]


def _summary(week: Week, rows: pd.DataFrame, basis: pd.DataFrame, dates: str) -> str:
    said = "" if week.is_latest else "This is the plan as it was made at the time. "
    said += (
        f"For {dates}, the forecast is {counted(rows['calls'].sum(), 'call')}. "
        f"To meet {_targets(week, basis)}, "
        f"the plan has {counted(week.hours(rows['agents']), 'agent hour')} on the phones"
    )
    if not basis["shrinkage"].any():
        return f"{said}, before breaks, training and absence."
    allowance = f" {PERCENT(basis['shrinkage'].max())}" if basis["shrinkage"].nunique() == 1 else ""
    rostered = counted(week.hours(rows["rostered"]), "hour")
    return f"{said}. Allowing{allowance} for breaks, training and absence, that is {rostered} to roster."


def _targets(week: Week, basis: pd.DataFrame) -> str:
    """Name the targets that the plan was made for. The configuration may have changed since."""
    if basis["targets"].nunique() != 1:
        return "each team's targets"
    pairs = [part.strip().split("=") for part in basis["targets"].iloc[0].split(",")]
    goals = [(measure(week, key), float(value)) for key, value in pairs]
    named = listed([f"“{kpi.label}” ({kpi.goal(value)})" for kpi, value in goals], limit=len(goals))
    said = f"the {'targets' if len(goals) > 1 else 'target'} for {named}"
    own = week.rows_of("result_notes", week.own_run("staffing_basis"), "code LIKE 'queue_targets%'")
    return f"{said} and the queues' own" if len(own) else said


def chart(rows: pd.DataFrame) -> Chart:
    """Our agents beside Erlang C's, from one team's rows of `staffing` in time order."""
    series = [Series("agents", "Our plan", "step"), Series("erlang_c_agents", "Erlang C", "dashed step")]
    note = "The workbook's sheet “Staffing” has every interval."
    return Chart("Agents to have on the phones", rows, TIME, series, COUNT, note=note)


def _chances(daily: pd.DataFrame) -> str:
    rows = daily.dropna(subset="chance")
    if rows.empty:
        return ""
    worst = rows.loc[rows["chance"].idxmin()]
    low, high = tables.CHANCE(worst["chance"]), tables.CHANCE(rows["chance"].max())
    whose = "a day" if rows["team"].nunique() == 1 else "a team's day"
    said = f"Calls never come quite as forecast. With this plan, the chance that {whose} meets the target is "
    if low == high:
        said += f"{low}."
    else:
        said += f"between {low} and {high}, and lowest on {DAY(worst['day'])}{for_teams([worst['team']])}."
    extra = (rows["confident_hours"] - rows["agent_hours"]).clip(lower=0).sum()
    if extra >= 0.5 and rows["confident_hours"].notna().all():
        hours = counted(extra, "agent hour")
        said += f" Raising it to {PERCENT(worst['confidence'])} on every day takes another {hours}."
    return said


def _against_erlang_c(week: Week, rows: pd.DataFrame) -> list[Block]:
    rows = rows.dropna(subset=["agents", "erlang_c_agents"])
    if rows.empty:
        return []
    ours, theirs = week.hours(rows["agents"]), week.hours(rows["erlang_c_agents"])
    gap = f"{DECIMAL(abs(ours - theirs))} {'fewer' if theirs < ours else 'more'} than we do"
    said = (
        f"Erlang C, the formula in most staffing calculators, asks for {DECIMAL(theirs)} hours, "
        f"{'as we do' if ours == theirs else gap}. It assumes that nobody hangs up, that calls come purely "
        "at random and that the forecast is exactly right."
    )
    return [said, tables.from_erlang_c(week, rows)]


def _notes(week: Week, basis: pd.DataFrame) -> list[Block]:
    """Each note once, under the teams that it is about; those about the most teams first."""
    where = "table_name = 'staffing_basis' AND column_name = 'notes'"
    stored = week.rows_of("result_notes", week.own_run("staffing_basis"), where)
    about: dict[tuple[str, ...], list[str]] = {}
    for text, teams in stored.sort_values(["team", "position"]).groupby("text", sort=False)["team"]:
        about.setdefault(tuple(teams), []).append(text)
    notes: list[Block] = []
    for teams in sorted(about, key=len, reverse=True)[:MAX_REASONS]:
        scope = "" if len(teams) == len(basis) else f"Note{for_teams(teams)}: "
        notes.append(Caveat(scope + " ".join(about[teams])))
    if len(about) > MAX_REASONS:
        notes.append(Caveat("The workbook's sheet “Staffing basis” has every team's notes."))
    return [*notes, tables.basis(basis)]
