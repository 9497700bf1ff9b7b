"""The steps between ingest and report. Each is a list of parts that publish their tables as one run."""

import importlib
import logging

from ccstats.warehouse import publish, start_run

from ..context import Context

log = logging.getLogger(__name__)

# A part is a module with `tables(connection, context)`, which returns data frames by table name.
# Parts are imported when they run, since each brings its own slow imports.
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
        "backtest": "Scoring the models against past weeks",
        "announcements": "Scoring wait announcements",
    },
    "plan": {
        "staffing": "Planning agents",
        "shifts": "Planning shifts",
        "skill_mix": "Comparing skill mixes",
        "trunks": "Planning trunks",
        "suggestions": "Looking for operational gains",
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
