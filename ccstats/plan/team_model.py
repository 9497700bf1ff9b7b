"""All that is known of one team. Backtests, plans and calculators read it, and none changes it."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ccstats import WHOLE_CENTRE
from ccstats.estimate import Estimate
from ccstats.estimate.agents.own_handle_times import Learning
from ccstats.notes import Note
from ccstats.queueing import CallFlow, Exponential, NoAbandonment, Patience, Targets
from ccstats.queueing.patience import Floats
from ccstats.queueing.staffing import Integers
from ccstats.queueing.targets import QueueTargets
from ccstats.text_table import html_table, text_table

from . import team_summary
from .outlook import TeamInputs
from .queue_inputs import QueueInputs
from .service_model import Calibration, ServiceModel

FORECAST_COLUMNS = ["interval_start", "day", "calls", "first_attempts", "upper", "aht_s"]
FORECAST_COLUMNS += ["day_cv", "interval_cv", "aht_cv"]
_UNKNOWN = Estimate(None, reason="it was not estimated")
# A forecast of fewer calls is rounding error, and must not call an agent in.
_MIN_CALLS = 0.001


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TeamModel:
    """A team's demand, callers, handle times and calibration, with where each came from. Print it to read it.

    An `Estimate` without a value says why in its `reason`, and plans then take the textbook value.

    Attributes:
        name: The team, or the queue that is taken as a team.
        forecast: Next week's open intervals in time order, with the columns of the table `team_forecast`.
        interval_s: The length of those intervals in seconds.
        targets: What good service means.
        tau_s: The wait in seconds that service levels count up to.
        short_s: The longest wait in seconds of a short abandon.
        queue_targets: The targets and threshold of each queue that has its own.
        aht_s: The mean handle time in seconds, as logged.
        handle_cv: The standard deviation of single handle times over their mean.
        unlogged_wrap_s: Seconds for each call in which an agent is busy, but which the log's handle time
            leaves out: wrap-up and ringing.
        unlogged_reason: Why that has no wrap-up in it, if the log could not show any.
        duty_source: How agents on duty are known: events, counts, inferred, or None.
        agent_factors: Each agent's own handle time over the team's.
        learning: How much longer new agents' calls take, and for how long.
        shrinkage: The measured share of time off the phones. Plans take the configured one, since
            this one includes the breaks that shifts list.
        duty_is_roster: Whether past agents on duty are those of a roster, which counts the absent too.
        call_flow: The greeting, the ringing, and exits such as a time-out.
        priorities: The queues' levels of priority. The highest goes first, and one that is not listed is 0.
        priority_shares: The share of the calls at each level, the highest first; empty without priority.
        patience: How long callers will wait; None if unknown.
        patience_cv: The relative standard error of the rate at which callers hang up.
        patience_reason: Why the patience is unknown, or a caveat on it.
        exponential_patience: The exponential law that Erlang A assumes; None if unknown.
        redial_probability: The chance that a caller who hung up rings again.
        redial_delay_s: The mean seconds until then.
        redial_delays: That delay as a mixture: the share and mean seconds of each exponential phase. If
            empty, it is one phase.
        peakedness: First attempts' bursts within an interval, for a model that knows or draws its calls.
        total_peakedness: With the noise between intervals as well, for a model that does neither.
        backtest_choice: The model that past weeks favour: calibrated, measured, erlang_a, erlang_c, or None.
        calibration: The factors that made the backtest's predictions fit.
        backtest_error: The mean absolute error in a day's service level, as a share; None if not scored.
        chance_shift: Standard deviations by which replayed plans met their targets more often than modelled.
        queues: The model of each of the team's queues.
        pools: Each pool's share of the agents on duty; NaN if unknown.
        routes: For each queue, the pools that its calls try, in order.
        sources: For the fields that were not measured: "configured", "what-if", or "refuted" by the log.
        caveats: What else a reader of its plans must be told, such as that the estimates are out of date.

    Example:
        >>> from ccstats.estimate import Estimate
        >>> from ccstats.plan import TeamModel
        >>> from ccstats.queueing import Exponential
        >>> team = TeamModel(name="sales", aht_s=Estimate(180), patience=Exponential(180))
        >>> round(team.service_model.performance(200, team.aht_s.value, 12).sl1, 2)
        0.8
    """

    name: str = WHOLE_CENTRE
    forecast: pd.DataFrame = field(
        default_factory=lambda: pd.DataFrame(columns=FORECAST_COLUMNS, dtype=float)
    )
    interval_s: float = 1800
    targets: Targets = Targets(sl1=0.8)  # noqa: RUF009 (frozen)
    tau_s: float = 20
    short_s: float = 5
    queue_targets: Mapping[str, QueueTargets] = field(default_factory=dict)

    aht_s: Estimate = _UNKNOWN
    handle_cv: Estimate = _UNKNOWN
    unlogged_wrap_s: float = 0
    unlogged_reason: str | None = None
    duty_source: str | None = None
    agent_factors: Mapping[str, Estimate] = field(default_factory=dict)
    learning: Learning = Learning()  # noqa: RUF009 (frozen)
    shrinkage: Estimate = _UNKNOWN
    duty_is_roster: bool = False

    call_flow: CallFlow = CallFlow()  # noqa: RUF009 (frozen)
    priorities: Mapping[str, int] = field(default_factory=dict)
    priority_shares: tuple[float, ...] = ()

    patience: Patience | None = None
    patience_cv: float = 0
    patience_reason: str | None = None
    exponential_patience: Exponential | None = None
    redial_probability: Estimate = _UNKNOWN
    redial_delay_s: Estimate = _UNKNOWN
    redial_delays: tuple[tuple[float, float], ...] = ()
    peakedness: Estimate = _UNKNOWN
    total_peakedness: Estimate = _UNKNOWN

    backtest_choice: str | None = None
    calibration: Calibration = Calibration()  # noqa: RUF009 (frozen)
    backtest_error: float | None = None
    chance_shift: float = 0

    queues: Mapping[str, "TeamModel"] = field(default_factory=dict)
    pools: Mapping[str, float] = field(default_factory=dict)
    routes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    sources: Mapping[str, str] = field(default_factory=dict)
    caveats: tuple[Note, ...] = ()

    @property
    def redial_phases(self) -> tuple[tuple[float, float], ...]:
        """`redial_delays`, or else one phase of the mean delay; empty if that is unknown too."""
        mean_s = self.redial_delay_s.value
        return self.redial_delays or (((1.0, mean_s),) if mean_s else ())

    @cached_property
    def candidates(self) -> dict[str, ServiceModel]:
        """The models that compete in the backtest, the preferred first."""
        base = ServiceModel(
            redial_probability=self.redial_probability.or_else(0), tau_s=self.tau_s, short_s=self.short_s
        )
        measured = replace(
            base,
            patience=self.patience or NoAbandonment(),
            peakedness=self.peakedness.or_else(1),
            call_flow=self.call_flow,
            redial_delays=self.redial_phases,
            priority_shares=self.priority_shares,
        )
        textbook = replace(base, carries_over=False)
        models = {
            "calibrated": replace(measured, calibration=self._trusted_calibration(measured)),
            "measured": measured,
        }
        if self.exponential_patience is not None:
            models["erlang_a"] = replace(textbook, patience=self.exponential_patience)
        return {**models, "erlang_c": textbook}

    def _trusted_calibration(self, measured: ServiceModel) -> Calibration:
        """The calibration, less what it learnt from quick redials, of which a staffed week will have few."""
        calls, first = self.forecast[["calls", "first_attempts"]].sum()
        if not (calls > first and measured.redial_probability and self.aht_s.value):
            return self.calibration
        quick = (
            measured.with_instant_redials(self.aht_s.value).redial_probability / measured.redial_probability
        )
        return self.calibration.less_quick_redials(quick * (1 - first / calls))

    @cached_property
    def model_name(self) -> str:
        """The candidate that plans use: the backtest's, unless that cannot keep a limit on abandonment."""
        if self.backtest_choice == "erlang_c" and self.patience is not None:
            if any(own.targets.sl7 for own in self.queue_targets.values()):
                return "measured"
            if self.targets.sl7:
                return "erlang_c" if self._erlang_c_needs_more_agents() else "measured"
        return self.backtest_choice or "measured"

    def _erlang_c_needs_more_agents(self) -> bool:
        """Nobody hangs up in Erlang C, so it may stay only if its other targets are the stricter ones."""
        load = self.demand[["first_attempts", "aht_s"]].to_numpy(float) * [3600 / self.interval_s, 1]
        if self.targets.limits().keys() <= {"sl7", "occupancy"} or not len(load) or np.isnan(load).any():
            return False
        erlang_c, measured = (
            self.candidates[name].required_agents(load[:, 0], load[:, 1], self.targets).sum()
            for name in ("erlang_c", "measured")
        )
        return bool(erlang_c >= measured)

    @property
    def service_model(self) -> ServiceModel:
        """The formulas that plans use, with this team's figures in them."""
        return self.candidates[self.model_name]

    @cached_property
    def demand(self) -> pd.DataFrame:
        """The forecast as plans take it: `aht_s` has the unlogged time, and `day_cv` is the error in load.

        The errors leave out what past redials added, since a plan adds the redials that it would cause.
        """
        rows = self.forecast.reset_index(drop=True)
        logged_s = rows["aht_s"].astype(float).fillna(self.aht_s.value or np.nan)
        rows["aht_s"] = (logged_s + self.unlogged_wrap_s).clip(lower=1)
        for cv in ("day_cv", "interval_cv"):
            if f"redial_{cv}" in rows:
                rows[cv] = np.sqrt(
                    (rows[cv] ** 2 - rows[f"redial_{cv}"].astype(float).fillna(0) ** 2).clip(lower=0)
                )
        rows["day_cv"] = np.hypot(rows["day_cv"], rows["aht_cv"].fillna(0))
        rows.loc[rows["calls"] < _MIN_CALLS, ["calls", "first_attempts"]] = 0
        return rows[["interval_start", "day", "calls", "first_attempts", "aht_s", "day_cv", "interval_cv"]]

    @cached_property
    def inputs(self) -> TeamInputs:
        """The team as `plan_staffing` and `expected_service` take it."""
        return TeamInputs(
            intervals=self.demand,
            interval_s=self.interval_s,
            model=self.service_model,
            targets=self.targets,
            handle_cv=self.handle_cv.or_else(1),
            patience_cv=self.patience_cv,
            model_error=self.backtest_error or 0,
            chance_shift=self.chance_shift,
            # A calibration has already taken in what ramps within intervals do.
            smooth=self.model_name != "calibrated",
            queues=tuple(self.queue_inputs(name) for name in self.queue_targets if name in self.queues),
            queues_only=self.has_only_queue_targets,
        )

    @property
    def has_only_queue_targets(self) -> bool:
        """Whether only its queues' own targets count: each has them, and it is not the whole centre."""
        return (
            self.name != WHOLE_CENTRE
            and bool(self.queues)
            and self.queues.keys() <= self.queue_targets.keys()
        )

    @property
    def limits_abandonment(self) -> bool:
        """Whether the team or one of its queues has a target for hang-ups."""
        return bool(self.targets.sl7) or any(own.targets.sl7 for own in self.queue_targets.values())

    @cached_property
    def queue_shares(self) -> dict[str, Floats]:
        """Each queue's share of the calls in each interval. Where none is forecast, it is the week's."""
        starts, calls = self.demand["interval_start"], np.zeros((len(self.queues), len(self.demand)))
        for own, queue in zip(calls, self.queues.values(), strict=True):
            if len(queue.forecast):
                own[:] = (
                    queue.forecast.set_index("interval_start")["first_attempts"].reindex(starts).fillna(0)
                )
        week = [queue.forecast["first_attempts"].sum() + 1e-9 for queue in self.queues.values()]
        calls[:, ~calls.any(axis=0)] = np.reshape(week, (-1, 1))
        return dict(zip(self.queues, calls / calls.sum(axis=0), strict=True))

    def queue_inputs(self, name: str) -> QueueInputs:
        """The queue `name` within its team. What it does not have of its own, it has from the team."""
        shares = np.array([*self.queue_shares.values()])
        own = self.queue_targets.get(name, QueueTargets(self.targets, self.tau_s))
        # Erlang A and C take all callers to be alike.
        queue = self.queues[name] if self.service_model.carries_over else TeamModel()
        above = np.array([self.priorities.get(queue, 0) for queue in self.queues]) - self.priorities.get(
            name, 0
        )
        return QueueInputs(
            name=name,
            targets=own.targets,
            tau_s=own.tau_s,
            share=self.queue_shares[name],
            level=shares[above == 0].sum(axis=0),
            ahead=shares[above > 0].sum(axis=0),
            patience=queue.patience if self.patience else None,
            exits=None if queue.call_flow == CallFlow() else queue.call_flow.exits,
        )

    def needed_agents(self, calls_per_hour: Floats, aht_s: Floats, interval_s: float) -> Integers:
        """The agents that past intervals of `interval_s` seconds needed, given their calls and handle time.

        The queues are taken to have had next week's shares of the calls.

        Args:
            calls_per_hour: Each interval's calls, with redials.
            aht_s: Each interval's handle time.
            interval_s: The intervals' length.
        """
        week = self.demand["first_attempts"].to_numpy(float) + 1e-9
        queues = tuple(queue.on_average(week, len(aht_s)) for queue in self.inputs.queues if len(week))
        model = self.service_model.given_totals(self.aht_s.or_else(1), interval_s)
        past = replace(
            self.inputs, model=model, queues=queues, queues_only=self.inputs.queues_only and bool(queues)
        )
        return past.steady_agents(calls_per_hour, aht_s)

    @property
    def no_plan_reason(self) -> Note | None:
        """Why next week cannot be planned; None if it can."""
        if self.demand.empty:
            return Note("no_forecast", "the coming week is closed, or the data is too short to forecast it")
        if self.interval_s >= 86400:
            remedy = "set opening_hours or day_shape under [forecast]"
            return Note("daily_totals", f"daily totals do not show when in the day calls come: {remedy}")
        if self.demand["aht_s"].isna().any():
            return Note(
                "no_handle_times", "the data has no handle times: set aht_s under [staffing], or export them"
            )
        nobody_hangs_up = self.service_model.patience.share_never_leaving == 1
        goals = (
            [own.targets for own in self.queue_targets.values()]
            if self.has_only_queue_targets
            else [self.targets]
        )
        if nobody_hangs_up and all(goal.limits().keys() <= {"sl7", "occupancy"} for goal in goals):
            remedy = "set it under [staffing]"
            if self.sources.get("patience") == "refuted":
                remedy = "too few hung up for the configured one to be true, so add a service-level target"
            return Note("no_patience", f"a limit on abandonment needs the callers' patience: {remedy}")
        return None

    @property
    def notes(self) -> tuple[Note, ...]:
        """What the reader of a plan should know: each fallback taken, and each reason for care."""
        return (*self.caveats, *team_summary.fallbacks(self), *team_summary.cautions(self))

    def with_priorities(self, levels: Mapping[str, int]) -> "TeamModel":
        """The team with its queues at these `levels`, or at 0, and each level's share of the forecast."""
        calls: dict[int, float] = defaultdict(float)
        for name, queue in self.queues.items():
            # Without a forecast, as in a closed week, the queues count alike.
            calls[levels.get(name, 0)] += queue.forecast["first_attempts"].sum() + 1e-9
        if len(calls) < 2:
            return self
        return replace(
            self,
            priorities={name: levels[name] for name in self.queues if levels.get(name)},
            priority_shares=tuple(
                float(calls[level] / sum(calls.values())) for level in sorted(calls, reverse=True)
            ),
        )

    def with_unlogged_time(self, logged_s: Estimate) -> Estimate:
        """The handle time `logged_s`, with the unlogged time added and named in its reason."""
        if logged_s.value is None or self.unlogged_wrap_s < 0.5:
            return logged_s
        added = f"includes {self.unlogged_wrap_s:.0f} s of wrap-up that the log omits"
        reason = "; ".join(filter(None, [logged_s.reason, added]))
        return Estimate(logged_s.value + self.unlogged_wrap_s, reason=reason)

    def __repr__(self) -> str:
        table = text_table(team_summary.HEADER, team_summary.rows(self))
        return "\n".join([team_summary.heading(self), table, *self.notes])

    def _repr_html_(self) -> str:
        rows = team_summary.rows(self)
        return html_table(team_summary.HEADER, rows, title=team_summary.heading(self), notes=self.notes)
