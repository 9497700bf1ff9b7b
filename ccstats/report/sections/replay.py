"""What following our plans would have cost and given in past weeks, by simulation."""

import pandas as pd

from ccstats.notes import Flag
from ccstats.warehouse.queue_targets import written_out

from ..blocks import PAGE_ROWS, Block, Caveat, Chart, Column, Paragraph, Section, Series, Table
from ..columns import TEAM, WEEKDAY
from ..measures import measure
from ..units import COUNT, DATE, PERCENT, POINTS, SHARE, YES_NO, counted, sentences
from ..week import ONE_WEEK, Week, each_team, separate_teams, weighted_mean, whole_centre
from .reasons import declined

WEEKS = 12
LARGE_ERROR = 0.08  # with a larger daily error, the reader is told not to lean on the replay
# Plans that gave so much less than they promised, over at least so many weeks, are named in the opening.
LARGE_SHORTFALL, MIN_WEEKS_SHORT = 0.05, 4
_HOURS = {"actual_hours": "What happened", "planned_hours": "Our plans", "erlang_c_hours": "Erlang C"}
_LEVELS = {"observed_sl1": "What happened", "replayed_sl1": "Our plans", "erlang_c_sl1": "Erlang C"}
TITLE = "Had you followed our plans"


def section(week: Week) -> Section | None:
    since = week.first_day - (WEEKS - 1) * ONE_WEEK
    rows = week.latest("plan_replay", "week BETWEEN $2 AND $3", since, week.first_day).sort_values("day")
    centre, fits = whole_centre(rows), week.estimate("replay_fit")
    if centre.empty:
        reasons = declined(fits, "Past weeks could not be replayed") if week.is_latest else []
        return Section(TITLE, reasons) if reasons else None
    by_week = _totals(centre, "week")
    first_day, level = Column("week", "Week from", DATE), measure(week, "sl1").label
    blocks: list[Block] = [
        _comparison(week, centre),
        Paragraph("This is a simulation", _method(week, centre)),
        Paragraph("Promises", _promises(each_team(rows))),
        _other_targets(week, fits),
        *declined(fits, "Past weeks could not be replayed"),
    ]
    if len(by_week) > 1:
        hours, levels = ([Series(*each) for each in names.items()] for names in (_HOURS, _LEVELS))
        target = week.targets.get("sl1")
        blocks += [
            Chart("Agent hours in replayed weeks", by_week, first_day, hours, COUNT, half_width=True),
            Chart(
                f"{level} in replayed weeks",
                by_week,
                first_day,
                levels,
                SHARE,
                half_width=True,
                target=target,
            ),
        ]
    columns = [Column(key, f"{name}: hours", COUNT) for key, name in _HOURS.items()]
    columns += [Column(key, f"{name}: in time", SHARE) for key, name in _LEVELS.items()]
    daily = [
        Column("calls", "Calls offered", COUNT),
        Column("forecast_calls", "Calls forecast", COUNT),
        *columns,
        Column("predicted_sl1", "Promised in time", SHARE),
        Column("actual_replayed_sl1", "Real agents, simulated: in time", SHARE),
        Column("chance", "Chance quoted", PERCENT),
        Column("met", "Our plan on target", YES_NO),
    ]
    teams = _totals(separate_teams(rows), "team")
    blocks += [
        Table("Replay, team by team", teams, [TEAM, *columns], sheet="Replay by team", page_rows=PAGE_ROWS),
        Table("Replay, day by day", rows, [TEAM, WEEKDAY, *daily], sheet="Replay"),
    ]
    return Section(TITLE, blocks, caution=_broken_promises(each_team(rows)) if week.is_latest else "")


def _totals(rows: pd.DataFrame, key: str) -> pd.DataFrame:
    """Hours and service levels by `key`. A sum of hours is missing if any day's is."""
    totals = [
        {key: name}
        | {column: part[column].sum(skipna=False) for column in _HOURS}
        | {column: weighted_mean(part[column], part["calls"]) for column in _LEVELS}
        for name, part in rows.groupby(key)
    ]
    return pd.DataFrame(totals, columns=[key, *_HOURS, *_LEVELS])


