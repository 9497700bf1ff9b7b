"""The steps between ingest and report. Each is a list of parts that publish their tables as one run."""

import importlib
import logging
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

import duckdb
import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats.errors import CcstatsError, InputError
from ccstats.plan import TeamModel
from ccstats.warehouse import publish, start_run
from ccstats.warehouse.results import publish_notes, withdraw

from .context import Context
from .failures import Failure, attempt, failure_flags
from .freshness import outdated_estimates, require_estimates
from .parts import PARTS, Part
from .run_settings import settings_to_store
from .team_models import team_models

log = logging.getLogger(__name__)


def run_step(step: str, context: Context, only: Collection[str] | None = None) -> None:
    """Like `attempt_step`, but raises its first error once the rest is stored."""
    if errors := attempt_step(step, context, only):
        raise errors[0]


def attempt_step(step: str, context: Context, only: Collection[str] | None = None) -> list[Exception]:
    """Run and store `estimate`, `backtest` or `plan`, or `only` some of its parts, each as a task.

    Later parts read what earlier ones published. A part that fails leaves its tables empty, with a flag.

    Returns:
        The errors that should end the run as failed.
    """
    if step not in PARTS:
        raise InputError(f"There is no step {step!r}. Use one of: {', '.join(PARTS)}.")
    errors: list[Exception] = []
    with context.update() as connection:
        if step != "estimate":
            require_estimates(connection)
        if step == "backtest":
            for note in outdated_estimates(connection, context.settings):
                log.warning("%s", note)
        elif step == "plan":
            # Without them, each part that needs the models meets the same error, and is flagged for it.
            with suppress(Exception):
                context = replace(context, teams=teams_for_plans(connection, context))
        run_id, lost = start_run(connection, step, settings_to_store(context)), set()
        for name, part in PARTS[step].items():
            if only is not None and name not in only:
                continue
            is_left_out = part.needs in lost
            failures = [] if is_left_out else _store_part(connection, context, run_id, step, name)
            tables = part.tables.split()
            if is_left_out or any(failure.name is None for failure in failures):
                lost.add(name)
                withdraw(connection, run_id, tables)
            _announce(part, failures)
            publish_notes(connection, run_id, tables[0], failure_flags(part.activity, failures))
            errors += [failure.error for failure in failures if failure.fails_the_run]
    return errors


def _store_part(
    connection: DuckDBPyConnection, context: Context, run_id: int, step: str, name: str
) -> list[Failure]:
    """Publish a part's tables, and return what failed: single teams, or the whole part."""
    context = replace(context, failures=[])

    def store() -> None:
        publish(connection, run_id, part_tables(connection, context, step, name))

    outcome = attempt(partial(context.run_task, f"{step} {name}"), store)
    if not isinstance(outcome, Failure):
        return context.failures or []
    if isinstance(outcome.error, duckdb.Error):
        try:
            connection.execute("SELECT 1")
        except duckdb.Error:  # in memory the step is one transaction, and this error has ended it
            raise outcome.error from None
    return [*(context.failures or []), outcome]


def _announce(part: Part, failures: list[Failure]) -> None:
    for flag in failure_flags(part.activity, failures):
        log.warning("%s", flag)
    for trace in dict.fromkeys(each.trace for each in failures if not isinstance(each.error, CcstatsError)):
        log.error("%s", trace)


def part_tables(
    connection: DuckDBPyConnection, context: Context, step: str, part: str
) -> dict[str, pd.DataFrame]:
    """A part is imported when it runs, since each brings its own slow imports."""
    log.info(PARTS[step][part].activity)
    return importlib.import_module(f".{step}s.{part}", __package__).tables(connection, context)


def teams_for_plans(connection: DuckDBPyConnection, context: Context) -> Mapping[str, TeamModel]:
    """The models that every part of one plan reads. What is out of date in them is logged."""
    require_estimates(connection)
    teams = team_models(connection, context)
    for note in dict.fromkeys(note for team in teams.values() for note in team.caveats):
        log.warning("%s", note)
    return teams
