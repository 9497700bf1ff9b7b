"""The steps between ingest and report. Each is a list of parts that publish their tables as one run."""

import importlib
import logging
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats.errors import InputError
from ccstats.plan import TeamModel
from ccstats.warehouse import publish, start_run

from .context import Context
from .freshness import outdated_estimates, require_estimates
from .run_settings import settings_to_store
from .team_models import team_models

log = logging.getLogger(__name__)

# A part is a module of the step's folder with `tables(connection, context)`, which returns data frames by
# table name. It is imported when it runs, since each brings its own slow imports.
PARTS = {
    "estimate": {
        "teams": "Grouping queues into teams",
        "behaviour": "Estimating patience, handle times and redials",
        "arrivals": "Estimating arrival rates and peakedness",
        "forecast": "Forecasting calls",
        "duty": "Working out who was on duty",
        "pools": "Inferring skills and pools",
    },
    "backtest": {
        "service": "Scoring the models against past weeks",
        "announcements": "Scoring wait announcements",
    },
    "plan": {
        "targets": "Measuring queues against their own targets",
        "staffing": "Planning agents",
        "shifts": "Planning shifts",
        "skill_mix": "Comparing skill mixes",
        "trunks": "Planning trunks",
        "suggestions": "Looking for operational gains",
    },
}


def run_step(step: str, context: Context, only: Collection[str] | None = None) -> None:
    """Run and store `estimate`, `backtest` or `plan`, or `only` some of its parts, each as a task.

    Later parts read what earlier ones published.
    """
    if step not in PARTS:
        raise InputError(f"There is no step {step!r}. Use one of: {', '.join(PARTS)}.")
    with context.update() as connection:
        if step == "backtest":
            require_estimates(connection)
            for note in outdated_estimates(connection, context.settings):
                log.warning("%s", note)
        elif step == "plan":
            context = replace(context, teams=teams_for_plans(connection, context))
        run_id = start_run(connection, step, settings_to_store(context))

        def store(part: str) -> None:
            publish(connection, run_id, part_tables(connection, context, step, part))

        for part in PARTS[step]:
            if only is None or part in only:
                context.run_task(f"{step} {part}", partial(store, part))


def part_tables(
    connection: DuckDBPyConnection, context: Context, step: str, part: str
) -> dict[str, pd.DataFrame]:
    log.info(PARTS[step][part])
    return importlib.import_module(f".{step}s.{part}", __package__).tables(connection, context)


def teams_for_plans(connection: DuckDBPyConnection, context: Context) -> Mapping[str, TeamModel]:
    """The models that every part of one plan reads. What is out of date in them is logged."""
    require_estimates(connection)
    teams = team_models(connection, context)
    for note in dict.fromkeys(note for team in teams.values() for note in team.caveats):
        log.warning("%s", note)
    return teams
