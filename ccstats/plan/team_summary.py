"""A team's model in words: its figures with their sources, and the notes that go with its plans."""

import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ccstats.estimate import Estimate
from ccstats.notes import Flag, Note

if TYPE_CHECKING:
    from .team_model import TeamModel

HEADER = ("input", "value", "source")
_NOTABLE_LOAD_FACTOR = 1.1
_NOTABLE_ERROR = 0.08
_NOTABLE_CALIBRATION = 0.05
_NOTABLE_SPREAD = 0.05
_NOTABLE_SHRINKAGE = 0.03


def heading(team: "TeamModel") -> str:
    return f"Team {team.name}" + (f" (queues: {', '.join(team.queues)})" if team.queues else "")


def rows(team: "TeamModel") -> list[tuple[str, str, str]]:
    def row(label: str, field: str, form: str, unknown: str) -> tuple[str, str, str]:
        found: Estimate = getattr(team, field)
        if found.value is None:
            return label, unknown, "not in the data"
        margin = f" ± {form.format(found.upper - found.value)}" if found.upper else ""
        return label, form.format(found.value) + margin, team.sources.get(field, "measured")

    factors = ", ".join(
        f"{name.partition('_')[0]} {each:.2f}"
        for name, each in vars(team.candidates["calibrated"].calibration).items()
    )
    error = f"{100 * team.backtest_error:.1f} points" if team.backtest_error else "unknown"
    backtest = "backtest" if team.backtest_choice else "no backtest"
    return [
        ("calls next week", f"{team.forecast['calls'].sum():,.0f}", team.sources.get("forecast", "forecast")),
        row("handle time", "aht_s", "{:.0f} s", "unknown"),
        ("unlogged time per call", f"{team.unlogged_wrap_s:.0f} s", _duty_source(team)),
        *_call_flow_rows(team),
        *_priority_rows(team),
        *_agent_rows(team),
        *([row("shrinkage", "shrinkage", "{:.0%}", "")] if team.shrinkage.value is not None else []),
        _patience_row(team),
        row("redials after hanging up", "redial_probability", "{:.0%}", "unknown"),
        row("delay of a redial", "redial_delay_s", "{:.0f} s", "unknown"),
        row("peakedness", "peakedness", "{:.2f}", "taken as 1"),
        ("model", team.model_name, backtest),
        ("calibration", factors, backtest),
        ("error in a day's service level", error, backtest),
    ]


def _duty_source(team: "TeamModel") -> str:
    words = {None: "not in the data", "events": "log-ins", "counts": "interval counts"}
    return words.get(team.duty_source, str(team.duty_source))


def _call_flow_rows(team: "TeamModel") -> Iterator[tuple[str, str, str]]:
    """Only what the team has: most have no greeting or no exit."""
    flow, source = team.call_flow, team.sources.get("call_flow", "measured")
    if flow.ring_s:
        yield "of which ringing", f"{flow.ring_s:.0f} s", source
    if flow.greeting_s:
        yield "greeting", f"{flow.greeting_s:.0f} s", source
    if flow.exits:
        shown = [f"{each.share:.0%} at {each.after_s:.0f} s" for each in flow.exits]
        yield (
            "waiting calls diverted",
            ", ".join(shown if len(shown) <= 3 else [shown[0], "...", shown[-1]]),
            "measured",
        )


def _priority_rows(team: "TeamModel") -> Iterator[tuple[str, str, str]]:
    if team.priorities:
        levels = {name: team.priorities.get(name, 0) for name in team.queues}
        groups = [
            ", ".join(name for name in levels if levels[name] == level)
            for level in sorted(set(levels.values()), reverse=True)
        ]
        yield "priority", textwrap.shorten(" before ".join(groups), 60, placeholder=" ..."), "measured"


def _agent_rows(team: "TeamModel") -> Iterator[tuple[str, str, str]]:
    """Only where agents differ, or new ones are slower."""
    factors = [each.value for each in team.agent_factors.values() if each.value is not None]
    low, high = np.quantile(factors or [1], [0.1, 0.9])
    if high - low >= _NOTABLE_SPREAD:
        yield "agents' own handle times", f"{low - 1:+.0%} to {high - 1:+.0%} for 8 in 10", "measured"
    if weeks := team.learning.half_life_weeks:
        longer = f"{team.learning.excess.or_else(0):+.0%}, halved every {weeks:.1f} weeks"
        yield "new agents' handle times", longer, "measured"


def _patience_row(team: "TeamModel") -> tuple[str, str, str]:
    if team.patience is None:
        return "patience", "taken as endless", "not in the data"
    gone = 1 - float(team.patience.survival(60))
    return "patience", f"{gone:.0%} give up within a minute", team.sources.get("patience", "measured")


