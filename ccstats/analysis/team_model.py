"""The model that a team is planned with: its latest estimates, in the form that the backtest favours."""

import logging
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats.config.staffing import StaffingSettings
from ccstats.errors import InputError
from ccstats.estimate import Estimate
from ccstats.plan.backtest import Behaviour, candidates
from ccstats.plan.service_model import Calibration, ServiceModel
from ccstats.queueing import Exponential, parse_patience

from .fitted import Inputs

log = logging.getLogger(__name__)

UNTESTED = "measured"
"""The model of a team that has no backtest."""


def require_estimates(connection: DuckDBPyConnection) -> None:
    found = connection.execute(
        """
        SELECT data_until, (SELECT max(day) FROM calendar), runs.interval_minutes, present.interval_minutes
        FROM runs, workspace_settings AS present WHERE step = 'estimate' ORDER BY run_id DESC LIMIT 1
        """
    ).fetchone()
    if found is None:
        raise InputError("This workspace has no estimates or forecast yet. Run `ccstats estimate` first.")
    until, last_day, their_minutes, minutes = found
    if until != last_day:
        outdated = f"use data up to {until}, but the data now ends on {last_day}"
    elif their_minutes != minutes:
        outdated = f"are for intervals of {their_minutes} minutes, not {minutes}"
    else:
        return
    log.warning("The estimates and forecast %s. Run `ccstats estimate` to bring them up to date.", outdated)


def with_configured(inputs: Inputs, settings: StaffingSettings) -> Inputs:
    """Fills in what the data does not show. A measured value always wins, and the reader is told so."""
    if settings.patience and inputs.patience is None:
        reason = f"configured as {settings.patience}, since {inputs.patience_reason}"
        inputs = replace(inputs, patience=parse_patience(settings.patience), patience_reason=reason)
    elif settings.patience:
        inputs = replace(inputs, patience_reason="measured, so the configured one is not used")
    if settings.aht_s and inputs.aht_s.value is None:
        reason = f"configured as {settings.aht_s:g} s, since {inputs.aht_s.reason}"
        inputs = replace(inputs, aht_s=Estimate(settings.aht_s, reason=reason))
    elif settings.aht_s:
        inputs = replace(
            inputs, aht_s=replace(inputs.aht_s, reason="measured, so the configured one is not used")
        )
    return inputs


def team_model(
    inputs: Inputs, choice: Mapping[str, Any] | None, tau_s: float, short_s: float
) -> ServiceModel:
    """`choice` is the team's last row of model_choice. Unknown behaviour takes its textbook value."""
    choice = choice or {"model": UNTESTED}
    mean_s = choice.get("mean_patience_s")
    behaviour = Behaviour(
        patience=inputs.patience,
        exponential_patience=Exponential(mean_s) if mean_s and pd.notna(mean_s) else None,
        peakedness=inputs.peakedness.or_else(1),
    )
    calibration = Calibration(**{factor.name: choice.get(factor.name, 1) for factor in fields(Calibration)})
    base = ServiceModel(redial_probability=inputs.redial_probability.or_else(0), tau_s=tau_s, short_s=short_s)
    return candidates(behaviour, calibration, base)[choice["model"]]
