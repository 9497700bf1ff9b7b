"""The steps between ingest and report. Each is a list of parts that publish their tables as one run."""

import importlib
import logging

from ccstats.warehouse import publish, start_run

from .context import Context

log = logging.getLogger(__name__)

# A part is a module with `tables(connection, context)`, which returns data frames by table name.
# Parts are imported when they run, since each brings its own slow imports.
PARTS = {
    "estimate": {
        "estimates.teams": "Grouping queues into teams",
        "estimates.behaviour": "Estimating patience, handle times and redials",
        "estimates.arrivals": "Estimating arrival rates and peakedness",
        "estimates.forecast": "Forecasting calls",
        "estimates.duty": "Working out who was on duty",
        "estimates.pools": "Inferring skills and pools",
    },
    "backtest": {
        "backtests.service": "Scoring the models against past weeks",
        "backtests.announcements": "Scoring wait announcements",
    },
    "plan": {
        "plans.staffing": "Planning agents",
        "plans.shifts": "Planning shifts",
        "plans.skill_mix": "Comparing skill mixes",
        "plans.trunks": "Planning trunks",
        "plans.suggestions": "Looking for operational gains",
    },
}


def run_step(step: str, context: Context) -> None:
    """Run `estimate`, `backtest` or `plan`. Later parts read what earlier ones published."""
    with context.update() as connection:
        run_id = start_run(connection, step, context.settings.model_dump_json())
        for name, activity in PARTS[step].items():
            log.info(activity)
            part = importlib.import_module(f".{name}", __package__)
            publish(connection, run_id, part.tables(connection, context))