def fallbacks(team: "TeamModel") -> Iterator[Note]:
    """One note for each input that the team's own calls did not give."""
    if team.patience is None:
        yield Note(
            "patience_unknown",
            f"Callers are assumed never to hang up, which errs towards more agents: {team.patience_reason}.",
        )
    elif team.patience_reason:
        yield Note("patience_source", f"Patience: {team.patience_reason}.")
    if team.aht_s.value and team.aht_s.reason:
        yield Note("handle_time_source", f"Handle time: {team.aht_s.reason}.")
    if team.unlogged_reason:
        yield Note(
            "unlogged_time_unknown",
            f"Unlogged wrap-up is left out, which errs towards fewer agents: {team.unlogged_reason}.",
        )
    if team.peakedness.value is None:
        yield Note(
            "peakedness_unknown",
            f"Calls are assumed to arrive at random within an interval: {team.peakedness.reason}.",
        )
    if team.redial_probability.value is None:
        yield Note(
            "redials_unknown",
            f"Redials are staffed for like any other call: {team.redial_probability.reason}.",
        )


def cautions(team: "TeamModel") -> Iterator[Note]:
    """The reasons to take the team's plan with care."""
    model = team.service_model
    if not team.no_plan_reason:
        yield from _own_targets(team)
        yield from _out_of_reach(team)
        yield from _large_calibration(team)
    if team.backtest_error is None:
        yield Note("no_backtest", "No backtest has checked this model against the team's own service levels.")
    elif team.backtest_error > _NOTABLE_ERROR:
        yield Note(
            "large_backtest_error",
            f"The model missed past days' service levels by {100 * team.backtest_error:.0f} points "
            "on average, so take this plan as a rough guide.",
        )
    if team.backtest_choice == "erlang_c" and team.limits_abandonment and team.patience is not None:
        outcome = "the limit on abandonment needs a model with the callers' patience, so the plan uses one"
        if team.model_name == "erlang_c":
            outcome = "its agents keep the limit on abandonment on the whole, if not in every interval"
        text = f"Past weeks favour Erlang C, in which nobody hangs up; {outcome}."
        yield Note("erlang_c_and_abandonment", text)
    elif team.limits_abandonment and model.patience.share_never_leaving == 1:
        yield Note(
            "abandonment_unchecked", "Without the callers' patience, the limit on abandonment is not checked."
        )
    if model.load_factor > _NOTABLE_LOAD_FACTOR and team.duty_source != "inferred":
        yield Note(
            "time_off_the_phones",
            f"Past service suggests that {1 - 1 / model.load_factor:.0%} of the time on duty "
            "was not spent on the phones. The plan allows for that, so leave it out of shrinkage.",
        )


def shrinkage_note(team: "TeamModel", allowed: float) -> Note | None:
    """What to say of a plan that has `allowed` this shrinkage, given the measured one."""
    measured, load_factor = team.shrinkage.value, team.service_model.calibration.load_factor
    if measured and team.duty_is_roster and load_factor > 1:
        # A calibration against the roster has taken in its absence, which must not be added twice.
        allowed = 1 - (1 - allowed) / load_factor
    if measured is not None and measured >= allowed + _NOTABLE_SHRINKAGE:
        return Note(
            "shrinkage_below_measured",
            f"Agents were off the phones for {measured:.0%} of their time, and the plan allows for "
            f"{allowed:.0%}. Unless shifts list the rest as breaks, raise shrinkage under [staffing].",
        )
    if allowed:
        return None
    return Note(
        "no_shrinkage",
        "No shrinkage is set, so training, absence and breaks that no shift lists "
        "come on top of these agents.",
    )


def _own_targets(team: "TeamModel") -> Iterator[Note]:
    if team.has_only_queue_targets:
        yield Note(
            "queue_targets_only",
            "Every queue of the team has its own targets, so the plan meets those instead of the centre's.",
        )
    elif names := [f"“{name}”" for name in team.queue_targets]:
        whose = ", ".join(names) if len(names) <= 3 else f"{len(names)} queues"
        yield Note("queue_targets", f"The plan is also for the own targets of {whose}.")


def _out_of_reach(team: "TeamModel") -> Iterator[Note]:
    flow = team.service_model.call_flow
    for queue in team.inputs.out_of_reach:
        whose = "the target" if queue is None else f"the target of “{queue}”"
        yield Flag(
            "target_out_of_reach",
            f"No number of agents meets {whose}, since the greeting and ringing alone take "
            f"{flow.greeting_s + flow.ring_s:.0f} seconds; the plan meets it for the time in the queue only.",
        )


def _large_calibration(team: "TeamModel") -> Iterator[Note]:
    """What the calibration does to the service level of a typical interval, staffed for the targets."""
    model, calls = team.service_model, team.inputs.column("first_attempts")
    if model == model.uncalibrated() or not calls.any():
        return
    typical = calls * 3600 / team.interval_s, team.inputs.column("aht_s")
    rate, aht_s = np.average(typical, axis=1, weights=calls)[:, None]
    agents = model.required_agents(rate, aht_s, team.targets)
    after, before = (
        each.performance(rate, aht_s, agents).sl1.item() for each in (model, model.uncalibrated())
    )
    if abs(after - before) >= _NOTABLE_CALIBRATION:
        yield Flag(
            "large_calibration",
            f"Past service was about {100 * abs(after - before):.0f} points "
            f"{'better' if after > before else 'worse'} than what we measured explains, "
            "and the plan assumes that it will be again.",
        )
