"""The one evaluator: the service to expect from a roster, on average over what the forecast leaves open."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ccstats.errors import InputError
from ccstats.queueing import Targets
from ccstats.queueing.checks import checked
from ccstats.queueing.measures import MEASURES
from ccstats.queueing.patience import Floats
from ccstats.queueing.staffing import Integers

from .carry_over import IntervalCalls, Phases, phases
from .queue_inputs import QueueInputs, agents_for_queues
from .scorecard import Scorecard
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
        chance_shift: Standard deviations to add to each day's chance of meeting the targets.
        smooth: Whether the rate rises and falls within an interval, as real rates do, or changes in steps.
        queues: The queues that have targets of their own.
        queues_only: Whether those replace the team's service targets, instead of adding to them.
    """

    intervals: pd.DataFrame
    interval_s: float
    model: ServiceModel
    targets: Targets
    handle_cv: float = 1.0
    patience_cv: float = 0.0
    model_error: float = 0.0
    chance_shift: float = 0.0
    smooth: bool = True
    queues: tuple[QueueInputs, ...] = ()
    queues_only: bool = False

    @property
    def joint_targets(self) -> Targets:
        """What the team's calls must meet together."""
        return Targets(occupancy=self.targets.occupancy or 1) if self.queues_only else self.targets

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
    def ramp(self) -> Floats:
        """By how much the rate changes from each interval's start to its end, in calls an interval."""
        adjoins = np.diff(self.start_s) < 1.5 * self.interval_s
        changes = np.pad(np.diff(self.column("first_attempts")) * adjoins * self.smooth, 1)
        # The lesser change on either side, and none at a turn: a lone jump is a step, not a ramp.
        before, after = changes[:-1], changes[1:]
        return np.where(np.abs(before) < np.abs(after), before, after) * (before * after > 0)

    @cached_property
    def load_cv(self) -> Floats:
        """How far the load at some moment of each interval may be from its forecast, relatively."""
        within = self.ramp / np.maximum(self.column("first_attempts"), 1e-9) / np.sqrt(12)
        return np.sqrt(self.column("day_cv") ** 2 + self.column("interval_cv") ** 2 + within**2)

    @property
    def out_of_reach(self) -> list[str | None]:
        """Whose targets no number of agents would meet: queues by name, and None for the team."""
        missed = [own.name for own in self.queues if not own.callers(self.model).can_meet(own.targets)]
        return [*missed] if self.model.can_meet(self.joint_targets) else [None, *missed]

    def steady_agents(
        self, first_attempts_per_hour: Floats, aht_s: Floats, guess: Integers | None = None
    ) -> Integers:
        """For each interval's steady state, the fewest agents who meet the team's and the queues' targets.

        Args:
            first_attempts_per_hour: Each interval's calls, without redials.
            aht_s: Each interval's handle time.
            guess: Where the search starts.
        """
        least = self.model.required_agents(first_attempts_per_hour, aht_s, self.joint_targets, guess)
        return agents_for_queues(self.queues, self.model, first_attempts_per_hour, aht_s, least)

    def changed(self, **columns: ArrayLike) -> "TeamInputs":
        """A copy with these `columns` of the intervals replaced."""
        return replace(self, intervals=self.intervals.assign(**columns))

    def in_parts(self, parts: int) -> "TeamInputs":
        """The same calls, with each interval cut into so many equal `parts`."""
        if parts == 1:
            return self
        rows, part = np.divmod(np.arange(len(self.intervals) * parts), parts)
        finer = self.intervals.iloc[rows].reset_index(drop=True)
        finer["interval_start"] += pd.to_timedelta(part * self.interval_s / parts, unit="s")
        finer["calls"] = self.column("calls")[rows] / parts
        along = self.ramp[rows] * ((part + 0.5) / parts - 0.5)
        finer["first_attempts"] = (self.column("first_attempts")[rows] + along) / parts
        queues = tuple(queue.rows(rows) for queue in self.queues)
        return replace(self, intervals=finer, interval_s=self.interval_s / parts, queues=queues)


