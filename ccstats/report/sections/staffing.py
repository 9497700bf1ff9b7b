"""The agents planned for the coming days, with Erlang C's answer beside ours."""

import pandas as pd

from ..blocks import Block, Chart, Column, Note, Section, Series
from ..measures import measure
from ..units import COUNT, DAY, DECIMAL, MOMENT, PERCENT, counted, listed, span
from ..week import Week, whole_centre
from . import staffing_tables as tables
from .reasons import MOST_REASONS, declined, for_teams

TITLE = "Staffing plan"


def section(week: Week) -> Section:
    if week.own_run("staffing") is None:
        return Section(TITLE, [Note(_why_no_plan(week))])
    plan = week.result("staffing").sort_values(["team", "interval_start"])
    daily = week.result("staffing_daily").sort_values(["team", "day"])
    basis = week.result("staffing_basis")
    rows = whole_centre(plan)
    refusals = declined(basis, "There is no plan")
    if plan["agents"].isna().all():
        return Section(
            TITLE,
            [
                *(refusals or [Note("There is no plan: too little data.")]),
                tables.forecast(week, on_page=True),
            ],
        )
    blocks: list[Block] = []
    action = "The Staffing plan covers only some teams: see what the others lack."
    if rows["agents"].notna().any():
        dates = span(rows["interval_start"].min().date(), rows["interval_start"].max().date())
        scope = " for the teams that could be planned" if refusals else ""
        action = _action(week, rows, dates + scope)
        blocks += [
            _summary(week, rows, basis, dates + scope),
            _chart(rows),
            tables.by_day(week, whole_centre(daily)),
        ]
    blocks += [
        _chances(daily),
        tables.by_team(daily),
        *_against_erlang_c(week, rows),
        *refusals,
        *_notes(basis),
        tables.by_team_and_day(week, daily),
        tables.by_interval(week, plan),
        tables.forecast(week, on_page=False),
    ]
    return Section(TITLE, blocks, action=action)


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
    return "No plan has been made yet. Run “ccstats estimate” and “ccstats plan”."


def _action(week: Week, rows: pd.DataFrame, dates: str) -> str:
    peak = rows.loc[rows["agents"].idxmax()]
    hours, rostered, had = (
        week.hours(rows["agents"]),
        week.hours(rows["rostered"]),
        week.totals["agent_hours"],
    )
    said = (
        f"For {dates}, {'put' if week.is_latest else 'the plan of the time put'} agents on the phones for "
        f"{counted(hours, 'hour')}"
    )
    is_a_week = (rows["interval_start"].max() - rows["interval_start"].min()).days in (4, 5, 6)
    if pd.notna(had) and is_a_week and week.days["known"].all() and rows["agents"].notna().all():
        said += f" (this week had {'about ' if week.totals['agents_inferred'] else ''}{COUNT(had)})"
    said += f", peaking at {counted(peak['agents'], 'agent')} on {MOMENT(peak['interval_start'])}."
    return said + (
        f" With breaks and absence, that is {COUNT(rostered)} hours to roster." if rostered > hours else ""
    )


def _summary(week: Week, rows: pd.DataFrame, basis: pd.DataFrame, dates: str) -> str:
    said = "" if week.is_latest else "This is the plan as it was made at the time. "
    said += (
        f"For {dates}, the forecast is {counted(rows['calls'].sum(), 'call')}. The plan has "
        f"{counted(week.hours(rows['agents']), 'agent hour')} on the phones, "
        f"to meet the target of {_targets(week, basis)}."
    )
    if basis["shrinkage"].max() > 0:
        allowance = f" {PERCENT(basis['shrinkage'].max())}" if basis["shrinkage"].nunique() == 1 else ""
        return (
            f"{said} Allowing{allowance} for breaks, training and absence, "
            f"roster {counted(week.hours(rows['rostered']), 'hour')}."
        )
    return (
        f"{said} These hours allow nothing for breaks, training or absence: add your own share, "
        "or set “shrinkage” in the configuration."
    )


def _targets(week: Week, basis: pd.DataFrame) -> str:
    """In words, from the plan's own record: the configuration may have changed since."""
    if basis["targets"].nunique() != 1:
        return "each team"
    pairs = [part.strip().split("=") for part in basis["targets"].iloc[0].split(",")]
    named = [(measure(week, key), float(value)) for key, value in pairs]
    return listed(
        [f"{kpi.goal(value)} {kpi.label[0].lower()}{kpi.label[1:]}" for kpi, value in named], most=9
    )


def _chart(rows: pd.DataFrame) -> Chart:
    series = [Series("agents", "Our plan", "step"), Series("erlang_c_agents", "Erlang C", "dashed step")]
    note = "The workbook's sheet “Staffing” has every interval."
    return Chart(
        "Agents to have on the phones",
        rows,
        Column("interval_start", "Time", MOMENT),
        series,
        COUNT,
        note=note,
    )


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
        said += (
            f"between {low} and {high}, "
            f"and lowest on {DAY(worst['day'])}{for_teams(rows['team'][[worst.name]])}."
        )
    extra = (rows["confident_hours"] - rows["agent_hours"]).clip(lower=0).sum()
    if extra >= 0.5:
        said += (
            f" Raising it to {PERCENT(worst['confidence'])} on every day takes another "
            f"{counted(extra, 'agent hour')}."
        )
    return said


def _against_erlang_c(week: Week, rows: pd.DataFrame) -> list[Block]:
    rows = rows.dropna(subset=["agents", "erlang_c_agents"])
    if rows.empty:
        return []
    ours, theirs = week.hours(rows["agents"]), week.hours(rows["erlang_c_agents"])
    gap = (
        f"{DECIMAL(abs(ours - theirs))} {'fewer' if theirs < ours else 'more'} than we do"
        if ours != theirs
        else "as we do"
    )
    said = (
        f"Erlang C, the formula in most staffing calculators, asks for {DECIMAL(theirs)} hours, "
        f"{gap}. It assumes that "
        "nobody hangs up, that calls come purely at random and that the forecast is exactly right."
    )
    return [said, tables.from_erlang_c(week, rows)]


def _notes(basis: pd.DataFrame) -> list[Block]:
    groups = sorted(basis[basis["notes"] != ""].groupby("notes")["team"], key=lambda group: -len(group[1]))
    notes: list[Block] = [
        Note(f"Note{for_teams(teams)}: {text}" if for_teams(teams) else text)
        for text, teams in groups[:MOST_REASONS]
    ]
    if len(groups) > MOST_REASONS:
        notes.append(Note("The workbook's sheet “Staffing basis” has the notes for the other teams."))
    return [*notes, tables.basis(basis)]
