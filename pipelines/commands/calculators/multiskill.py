"""`ccstats calc multiskill`."""

from pathlib import Path
from typing import Annotated, Any, Literal, cast

import typer

from ccstats.config.reading import naming_file, read_toml
from ccstats.config.scenarios.skills import SkillsFile
from ccstats.plan.skills import simulate_steady_state
from ccstats.queueing.multiskill import require_stable
from ccstats.queueing.multiskill.methods import Approximation, approximate_service
from ccstats.simulate import Results

from .options import AsJson, Seed, Short, Tau
from .output import named_rows, show

SkillsPath = Annotated[Path, typer.Argument(help="A TOML file of call types and pools.", show_default=False)]
Calls = Annotated[int, typer.Option("--calls", min=1000, max=250_000_000, help="Calls in each simulation.")]

_ALL_MEASURES = ("p_wait", "mean_wait_s", "sl1", "sl2", "sl3", "sl4", "sl6", "sl7", "asa_s", "p_blocked")
_MAIN_MEASURES = ("p_wait", "mean_wait_s", "sl1", "sl7", "p_blocked")


Method = Literal["auto", Approximation, "simulation"]
_HELP = "auto is mao if the formulas can describe the file, else simulation. The loss methods have no queues."


def multiskill(
    file: SkillsPath,
    method: Annotated[Method, typer.Option("--method", help=_HELP)] = "auto",
    tau: Tau = 20,
    short: Short = 5,
    calls: Calls = 2_000_000,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """What service does each call type get from these pools?"""
    scenario = read_toml(file, SkillsFile)
    with naming_file(file):
        chosen = scenario.choose_method(method)
        flows, pools = scenario.flows(), scenario.agents()
        if chosen == "simulation":
            require_stable(flows, pools)
            results = simulate_steady_state(
                scenario.centre(), seed=seed, calls=calls, tau_s=tau, short_s=short
            )
            answer = _simulated(results, as_json)
            summary = "Simulated. Each margin is that of a 95% interval."
        else:
            answer = approximate_service(flows, pools, cast(Approximation, chosen), tau_s=tau)
            summary = (
                f"An approximation ({chosen}). Check a design with --method simulation before you staff it."
            )
    show({"method": chosen, **(answer if as_json else _as_tables(answer))}, as_json, summary)


def _simulated(results: Results, in_full: bool) -> dict[str, Any]:
    """In full, every measure with margins for the main ones; otherwise the main ones, with sl1's margin."""

    def measures(name: str | None) -> dict[str, float]:
        found = {}
        for measure in _ALL_MEASURES if in_full else _MAIN_MEASURES:
            estimate = results.measure(measure, of=name)
            found[measure] = estimate.value
            if measure in (_MAIN_MEASURES if in_full else ("sl1",)):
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
    """Turn the types and pools into rows, with the overall figures as the last row of the types."""
    tables: dict[str, Any] = answer | {"types": named_rows("type", answer["types"])}
    if "overall" in tables:
        tables["types"].append({"type": "overall", **tables.pop("overall")})
    if "pools" in tables:
        tables["pools"] = named_rows("pool", answer["pools"])
    return tables
