"""`ccstats calc multiskill`."""

from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from ccstats.config.reading import read_toml
from ccstats.config.scenarios.skills import SkillsFile, faults_of
from ccstats.errors import InputError
from ccstats.plan.skills import simulate_steady_state
from ccstats.queueing.multiskill import busy_probabilities, loss_network, multiskill_waits, require_stable
from ccstats.simulate import Results

from .options import AsJson, Seed, Short, Tau
from .output import show

ScenarioFile = Annotated[
    Path, typer.Argument(help="A TOML file of call types and pools.", show_default=False)
]
Calls = Annotated[int, typer.Option("--calls", min=1000, max=250_000_000, help="Calls in each simulation.")]

_SIMULATED = ("p_wait", "mean_wait_s", "sl1", "sl2", "sl3", "sl4", "sl6", "sl7", "asa_s", "p_blocked")
_WITH_INTERVALS = ("p_wait", "mean_wait_s", "sl1", "sl7", "p_blocked")


class Method(StrEnum):
    AUTO = "auto"
    MAO = "mao"
    BUSY_TIME = "2008"
    KPT = "kpt"
    GSM = "gsm"
    LOSS = "loss"
    CORRELATED_LOSS = "correlated-loss"
    SIMULATION = "simulation"


_HELP = "auto is mao if the formulas can describe the file, else simulation. The loss methods have no queues."


def multiskill(
    file: ScenarioFile,
    method: Annotated[Method, typer.Option("--method", help=_HELP)] = Method.AUTO,
    tau: Tau = 20,
    short: Short = 5,
    calls: Calls = 2_000_000,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """What service does each call type get from these pools?"""
    scenario = read_toml(file, SkillsFile)
    beyond = scenario.beyond_formulas(may_lose=method in (Method.GSM, Method.LOSS, Method.CORRELATED_LOSS))
    if method == Method.AUTO:
        method = Method.SIMULATION if beyond else Method.MAO
    with faults_of(file):
        if method == Method.SIMULATION:
            require_stable(scenario.flows(), scenario.agents())
            results = simulate_steady_state(
                scenario.centre(), seed=seed, calls=calls, tau_s=tau, short_s=short
            )
            answer, summary = (
                _simulated(results, as_json),
                "Simulated. Each margin is that of a 95% interval.",
            )
        elif beyond:
            raise InputError(f"The method {method} cannot model {beyond}. Use --method simulation.")
        else:
            answer = _approximated(scenario, method, tau)
            summary = (
                f"An approximation ({method}). Check a design with --method simulation before you staff it."
            )
    show({"method": str(method), **(answer if as_json else _as_tables(answer))}, as_json, summary)


def _approximated(scenario: SkillsFile, method: Method, tau_s: float) -> dict[str, Any]:
    flows, pools = scenario.flows(), scenario.agents()
    if method == Method.GSM:
        busy = busy_probabilities(flows, pools)
        return {
            "types": {
                flow.name: {
                    "p_wait": busy[flow.name] * flow.can_wait,
                    "p_blocked": busy[flow.name] * (not flow.can_wait),
                }
                for flow in flows
            }
        }
    if method in (Method.LOSS, Method.CORRELATED_LOSS):
        losses = loss_network(flows, pools, correlated=method == Method.CORRELATED_LOSS)
        return {
            "types": {name: {"p_blocked": lost} for name, lost in losses.lost.items()},
            "overall": {"p_blocked": losses.lost_overall},
            "answered_by": losses.answered_by,
        }
    return asdict(multiskill_waits(flows, pools, method=method.value, tau_s=tau_s))  # type: ignore[arg-type]


def _simulated(results: Results, in_full: bool) -> dict[str, Any]:
    def measures(name: str | None) -> dict[str, float]:
        found = {}
        for measure in _SIMULATED if in_full else _WITH_INTERVALS:
            estimate = results.measure(measure, of=name)
            found[measure] = estimate.value
            if measure in (_WITH_INTERVALS if in_full else ("sl1",)):
                found[f"{measure}_margin"] = estimate.upper - estimate.value
        return found

    return {
        "types": {name: measures(name) for name in results.type_names},
        "overall": measures(None),
        "pools": {
            name: {"occupancy": results.measure("occupancy", of=name).value} for name in results.pool_names
        },
    }


def _as_tables(answer: dict[str, Any]) -> dict[str, Any]:
    tables = {key: value for key, value in answer.items() if key != "overall"}
    by_type = [*answer["types"].items(), *([("overall", answer["overall"])] if "overall" in answer else [])]
    tables["types"] = [{"type": name, **row} for name, row in by_type]
    if "pools" in answer:
        tables["pools"] = [{"pool": name, **row} for name, row in answer["pools"].items()]
    return tables
