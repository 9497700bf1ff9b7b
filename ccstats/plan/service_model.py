"""The model of one team's service, which the backtest scores and plans use."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ccstats.queueing import CallFlow, NoAbandonment, Patience, Performance, Targets
from ccstats.queueing.measures import slack, with_slope
from ccstats.queueing.patience import Floats
from ccstats.queueing.single_queue import Queues, checked_queues, evaluate, in_shape
from ccstats.queueing.staffing import Integers, least_enough
from ccstats.queueing.team_queue import TeamQueue

# The share of the theoretical gain from known totals that leaves predictions of simulated queues unbiased.
_REALISED = 0.7
# A queue keeps its length for about this many handle times. Tuned on simulated teams of 8 to 106 agents
# with service levels of 82 to 89%, where it leaves an error of half a point at most.
_MEMORY = 0.6
# Targets that leave less slack than this with an agent free for every call would take absurdly many.
_MIN_SLACK = 0.05
# Quick redials begin to distort a calibration at the first of these shares of the calls, and do so fully at
# the second: each log factor within these bounds. Tuned on simulated crises of 4 to 30 agents.
_QUICK_REDIALS = (0.03, 0.1)
_DUE_TO_REDIALS = ([-0.04, -0.2, -0.1, -0.12], [0, 0.05, 0.1, 0.12])


@dataclass(frozen=True)
class Calibration:
    """The factors that made earlier predictions fit; 1 is none.

    Attributes:
        load_factor: On handle time.
        variability_factor: On peakedness. It also absorbs the variability of handle times, and of agents
            within an interval.
        slope_factor: On the log-odds that an answered call was answered in time. Below 1, some calls are
            quick in a busy interval and some slow in a quiet one, as with skills or missed rings.
        odds_factor: On those odds, after the slope. It moves the service level and leaves hang-ups alone,
            as the order of service does.
    """

    load_factor: float = 1.0
    variability_factor: float = 1.0
    slope_factor: float = 1.0
    odds_factor: float = 1.0

    @property
    def moves_answers(self) -> bool:
        """Whether it moves answered calls across the threshold."""
        return (self.slope_factor, self.odds_factor) != (1, 1)

    def less_quick_redials(self, share: float) -> "Calibration":
        """Each factor moved towards 1 by as much as it could be due to this `share` of quick redials."""
        if share <= _QUICK_REDIALS[0]:
            return self
        logs, weight = np.log([*vars(self).values()]), np.interp(share, _QUICK_REDIALS, [0, 1])
        return Calibration(*np.exp(logs - weight * logs.clip(*_DUE_TO_REDIALS)).tolist())

    def in_time(self, sl4: Floats) -> Floats:
        """The calibrated share of answered calls that were in time, from the formulas' `sl4`."""
        return np.asarray(with_slope(sl4, self.slope_factor, self.odds_factor))


