"""Plans each team's agents from the data's end through the last week forecast."""

import pandas as pd
from duckdb import DuckDBPyConnection

from ..context import Context
from ..team_models import models_of_other_weeks
from .staffing import by_interval, plan_teams


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    """The table `staffing_ahead`. Its next week is a copy of `staffing`, so the two cannot differ."""
    weeks = {1: connection.execute("FROM staffing").df()}
    for number, teams in models_of_other_weeks(connection, context):
        weeks[number] = by_interval(plan_teams(context, teams))
    return {"staffing_ahead": stacked_weeks(weeks)}


def stacked_weeks(weeks: dict[int, pd.DataFrame]) -> pd.DataFrame:
    """One table from frames by `weeks_ahead`."""
    frames = [
        rows.dropna(axis="columns", how="all").assign(weeks_ahead=number)
        for number, rows in sorted(weeks.items())
        if len(rows)
    ]
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()
