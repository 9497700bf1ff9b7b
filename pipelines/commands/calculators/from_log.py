"""Fills a calculator's missing inputs from a workspace, and tells the reader which those were."""

from collections.abc import Callable
from inspect import Signature, signature
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

from ccstats.errors import InputError
from ccstats.queueing import Patience, parse_patience

from ..options import DEFAULT_WORKSPACE, ConfigOption
from .options import AsJson
from .output import show

if TYPE_CHECKING:
    from ccstats.analysis.logged_centre import LoggedCentre


def number(flag: str, text: str) -> Any:
    """An option that may be left to the log."""
    return typer.Option(flag, help=f"{text} With --workspace, it defaults to the log's.")


Calls = Annotated[float | None, number("--calls-per-hour", "Calls offered per hour.")]
FirstAttempts = Annotated[float | None, number("--calls-per-hour", "First attempts per hour.")]
Aht = Annotated[float | None, number("--aht", "Mean handle time in seconds.")]
Agents = Annotated[int | None, number("--agents", "Agents on the phones.")]
Tau = Annotated[float | None, number("--tau", "The wait that service levels count up to; 20 seconds.")]
Short = Annotated[float | None, number("--short", "The longest wait of a short abandon; 5 seconds.")]
AnyPatience = Annotated[
    str | None, number("--patience", "none, exp:MEAN, balk:SHARE,MEAN or hyper:SHARE,MEAN1,MEAN2.")
]
MarkovPatience = Annotated[str | None, number("--patience", "none, exp:MEAN or balk:SHARE,MEAN.")]
Hours = Annotated[int | None, typer.Option("--hours", help="The length of a simulated day at one rate; 8.")]
Profile = Annotated[
    str | None,
    typer.Option("--profile", help="A factor on the calls for each hour of the day, as 0.5,1.2,1."),
]
SimulatedCalls = Annotated[
    int, typer.Option("--simulated-calls", help="The calls to simulate for each policy.")
]
Workspace = Annotated[
    Path | None, typer.Option("--workspace", metavar="DIR", help="Take missing inputs from this workspace.")
]
Queue = Annotated[str | None, typer.Option("--queue", help="With --workspace: the queue.")]
Team = Annotated[str | None, typer.Option("--team", help="With --workspace: the team, if there are several.")]
When = Annotated[
    str | None, typer.Option("--when", help='With --workspace: an hour such as "tue 14", not the busiest.')
]

Answer = tuple[dict[str, Any], str]
"""The figures, and a summary for people."""

_REQUIRED: Any = object()
_FLAGS = {
    "agents_by_hour": "--agents",
    "aht_s": "--aht",
    "fast_aht_s": "--fast-aht",
    "slow_aht_s": "--slow-aht",
}