@dataclass(frozen=True, kw_only=True)
class ServiceModel:
    """M/M/s+G with peakedness, redials, a call flow, priority and a calibration. The defaults give Erlang C.

    Attributes:
        patience: How long callers will wait.
        peakedness: 1 for Poisson arrivals, more if they come in bursts.
        redial_probability: The chance that a caller who hung up rings again.
        calibration: The backtest's corrections.
        carries_over: Whether calls in progress and in the queue pass from one interval to the next.
        explained_share: The share of the variability that known totals explain; see `given_totals`.
        tau_s: The wait in seconds that service levels count up to.
        short_s: The longest wait in seconds of a short abandon.
        call_flow: The greeting, ringing and exits. Handle times include the ringing.
        redial_delays: The delay of a redial, as the share and mean seconds of each exponential phase. If
            empty, redials come long after the queue that caused them.
        priority_shares: The share of the calls at each level of priority, the first served first. If empty,
            calls are answered in order of arrival.
    """

    patience: Patience = NoAbandonment()  # noqa: RUF009 (frozen)
    peakedness: float = 1.0
    redial_probability: float = 0.0
    calibration: Calibration = Calibration()
    carries_over: bool = True
    explained_share: float = 0.0
    tau_s: float = 20.0
    short_s: float = 5.0
    call_flow: CallFlow = CallFlow()  # noqa: RUF009 (frozen)
    redial_delays: tuple[tuple[float, float], ...] = ()
    priority_shares: tuple[float, ...] = ()

    @property
    def load_factor(self) -> float:
        """The calibration's factor on handle time."""
        return self.calibration.load_factor

    @property
    def calibrated_peakedness(self) -> float:
        """The peakedness that goes into the formulas."""
        return self.peakedness * (self.calibration.variability_factor - self.explained_share)

    def performance(
        self, first_attempts_per_hour: ArrayLike, aht_s: ArrayLike, agents: ArrayLike
    ) -> Performance:
        """The steady state with `first_attempts_per_hour`, a handle time of `aht_s` seconds and `agents`."""
        queues, shape = self._queues(first_attempts_per_hour, aht_s, agents)
        queue = self._team_queue(queues)
        if self.call_flow == CallFlow() and not queue.instant_redials and len(self.priority_shares) < 2:
            return self._calibrated(evaluate(queues, self.patience), shape)
        return self._calibrated(queue.of_all(queues, self.priority_shares), shape)

    def level_performance(
        self,
        first_attempts_per_hour: ArrayLike,
        aht_s: ArrayLike,
        agents: ArrayLike,
        ahead: Floats,
        level: Floats,
        callers: "ServiceModel | None" = None,
    ) -> Performance:
        """The steady state for one level of priority.

        Args:
            first_attempts_per_hour: The rate of the whole team.
            aht_s: Its mean handle time in seconds.
            agents: Its agents.
            ahead: The share of its calls that go first.
            level: The share at this level.
            callers: The model of the calls to count, if their patience or exits are not the team's.
        """
        queues, shape = self._queues(first_attempts_per_hour, aht_s, agents)
        ahead, level = (np.broadcast_to(share, shape).ravel() for share in (ahead, level))
        team, counted = self._team_queue(queues), (callers or self)._team_queue(queues)
        return self._calibrated(team.of_level(queues, ahead, level, counted), shape)

    def _queues(
        self, per_hour: ArrayLike, aht_s: ArrayLike, agents: ArrayLike
    ) -> tuple[Queues, tuple[int, ...]]:
        rest = self.tau_s, self.short_s, self.calibrated_peakedness, self.redial_probability
        return checked_queues(per_hour, self.load_factor * np.asarray(aht_s), agents, *rest)

    def _team_queue(self, queues: Queues) -> TeamQueue:
        aht_s = float(queues.aht_s.mean()) if len(queues.aht_s) else 1
        return TeamQueue(
            patience=self.patience,
            flow=self.call_flow,
            instant_redials=self._instant_redials(aht_s),
            tau_s=self.tau_s,
            short_s=self.short_s,
        )

    def _instant_redials(self, aht_s: float) -> float:
        """The chance that a caller who hangs up is back before the queue has changed much."""
        memory_s = _MEMORY * aht_s
        soon = sum(share * memory_s / (memory_s + mean_s) for share, mean_s in self.redial_delays)
        return self.redial_probability * min(round(soon, 2), 1)

    def _calibrated(self, flat: Performance, shape: tuple[int, ...]) -> Performance:
        service = in_shape(flat, shape)
        return _with_answers_moved(service, self.calibration) if self.calibration.moves_answers else service

    def can_meet(self, targets: Targets) -> bool:
        """Whether enough agents would meet the `targets`. A long greeting or ring may rule it out."""
        if not (self.call_flow.greeting_s or self.call_flow.ring_s):
            return True
        return bool(slack(targets.limits(), vars(self.performance(0, 1, 1))) >= _MIN_SLACK)

    def for_search(self, targets: Targets) -> "ServiceModel":
        """The model to staff by: if `targets` are out of reach, they are applied to the queueing alone."""
        return self if self.can_meet(targets) else self.without_lead_in()

    def without_lead_in(self) -> "ServiceModel":
        """The model in which no greeting or ringing adds to a wait."""
        return replace(self, call_flow=replace(self.call_flow, greeting_s=0, ring_quantiles_s=()))

    def required_agents(
        self, first_attempts_per_hour: Floats, aht_s: Floats, targets: Targets, guess: Integers | None = None
    ) -> Integers:
        """For each interval's `first_attempts_per_hour` and `aht_s`, the fewest agents who meet `targets`.

        It is for the steady state. A `guess` near the answer makes the search quicker.
        """
        model = self.for_search(targets)

        def enough(rows: Integers, agents: Integers) -> Any:
            return targets.met_by(model.performance(first_attempts_per_hour[rows], aht_s[rows], agents))

        erlangs = first_attempts_per_hour * aht_s * self.load_factor / 3600
        stride = np.ceil(np.sqrt(erlangs) / 4 if guess is None else np.ones(len(erlangs)))
        start = np.where(erlangs > 0, np.ceil(erlangs + 1) if guess is None else np.maximum(guess, 1), 0)
        return least_enough(enough, start.astype(np.int64), stride.astype(np.int64))

    def uncalibrated(self) -> "ServiceModel":
        """The same model without the backtest's corrections."""
        return replace(self, calibration=Calibration())

    def without_redials(self) -> "ServiceModel":
        """The model for calls that already include their redials."""
        return replace(self, redial_probability=0.0)

    def with_instant_redials(self, aht_s: float) -> "ServiceModel":
        """The model for calls that include the later redials, with handle times of about `aht_s` seconds."""
        chance = self._instant_redials(self.load_factor * aht_s)
        return replace(self, redial_probability=chance, redial_delays=((1.0, 0.0),))

    def given_totals(self, aht_s: float, interval_s: float) -> "ServiceModel":
        """The model for past intervals of `interval_s` seconds, whose calls and mean handle time are known.

        The formulas allow for chance in both totals, so they overstate the variability once these are known.
        A queue remembers about one handle time (`aht_s`) of its past: the shorter an interval is beside that,
        the more of the variability its totals explain. Erlang A and C are left as the textbooks have them.
        """
        if not self.carries_over:
            return self.without_redials()
        memory = aht_s / interval_s
        explained = _REALISED * 2 * memory * (1 + memory * np.expm1(-1 / memory))
        return replace(self.without_redials(), explained_share=min(explained, 0.5))


def _with_answers_moved(service: Performance, calibration: Calibration) -> Performance:
    """Move answered calls across tau_s as the calibration says. Every service level follows."""
    in_time = calibration.in_time(service.sl4)[()]
    ratio = in_time / np.maximum(service.sl4, 1e-300)
    gained = service.sl1 * (ratio - 1)
    return replace(
        service,
        sl1=service.sl1 * ratio,
        sl2=service.sl2 * ratio,
        sl3=service.sl3 * ratio,
        sl4=in_time,
        sl5=service.sl5 + gained,
        sl6=service.sl6 + gained,
    )
