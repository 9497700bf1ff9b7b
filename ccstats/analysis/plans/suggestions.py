"""Looks for a change of operations that each team's own data supports."""

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats.plan.suggestions import QUANTILE, suggest_announcement, suggest_blend

from .. import usual_hours
from ..context import Context
from ..team_models import team_models


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    teams = team_models(connection, context)
    scores = connection.execute("FROM announcement_score WHERE quantile = ?", [QUANTILE]).df()
    rows = [suggest_announcement(own) for _, own in scores.groupby("team")]
    [(minutes,)] = connection.execute("SELECT interval_minutes FROM workspace_settings").fetchall()
    if 60 % minutes == 0:  # longer intervals do not show a single hour
        hours = usual_hours.recent_hours(
            connection, {name: list(team.queues) for name, team in teams.items()}
        )
        rows += [suggest_blend(teams[name], own) for name, own in hours.groupby("team")]
    return {"suggestions": pd.DataFrame(filter(None, rows)).convert_dtypes()}
