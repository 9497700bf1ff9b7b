"""Reads what is known of each team's agents back from the warehouse."""

from collections import defaultdict
from typing import Any

from duckdb import DuckDBPyConnection

from ccstats.estimate import Estimate
from ccstats.estimate.agents.own_handle_times import Learning

from .fitted import records


def agent_findings(connection: DuckDBPyConnection) -> dict[str, dict[str, Any]]:
    """For any team, its model's `agent_factors`, `learning` and `shrinkage`, as far as they are stored."""
    found: dict[str, dict[str, Any]] = defaultdict(dict)
    for row in records(connection.execute("FROM agent_handle_times ORDER BY team, agent")):
        factors = found[row["team"]].setdefault("agent_factors", {})
        factors[row["agent"]] = Estimate(row["factor"], row["factor_se"], row["reason"])
    for row in records(connection.execute("FROM agent_fit")):
        excess = Estimate(row["learning_excess"], row["learning_excess_se"], row["learning_reason"])
        found[row["team"]]["learning"] = Learning(excess, row["learning_half_life_weeks"], row["new_agents"])
    for row in records(connection.execute("FROM shrinkage_fit")):
        found[row["team"]]["shrinkage"] = Estimate(row["shrinkage"], row["shrinkage_se"], row["reason"])
        found[row["team"]]["duty_is_roster"] = row["source"] == "roster"
    return found
