"""The KPIs of queues that have targets of their own, at their own thresholds."""

import difflib
from collections.abc import Mapping
from datetime import date

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats.notes import Flag
from ccstats.sql_scripts import one_column, run_script

QueueTargets = Mapping[str, Mapping[str, float]]
"""For each queue, its limits by measure, and `tau_s` if it has a threshold of its own."""


def written_out(targets: Mapping[str, float], queue_targets: QueueTargets) -> str:
    """Such as "sl1=0.8; mail: sl1=0.7, tau_s=60". Equal targets give equal text."""

    def pairs(limits: Mapping[str, float]) -> str:
        return ", ".join(f"{name}={limit:g}" for name, limit in sorted(limits.items()))

    return "; ".join(
        [pairs(targets), *(f"{name}: {pairs(own)}" for name, own in sorted(queue_targets.items()))]
    )


def queue_kpis(
    connection: DuckDBPyConnection, targets: QueueTargets, week: date | None = None
) -> pd.DataFrame:
    """The rows of `kpi_queue_targets`, for all weeks or for the one that starts on the day `week`."""
    listed = [
        {"queue": queue, "measure": key, "target": limit, "tau_s": own.get("tau_s")}
        for queue, own in targets.items()
        for key, limit in own.items()
        if key != "tau_s"
    ]
    if not listed:
        return pd.DataFrame(columns=["queue", "period", "offered", "measure", "value", "met"])
    span = {"since": week or date.min, "until": week or date.max}
    return run_script(connection, "warehouse/queue_targets", targets=listed, **span).df()


def unmatched_queues(connection: DuckDBPyConnection, targets: QueueTargets) -> Flag | None:
    """A warning if targets are set for names that no queue has ever had."""
    known = one_column(connection, "SELECT DISTINCT queue FROM calendar_weeks") if targets else []
    unknown = [name for name in targets if name not in known]
    if not unknown:
        return None
    by_lower = {queue.lower(): queue for queue in known}
    close = [difflib.get_close_matches(name.lower(), by_lower, n=1) for name in unknown]
    meant = " and ".join(f"“{by_lower[name]}”" for names in close for name in names)
    hint = f"did you mean {meant}?" if all(close) else "check the name."
    names = " or ".join(f"“{name}”" for name in unknown)
    text = f"No queue is called {names}, so that table under [targets.queues] does nothing: {hint}"
    return Flag("unknown_queue_target", text)
