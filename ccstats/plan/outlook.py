"""The service to expect from a roster, on average over what the forecast leaves open."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ccstats.queueing import Targets
from ccstats.queueing.checks import checked
from ccstats.queueing.measures import MEASURES
from ccstats.queueing.patience import Floats

from .carry_over import IntervalCalls, Phases, phases
from .service_model import ServiceModel
from .tally import Tally

_MAX_SCENARIOS = 41
_MAX_REDIAL_ROUNDS, _SETTLED = 30, 0.001


@dataclass(frozen=True, kw_only=True)
class TeamInputs:
    """What one team's staffing is computed from. `TeamModel.inputs` gives it for a measured team.

    Attributes:
        intervals: The open intervals in time order: interval_start, day, calls (with redials as in the past),
            first_attempts, aht_s, and the relative errors day_cv (of the day's load) and interval_cv.
        interval_s: Their length in seconds.
        model: The formulas of the team's service.
        targets: What good service means.
        handle_cv: The standard deviation of single handle times over their mean.
        patience_cv: The relative standard error of the rate at which callers hang up.
        model_error: The backtest's mean absolute error in a day's service level, as a share.
        smooth: Whether the rate rises and falls within an interval, as real rates do, or changes in steps.
    """

    intervals: pd.DataFrame
    interval_s: float
    model: ServiceModel
    targets: Targets
    handle_cv: float = 1.0
    patience_cv: float = 0.0
    model_error: float = 0.0
    smooth: bool = True

    def column(self, name: str) -> Floats:
        """The column `name` of the intervals, as numbers."""
        return self.intervals[name].to_numpy(float)

    @cached_property
    def day(self) -> Any:
        """Each interval's day, numbered from 0."""
        return pd.factorize(self.intervals["day"])[0]

    @cached_property
    def start_s(self) -> Floats:
        """Each interval's start, in seconds from the first."""
        starts = self.intervals["interval_start"]
        return (starts - starts.min()).dt.total_seconds().to_numpy()

    @cached_property
    def load_cv(self) -> Floats:
        """How far the load at some moment of each interval may be from its forecast, relatively."""
        calls, adjoins = self.column("first_attempts"), np.diff(self.start_s) < 1.5 * self.interval_s
        changes = np.pad(np.diff(calls) * adjoins * self.smooth, 1)
        # The lesser change on either side, and none at a turn: a lone jump is a step, not a ramp.
        ramp = np.minimum(np.abs(changes[:-1]), np.abs(changes[1:])) * (changes[:-1] * changes[1:] > 0)
        within = ramp / np.maximum(calls, 1e-9) / np.sqrt(12)
        return np.sqrt(self.column("day_cv") ** 2 + self.column("interval_cv") ** 2 + within**2)

    def changed(self, **columns: ArrayLike) -> "TeamInputs":
        """A copy with these `columns` of the intervals replaced."""
        return replace(self, intervals=self.intervals.assign(**columns))


class RosterLoad:
    """The calls that a roster would face, with redials and carry-over, in each scenario of the load.

    Both depend a little on the roster. They are held fixed while nearby rosters are tried.
    """

    def __init__(self, inputs: TeamInputs, agents: ArrayLike, abandoning: Floats) -> None:
        self._model, self._aht_s = inputs.model.without_redials(), inputs.column("aht_s")
        self.calls = inputs.column("first_attempts") / (1 - inputs.model.redial_probability * abandoning)
        work = IntervalCalls(inputs.start_s, self.calls, self._aht_s, inputs.interval_s)
        self._phases: Phases = phases(self._model, work, np.asarray(agents, float), overtime=True)
        self._factors, self._chances = _scenarios(inputs.load_cv, work.calls_per_hour * self._aht_s / 3600)
        # Without hang-ups an overloaded scenario has no steady state, but it does not last for ever either.
        self._longest_wait_s = max(3600, 5 * (inputs.targets.asa_s or 0))

    def tally(self, agents: ArrayLike, rows: Any = slice(None), load: Floats | float = 1.0) -> Tally:
        """Expected outcomes in the intervals `rows`, with their `agents` and `load` times the calls."""
        factors, on_duty = (self._factors[:, rows] * load)[:, None], np.asarray(agents, float)
        service = self._model.performance(
            factors * self._phases.calls_per_hour[:, rows], self._aht_s[rows], on_duty
        )
        weights = self._chances[:, None, None] * self._phases.shares
        return Tally.of(service, factors * self.calls[rows], on_duty, weights, self._longest_wait_s)


def steady_abandonment(inputs: TeamInputs, agents: ArrayLike) -> Floats:
    """A first guess at the share who hang up, which sets the redials."""
    if not inputs.model.redial_probability:
        return np.zeros(len(inputs.intervals))
    rate = inputs.column("first_attempts") * 3600 / inputs.interval_s
    return inputs.model.performance(rate, inputs.column("aht_s"), agents).sl7


def abandonment(tally: Tally) -> Floats:
    return np.nan_to_num(tally.measure("sl7"))


def settled(inputs: TeamInputs, agents: ArrayLike, abandoning: Floats) -> Tally:
    """The expected outcomes once redials and abandonment agree, starting from the guess `abandoning`."""
    for _ in range(_MAX_REDIAL_ROUNDS):
        tally = RosterLoad(inputs, agents, abandoning).tally(agents)
        guessed, abandoning = abandoning, abandonment(tally)
        if inputs.model.redial_probability * np.abs(abandoning - guessed).max(initial=0) < _SETTLED:
            break
    return tally


def expected_service(inputs: TeamInputs, agents: ArrayLike) -> pd.DataFrame:
    """The service that a roster should give, with its redials and the forecast's uncertainty.

    Args:
        inputs: The team's forecast and model.
        agents: Agents on the phones: one number, or one for each interval.

    Returns:
        For each interval: the calls `offered`, `sl1` to `sl7`, `asa_s` and `occupancy`.
    """
    on_duty = np.broadcast_to(checked("agents", agents, minimum=0), len(inputs.intervals))
    tally = settled(inputs, on_duty, steady_abandonment(inputs, on_duty))
    measures = {name: tally.measure(name) for name in MEASURES}
    return pd.DataFrame({"offered": tally.count("offered"), **measures}, index=inputs.intervals.index)


def _scenarios(cv: Floats, erlangs: Floats) -> tuple[Floats, Floats]:
    """Lognormal factors with mean 1, one row for each scenario, and their probabilities (Gauss-Hermite).

    Service turns from good to bad within about 1/√erlangs of the load, so a large team needs more of them.
    """
    if not cv.any():
        return np.ones((1, len(cv))), np.ones(1)
    sd = np.sqrt(np.log1p(cv**2))
    count = int(np.clip(np.ceil(6 * np.max(sd**2 * erlangs)), 3, _MAX_SCENARIOS))
    nodes, weights = np.polynomial.hermite_e.hermegauss(count)
    likely = weights > 1e-4 * weights.sum()
    return np.exp(nodes[likely, None] * sd - sd**2 / 2), weights[likely] / weights[likely].sum()
