"""The ways to get a `Study`: from a workspace folder, from a data frame, or from the sample."""

import tempfile
from collections.abc import Mapping
from dataclasses import replace
from importlib.resources import as_file, files
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ccstats.config import load_settings
from ccstats.warehouse.memory import MemoryWorkspace

from .context import Context
from .ingest import ingest
from .run_settings import context_with_last_settings, laid_over
from .study import Study

if TYPE_CHECKING:
    import pandas as pd

GivenSettings = str | Path | Mapping[str, Any] | None


def open(
    workspace: str | Path = "ccstats-workspace",
    *,
    settings: GivenSettings = None,
    timezone: str | None = None,
    create: bool = False,
) -> Study:
    """Open a workspace folder. The study holds no file open, so scheduled loads go on, and show in it.

    Args:
        workspace: The folder of warehouse.duckdb.
        settings: A configuration file; or a dictionary of settings to lay over the usual ones. Those are in
            ccstats.toml in the current folder or, without that, the workspace's last run's.
        timezone: The zone of times without an offset, for a workspace that has none yet.
        create: Whether the workspace may be a new one, which the first `load` makes.

    Returns:
        The study.

    Example:
        >>> import ccstats, pathlib
        >>> export = "arrived_at,outcome,wait_s\\n2026-01-05 09:00,answered,4\\n"
        >>> _ = pathlib.Path("calls.csv").write_text(export)
        >>> study = ccstats.open("centre", timezone="UTC", create=True)
        >>> study.load("calls.csv").raise_if_failed()
        >>> ccstats.open("centre").query("SELECT count(*) AS calls FROM calls")
           calls
        0      1
    """
    context = context_with_last_settings(Path(workspace).expanduser().absolute(), settings, timezone)
    if not create:
        with context.workspace.read():
            pass  # a mistyped folder is an error now, not at the first question
    return Study(context)


def from_calls(
    calls: "pd.DataFrame",
    *,
    timezone: str | None = None,
    settings: GivenSettings = None,
    roster: "pd.DataFrame | None" = None,
    format: str | None = None,
) -> Study:
    """Study a data frame in memory. It is read as an export is, so the results are those of `ccstats run`.

    Estimates, backtest and plan are worked out when first needed. No folder is left behind.

    Args:
        calls: Calls with `arrived_at`, `outcome`, `wait_s` and, if known, `queue`, `talk_s`, `hold_s`,
            `wrap_s`, `agent` and `caller`; or counts with `interval_start`, `calls` and, if known, `queue`,
            `answered`, `abandoned`, `aht_s` and `agents`; or a vendor's export. Durations are seconds.
        timezone: The zone of days and weeks, and of times without an offset.
        settings: A configuration file; or a dictionary of settings to lay over those of ccstats.toml, which
            is read from the current folder as the commands read it.
        roster: Who was on duty, with `agent`, `start` and `end`. Without it, that is inferred.
        format: The name of the format of `calls`, or a mapping file. Without it, the format is detected.

    Returns:
        The study.

    Example:
        >>> import ccstats, pandas as pd
        >>> times = pd.date_range("2026-01-05 09:00", periods=4, freq="5min")
        >>> calls = pd.DataFrame({"arrived_at": times, "outcome": "answered", "wait_s": [0, 5, 12, 90]})
        >>> ccstats.from_calls(calls, timezone="UTC").query("SELECT DISTINCT offered, sl1 FROM kpi_daily")
           offered   sl1
        0        4  0.75
    """
    from .frames import as_export, label_rows, require_enough_rows

    frames = {"calls": (calls, format)} | ({} if roster is None else {"roster": (roster, None)})
    with tempfile.TemporaryDirectory(prefix="ccstats-") as folder:
        context = context_with_last_settings(Path(folder, "workspace"), settings, timezone)
        for name, (frame, format_name) in frames.items():
            with as_export(frame, Path(folder), name, context) as (path, reading):
                require_enough_rows(name, ingest(reading, [path], format_name=format_name))
        context = _in_memory(context)
        label_rows(context, Path(folder))
    return Study(context)


def sample(*, settings: Mapping[str, Any] | None = None) -> Study:
    """Study the sample in memory: ten weeks of synthetic calls to a centre with two teams.

    Args:
        settings: Settings to add to the sample's, such as {"staffing": {"shrinkage": 0.3}}.

    Returns:
        The study.
    """
    with (
        as_file(files("ccstats.data_samples")) as samples,
        tempfile.TemporaryDirectory(prefix="ccstats-") as folder,
    ):
        own = load_settings(samples / "ccstats.toml").model_dump(exclude_unset=True)
        context = Context.from_options(Path(folder), laid_over(own, settings or {}))
        ingest(context, [samples / "synthetic-calls.csv.gz"]).raise_if_failed()
        return Study(_in_memory(context))


def _in_memory(context: Context) -> Context:
    return replace(context, workspace=MemoryWorkspace(context.workspace.database, context.workspace.limits))
