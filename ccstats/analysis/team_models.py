"""Puts each team's model together from the latest estimates, forecast and backtest, and the settings."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any, Literal

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats import WHOLE_CENTRE
from ccstats.config import Settings
from ccstats.errors import InputError
from ccstats.estimate.callers.count_patience import with_reported_waits
from ccstats.plan import TeamModel
from ccstats.plan.backtest.team import chosen_model
from ccstats.plan.configured import Configured
from ccstats.plan.whole_centre import as_one_team
from ccstats.queueing import Targets
from ccstats.queueing.targets import QueueTargets
from ccstats.sql_scripts import run_script

from . import fitted
from .agent_findings import agent_findings
from .context import Context
from .estimates import observations
from .freshness import outdated_backtest, outdated_estimates
from .groups import rows_of


def team_models(connection: DuckDBPyConnection, context: Context) -> Mapping[str, TeamModel]:
    """The teams that are staffed, by name."""
    if context.teams is not None:
        return context.teams
    return _models(connection, context, weeks_ahead=1)


def models_of_other_weeks(
    connection: DuckDBPyConnection, context: Context
) -> Iterator[tuple[int, Mapping[str, TeamModel]]]:
    """The teams in each week forecast but the next, by its `weeks_ahead`."""
    weeks = connection.execute(
        "SELECT DISTINCT weeks_ahead FROM team_forecast WHERE weeks_ahead <> 1 ORDER BY 1"
    )
    for (number,) in weeks.fetchall():
        teams, what_if = _models(connection, context, number), context.what_if
        yield number, {name: what_if.applied_to(team) if what_if else team for name, team in teams.items()}


def _models(connection: DuckDBPyConnection, context: Context, weeks_ahead: int) -> dict[str, TeamModel]:
    teams, queues = (
        _estimated(connection, context.settings, scope, weeks_ahead) for scope in ("team", "queue")
    )
    fill, models = _configured_filler(connection, context.settings), {}
    caveats = (
        *outdated_estimates(connection, context.settings),
        *outdated_backtest(connection, context.settings),
    )
    agents = agent_findings(connection)
    levels = dict(connection.execute("SELECT queue, level FROM queue_priority WHERE level <> 0").fetchall())
    for row in fitted.records(run_script(connection, "analysis/team_findings")):
        of_agents = {key: row[key] for key in ("unlogged_wrap_s", "unlogged_reason", "duty_source")}
        model = replace(
            fill(teams[row["team"]], row["queues"]),
            **of_agents,
            **chosen_model(row if row["model"] else None),
            **agents.get(row["team"], {}),
            queue_targets=_queue_targets(context.settings, row["queues"], teams[row["team"]].tau_s),
            caveats=(*caveats, *teams[row["team"]].caveats),
            backtest_error=row["backtest_error"],
            chance_shift=row["chance_shift"],
            queues={name: replace(fill(queues[name], row["queues"]), **of_agents) for name in row["queues"]},
            pools={pool["name"]: pool["share"] for pool in row["pools"] or ()},
            routes={route["queue"]: tuple(route["pools"]) for route in row["routes"] or ()},
        )
        models[row["team"]] = model.with_priorities(levels)
    return models


def whole_centre_model(connection: DuckDBPyConnection, context: Context) -> TeamModel | None:
    """The one team, or else all of them taken as one that no backtest has scored. None without estimates."""
    teams = team_models(connection, context)
    if len(teams) <= 1:
        return next(iter(teams.values()), None)
    centre = _estimated(connection, context.settings, "team")[WHOLE_CENTRE]
    queues = [queue for team in teams.values() for queue in team.queues]
    return as_one_team(_configured_filler(connection, context.settings)(centre, queues), list(teams.values()))


def find_team(connection: DuckDBPyConnection, context: Context, name: str) -> TeamModel:
    teams = team_models(connection, context)
    found = (
        whole_centre_model(connection, replace(context, teams=teams))
        if name == WHOLE_CENTRE
        else teams.get(name)
    )
    if found is None:
        remedy = (
            f"Use one of: {', '.join({WHOLE_CENTRE: None, **teams})}."
            if teams
            else "Run `ccstats estimate` first."
        )
        raise InputError(f"There are no estimates for the team {name!r}. {remedy}")
    return found


def configured(settings: Settings) -> Configured:
    return Configured(settings.staffing.aht_s, settings.staffing.patience)


def _queue_targets(settings: Settings, queues: list[str], usual_tau_s: float) -> dict[str, QueueTargets]:
    tau_s = settings.targets.queue_tau_s()
    return {
        queue: QueueTargets(Targets(**limits), tau_s.get(queue, usual_tau_s))
        for queue, limits in settings.targets.queue_limits().items()
        if queue in queues
    }


def _configured_filler(
    connection: DuckDBPyConnection, settings: Settings
) -> Callable[[TeamModel, list[str]], TeamModel]:
    """Fills a model with the configured figures, checking a patience against the given queues' calls."""
    waits = pd.DataFrame(columns=["queue", "wait_s", "abandoned", "censored"])
    counts = pd.DataFrame(columns=["queue", "asa_s", "answered", "abandoned"])
    since = observations.first_day(connection, settings.estimate.history_weeks)
    if settings.staffing.patience:  # otherwise nothing needs these scans
        waits = observations.waits(connection, settings.estimate)
        counts = run_script(connection, "analysis/counted_intervals", since=since).df()
    query = "SELECT queue, coalesce(sum(abandoned), 0) FROM kpi_daily WHERE day >= ? GROUP BY queue"
    hang_ups, waits_of = dict(connection.execute(query, [since]).fetchall()), rows_of(waits)
    counts_of = rows_of(counts)
    return lambda model, queues: configured(settings).fill(
        model,
        with_reported_waits(waits_of(queues), counts_of(queues)),
        sum(hang_ups.get(queue, 0) for queue in queues),
    )


def _estimated(
    connection: DuckDBPyConnection, settings: Settings, scope: Literal["queue", "team"], weeks_ahead: int = 1
) -> dict[str, TeamModel]:
    """Each name's estimates, with one week's forecast and the targets."""
    shared: dict[str, Any] = fitted.records(run_script(connection, "analysis/planning_units"))[0]
    shared["targets"] = Targets(**settings.targets.limits())
    table = "team_forecast" if scope == "team" else "forecast"
    forecast = connection.execute(
        f"FROM {table} WHERE weeks_ahead = ? ORDER BY interval_start", [weeks_ahead]
    ).df()
    by_name = dict(list(forecast.groupby(scope)))
    return {
        name: replace(model, forecast=by_name.get(name, forecast[:0]).reset_index(drop=True), **shared)
        for name, model in fitted.estimates(connection, scope).items()
    }
