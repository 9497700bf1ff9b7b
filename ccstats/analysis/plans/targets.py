"""Measures the queues that have targets of their own against them."""

import logging

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats.warehouse.queue_targets import queue_kpis, unmatched_queues

from ..context import Context

log = logging.getLogger(__name__)


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    targets = context.settings.targets.by_queue()
    if unmatched := unmatched_queues(connection, targets):
        log.warning("%s", unmatched)
    return {"kpi_queue_targets": queue_kpis(connection, targets)}