class RosterLoad:
    """The calls that a roster would face, with redials and carry-over, in each scenario of the load.

    Both depend a little on the roster. They are held fixed while nearby rosters are tried.
    """

    def __init__(self, inputs: TeamInputs, agents: ArrayLike, abandoning: Floats) -> None:
        self._inputs, self._aht_s = inputs, inputs.column("aht_s")
        first_attempts = inputs.column("first_attempts")
        # The model adds the redials that meet the queue which their caller left. Later ones are added here.
        self._model = inputs.model.with_instant_redials(
            np.average(self._aht_s, weights=first_attempts + 1e-9)
        )
        instant, every = self._model.redial_probability, inputs.model.redial_probability
        self._calls = first_attempts * (1 - instant * abandoning) / (1 - every * abandoning)
        work = IntervalCalls(inputs.start_s, self._calls, self._aht_s, inputs.interval_s)
        self._phases: Phases = phases(self._model, work, np.asarray(agents, float), overtime=True)
        self._factors, self._chances = _scenarios(inputs.load_cv, work.calls_per_hour * self._aht_s / 3600)

    def tally(self, agents: ArrayLike, rows: Any = slice(None), load: Floats | float = 1.0) -> Tally:
        """Expected outcomes in the intervals `rows`, with their `agents` and `load` times the calls."""
        return self._tally(self._model, None, agents, rows, load)

    def queue_tally(self, queue: QueueInputs, agents: ArrayLike) -> Tally:
        """The same for one `queue`, in every interval."""
        return self._tally(self._model, queue, agents, slice(None), 1)

    def scorecard(
        self,
        agents: ArrayLike,
        rows: Any = slice(None),
        load: Floats | float = 1.0,
        known: Tally | None = None,
    ) -> Scorecard:
        """`tally` for every set of targets, as a search sees it. The team's own may be `known` already."""
        counts = [
            known
            if known and model is self._model and not queue
            else self._tally(model, queue, agents, rows, load)
            for model, queue in self._goals
        ]
        return Scorecard(self.targets, np.array([tally.counts for tally in counts]))

    @property
    def targets(self) -> tuple[Targets, ...]:
        """The team's targets, then each queue's."""
        return (self._inputs.joint_targets, *(queue.targets for queue in self._inputs.queues))

    @cached_property
    def _goals(self) -> list[tuple[ServiceModel, QueueInputs | None]]:
        of_queues = [(queue.for_search(self._model), queue) for queue in self._inputs.queues]
        return [(self._model.for_search(self._inputs.joint_targets), None), *of_queues]

    def _tally(
        self,
        model: ServiceModel,
        queue: QueueInputs | None,
        agents: ArrayLike,
        rows: Any,
        load: Floats | float,
    ) -> Tally:
        factors, on_duty = (self._factors[:, rows] * load)[:, None], np.asarray(agents, float)
        rates, calls = factors * self._phases.calls_per_hour[:, rows], factors * self._calls[rows]
        if queue is None:
            service = model.performance(rates, self._aht_s[rows], on_duty)
        else:
            service = queue.rows(rows).performance(model, rates, self._aht_s[rows], on_duty)
            calls = calls * queue.share[rows]
        # Without hang-ups an overloaded scenario has no steady state, but it does not last for ever either.
        longest_wait_s = max(3600, 5 * ((queue or self._inputs).targets.asa_s or 0))
        weights = self._chances[:, None, None] * self._phases.shares
        return Tally.of(
            service, calls / (1 - model.redial_probability * service.sl7), on_duty, weights, longest_wait_s
        )


def steady_abandonment(inputs: TeamInputs, agents: ArrayLike) -> Floats:
    """A first guess at the share who hang up, which sets the redials."""
    if not inputs.model.redial_probability:
        return np.zeros(len(inputs.intervals))
    rate = inputs.column("first_attempts") * 3600 / inputs.interval_s
    return replace(inputs.model, priority_shares=()).performance(rate, inputs.column("aht_s"), agents).sl7


def abandonment(tally: Tally) -> Floats:
    return np.nan_to_num(tally.measure("sl7"))


def settled(
    inputs: TeamInputs, agents: ArrayLike, abandoning: Floats | None = None
) -> tuple[RosterLoad, Tally]:
    """The load and its outcomes once redials and abandonment agree, starting from the guess `abandoning`."""
    abandoning = steady_abandonment(inputs, agents) if abandoning is None else abandoning
    for _ in range(_MAX_REDIAL_ROUNDS):
        load = RosterLoad(inputs, agents, abandoning)
        tally = load.tally(agents)
        guessed, abandoning = abandoning, abandonment(tally)
        if inputs.model.redial_probability * np.abs(abandoning - guessed).max(initial=0) < _SETTLED:
            break
    return load, tally


def agents_by_part(inputs: TeamInputs, agents: ArrayLike) -> Floats:
    """A row for each interval, with as few equal parts as show every change in the `agents`."""
    given, count = checked("agents", agents, minimum=0), len(inputs.intervals)
    if given.size == 1:
        return np.full((count, 1), given.item())
    if not given.size or given.size % count:
        raise InputError(f"Give one number of agents, or as many for each of the {count} intervals.")
    parts = given.reshape(count, -1)
    changes = np.flatnonzero(np.diff(parts).any(axis=0)) + 1
    return parts[:, :: np.gcd.reduce([parts.shape[1], *changes])]


def expected_tallies(inputs: TeamInputs, agents: ArrayLike, *, for_search: bool = False) -> Scorecard:
    """The expected counts by interval, for the team and for each queue with its own targets.

    A search sees targets that are out of reach as `ServiceModel.for_search` says.
    """
    by_part = agents_by_part(inputs, agents)
    finer, on_duty, parts = inputs.in_parts(by_part.shape[1]), by_part.ravel(), by_part.shape[1]
    load, tally = settled(finer, on_duty)
    if for_search:
        card = load.scorecard(on_duty, known=tally)
    else:
        tallies = [tally, *(load.queue_tally(queue, on_duty) for queue in finer.queues)]
        card = Scorecard(load.targets, np.array([each.counts for each in tallies]))
    return card.by(np.arange(len(on_duty)) // parts)


def expected_service(inputs: TeamInputs, agents: ArrayLike, *, queue: str | None = None) -> pd.DataFrame:
    """The service that a roster should give, with its redials and the forecast's uncertainty.

    Staffing, shifts, what-ifs and the report all quote this figure.

    Args:
        inputs: The team's forecast and model.
        agents: Agents on the phones: one number, one for each interval, or one for each of its equal parts.
        queue: A queue with targets of its own, to count only its calls, against its own threshold.

    Returns:
        For each interval: the calls `offered`, `sl1` to `sl7`, `asa_s` and `occupancy`.
    """
    wanted = tuple(own for own in inputs.queues if own.name == queue)
    if queue is not None and not wanted:
        raise InputError(f"The queue {queue!r} has no targets of its own. Set them under [targets.queues].")
    _, tally = expected_tallies(replace(inputs, queues=wanted), agents).goals()[-1]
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