class Given:
    """A calculator's inputs: the user's if given, else the log's, else a default."""

    def __init__(self, log: "LoggedCentre | None", as_json: bool) -> None:
        self.log, self.as_json = log, as_json
        self.from_log: dict[str, Any] = {}
        self.notes: list[str] = []

    def get(self, name: str, value: Any, default: Any = _REQUIRED, *, source: str | None = None) -> Any:
        """`source` names the method of `LoggedCentre` that measures it, if that is not `name`."""
        if value is not None:
            return value
        found = getattr(self.log, source or name)() if self.log else None
        if found and found.value is not None:
            self.from_log[name] = found.value
            if found.reason:
                self.notes.append(f"{name}: {found.reason}.")
            return found.value
        if default is _REQUIRED:
            why = (
                f": the log cannot tell, since {found.reason}"
                if found
                else ", or a --workspace to take it from"
            )
            raise InputError(f"Give {_FLAGS.get(name, '--' + name.replace('_', '-'))}{why}.")
        if found:
            self.notes.append(f"{name} is taken as {default}, since {found.reason}.")
        return default

    def load(
        self, calls_per_hour: float | None, aht_s: float | None, agents: int | None
    ) -> tuple[float, float, int]:
        return (
            self.get("calls_per_hour", calls_per_hour),
            self.get("aht_s", aht_s),
            self.get("agents", agents),
        )

    def patience(self, text: str | None, *, markov: bool = False, required: bool = False) -> Patience:
        source = "markov_patience" if markov else None
        found = self.get("patience", text, _REQUIRED if required else "none", source=source)
        if isinstance(found, str):
            return parse_patience(found)
        self.from_log["patience"] = _patience_text(found)
        return found

    def tau_s(self, tau_s: float | None) -> float:
        return float(self.get("tau_s", tau_s, 20))

    def first_attempts(self, calls_per_hour: float | None, redial_probability: float) -> float:
        """The user's calls are first attempts already. The log's include redials."""
        return self.without_redials(
            self.get("calls_per_hour", calls_per_hour), calls_per_hour, redial_probability
        )

    def without_redials(self, calls: Any, users_own: float | None, redial_probability: float) -> Any:
        if self.log and users_own is None and redial_probability:
            self.notes.append("The logged calls include redials, which are taken out and then modelled.")
            return calls * (1 - redial_probability * self.log.abandoned_share())
        return calls

    def day(
        self, calls_per_hour: float | None, agents: int | None, profile: str | None, hours: int | None
    ) -> dict[str, Any]:
        """Arguments for simulated days. If the user describes none of it, it is the log's whole day."""
        if profile is not None and hours is not None:
            raise InputError("Give --hours or --profile, not both: a profile has one factor for each hour.")
        if self.log and (calls_per_hour, agents, profile, hours) == (None,) * 4:
            return {name: self.get(f"{name}_by_hour", None) for name in ("calls_per_hour", "agents")}
        try:
            factors = np.array(profile.split(","), dtype=float) if profile is not None else 1
        except ValueError:
            raise InputError(
                f"Cannot read the profile {profile!r}. Write numbers, as in 0.5,1.2,1."
            ) from None
        return {
            "calls_per_hour": factors * self.get("calls_per_hour", calls_per_hour),
            "agents": self.get("agents", agents),
            "hours": 8 if hours is None else hours,
        }

    def answer(self, work: Callable[..., Answer], options: dict[str, Any]) -> None:
        try:
            answer, summary = work(self, **options)
        except InputError as error:
            taken = [
                f"{name} {value:.4g}" for name, value in self.from_log.items() if isinstance(value, Real)
            ]
            raise InputError(f"{error} From the log: {', '.join(taken)}." if taken else str(error)) from None
        if self.log:
            is_as_logged = {"calls_per_hour", "aht_s", "agents"} <= self.from_log.keys()
            notes = [*self.log.notes, *self.notes, *(self.log.misfit() if is_as_logged else [])]
            answer = {**answer, "from_log": self.log.description | self.from_log}
            answer |= {"notes": notes} if self.as_json else {}
            summary = "\n".join([summary, *(f"Note: {note}" for note in notes)])
        show(answer, self.as_json, summary)


def calculator(
    *, whole_team: bool = False, default_team: str | None = None
) -> Callable[[Callable[..., Answer]], Callable[..., None]]:
    """Makes a command of a function whose first argument is a `Given`, adding the options that fill it.

    With `whole_team`, a queue stands for its team. Without a `default_team`, one of several teams must be
    named. Without a workspace, nothing slow is imported.
    """

    def decorate(work: Callable[..., Answer]) -> Callable[..., None]:
        def command(
            *,
            workspace: Workspace = None,
            config: ConfigOption = None,
            queue: Queue = None,
            team: Team = None,
            when: When = None,
            as_json: AsJson = False,
            **options: Any,
        ) -> None:
            if (workspace, queue, team, when) == (None,) * 4:
                Given(None, as_json).answer(work, options)
                return
            from ccstats.analysis.operator import OperatorStudy

            if (queue, team) == (None, None):
                team = default_team
            study = OperatorStudy.as_last_run(workspace or DEFAULT_WORKSPACE, config)
            with study.calculator_inputs(queue=queue, team=team, when=when, whole_team=whole_team) as log:
                Given(log, as_json).answer(work, options)

        _, *own = signature(work).parameters.values()
        *shared, _ = signature(command).parameters.values()
        vars(command)["__signature__"] = Signature([*own, *shared])
        command.__annotations__, command.__doc__ = (
            work.__annotations__ | command.__annotations__,
            work.__doc__,
        )
        return command

    return decorate


def _patience_text(patience: Patience) -> str:
    name = {"Exponential": "exp", "Balking": "balk", "Hyperexponential": "hyper"}.get(type(patience).__name__)
    return (
        f"{name}:{','.join(f'{value:.5g}' for value in vars(patience).values())}" if name else "step hazard"
    )