def _comparison(week: Week, days: pd.DataFrame) -> str:
    # Hours are compared over the same days.
    known = days.dropna(subset="actual_hours")
    days = known if len(known) >= len(days) / 2 else days
    total, weeks = _totals(days.assign(all=0), "all").iloc[0], counted(days["week"].nunique(), "week")
    said = [
        f"Over {counted(len(days), 'day')} in {weeks} up to {DATE(days['day'].max())}, following our plans "
        f"would have taken {counted(total['planned_hours'], 'agent hour')}, with "
        f"{SHARE(total['replayed_sl1'])} of calls answered within {week.tau}."
    ]
    about = "about " if week.totals["agents_inferred"] else ""
    real = [f"{about}{counted(total['actual_hours'], 'hour')}"] if pd.notna(total["actual_hours"]) else []
    real += [SHARE(total["observed_sl1"])] if pd.notna(total["observed_sl1"]) else []
    if real:
        said.append(f"What happened was {' and '.join(real)}.")
    if pd.notna(total["erlang_c_hours"]):
        said.append(
            f"Erlang C on a four-week average would have taken {counted(total['erlang_c_hours'], 'hour')} "
            f"and given {SHARE(total['erlang_c_sl1'])}."
        )
        if week.queue_targets:
            said.append("Unlike our plans, it does not staff for the queues' own targets.")
    return sentences(*said)


def _method(week: Week, days: pd.DataFrame) -> str:
    gaps = days["actual_replayed_sl1"] - days["observed_sl1"]
    error, bias = weighted_mean(gaps.abs(), days["calls"]), weighted_mean(gaps, days["calls"])
    check = "It could not be checked, since the data lacks the real agents or the real service level."
    if pd.notna(error):
        lean = f"{POINTS(abs(bias))} too {'high' if bias > 0 else 'low'}"
        check = (
            f"Given the agents who really worked, it missed a day's service level by {POINTS(error)} "
            f"on average, and was {'right' if POINTS(abs(bias)) == POINTS(0) else lean} overall."
        )
    return sentences(
        "Each week was planned from earlier data only, and then met the calls that really came.",
        check,
        "So take these figures as a rough guide." if error > LARGE_ERROR else "",
        "Hours are time on the phones, with every agent present as planned; shifts and shrinkage add more.",
    )


def _promised_and_given(days: pd.DataFrame) -> list[float]:
    return [weighted_mean(days[key], days["calls"]) for key in ("predicted_sl1", "replayed_sl1")]


def _broken_promises(days: pd.DataFrame) -> str:
    """A warning if past plans fell well short, since the replay corrects next week's chances only."""
    (promised, given), weeks = _promised_and_given(days), days["week"].nunique()
    if weeks < MIN_WEEKS_SHORT or not promised - given >= LARGE_SHORTFALL:
        return ""
    return Flag(
        "replay_short",
        f"Replayed over {weeks} weeks, our plans promised a service level of {PERCENT(promised)} and gave "
        f"{PERCENT(given)}, so this one may fall short too: see “{TITLE}”.",
    )


def _promises(days: pd.DataFrame) -> str:
    promised, given = _promised_and_given(days)
    levels = f"The plans promised {SHARE(promised)} and gave {SHARE(given)}."
    if days["met"].isna().all():
        return levels
    whose = "their teams' days" if days["team"].nunique() > 1 else "days"
    return (
        f"{levels} They were on target on "
        f"{PERCENT(days['met'].astype(float).mean())} of {whose}, having quoted a chance of "
        f"{PERCENT(days['chance'].mean())}. Next week's chances are corrected for any clear gap."
    )


def _other_targets(week: Week, fits: pd.DataFrame) -> Caveat | None:
    """A warning if the replayed plans aimed at other targets than this report's."""
    if fits.empty:
        return None
    stored = fits["targets"].iloc[0]
    if stored == written_out(week.targets, week.queue_targets):
        return None
    return Caveat(f"These plans were made for other targets ({stored}). Run `ccstats backtest` to redo them.")
