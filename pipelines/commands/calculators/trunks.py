"""`ccstats calc trunks`."""

from dataclasses import asdict
from typing import Annotated, Any

import typer

from ccstats.errors import InputError
from ccstats.queueing import parse_patience, parse_targets
from ccstats.queueing.trunks import MenuTraffic, cheapest_trunks, compare_trunk_methods, trunk_performance

from .options import Aht, AsJson, CallsPerHour, PatienceText, Short, TargetTexts, Tau
from .output import show

Menu = Annotated[float, typer.Option("--menu", help="Mean seconds in the voice menu.")]
ToAgent = Annotated[float, typer.Option("--to-agent", help="The share of calls that go on to an agent.")]
Blocking = Annotated[
    float, typer.Option("--blocking", help="The most calls that may find no trunk, as a share.")
]
TrunkCost = Annotated[float, typer.Option("--trunk-cost", help="The cost of a trunk, in agents' wages.")]
GivenAgents = Annotated[int | None, typer.Option("--agents", help="With --trunks: evaluate this pair.")]
GivenTrunks = Annotated[int | None, typer.Option("--trunks", help="With --agents: evaluate this pair.")]
Compare = Annotated[bool, typer.Option("--compare", help="Also show what simpler methods would choose.")]


def trunks(
    calls_per_hour: CallsPerHour,
    aht: Aht,
    menu: Menu = 0,
    to_agent: ToAgent = 1,
    blocking: Blocking = 0.01,
    target: TargetTexts = None,
    patience: PatienceText = "none",
    tau: Tau = 20,
    short: Short = 5,
    trunk_cost: TrunkCost = 0,
    agents: GivenAgents = None,
    trunks: GivenTrunks = None,
    compare: Compare = False,
    as_json: AsJson = False,
) -> None:
    """How many agents and trunks behind a voice menu? With no service target, it is sl1=0.8."""
    traffic = MenuTraffic(
        calls_per_hour=calls_per_hour,
        aht_s=aht,
        menu_s=menu,
        to_agent=to_agent,
        patience=parse_patience(patience),
    )
    targets, times = parse_targets(target or []), {"tau_s": tau, "short_s": short}
    if agents is not None and trunks is not None:
        result = trunk_performance(traffic, agents, trunks, **times)
    elif agents is None and trunks is None:
        result = cheapest_trunks(traffic, targets, max_blocking=blocking, trunk_cost=trunk_cost, **times)
    else:
        raise InputError(
            "Give both --agents and --trunks to evaluate a pair, or neither to find the cheapest."
        )
    answer: dict[str, Any] = asdict(result)
    if compare:
        answer["simpler_methods"] = [
            {
                "method": name,
                "agents": real.agents,
                "trunks": real.trunks,
                "blocking": real.blocking,
                "sl1": real.sl1,
            }
            for name, real in compare_trunk_methods(traffic, targets, max_blocking=blocking, **times).items()
        ]
    summary = (
        f"With {result.agents} agents and {result.trunks} trunks, {result.blocking:.2%} of calls find no "
        f"trunk, and {result.sl1:.1%} of those that ask for an agent are answered within {tau:g} s."
    )
    show(answer, as_json, summary)
