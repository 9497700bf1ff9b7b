"""`ccstats calc trunks`."""

from dataclasses import asdict
from typing import Annotated, Any

import typer

from ccstats import WHOLE_CENTRE
from ccstats.errors import InputError
from ccstats.queueing import parse_targets
from ccstats.queueing.trunks import MenuTraffic, cheapest_trunks, compare_trunk_methods, trunk_performance

from .from_log import Aht, Answer, AnyPatience, Calls, Given, Short, Tau, calculator, number
from .options import TargetTexts

Menu = Annotated[float | None, number("--menu", "Mean seconds in the voice menu; 0.")]
ToAgent = Annotated[float | None, number("--to-agent", "The share of calls that go on to an agent; 1.")]
Blocking = Annotated[float | None, number("--blocking", "The share of calls that may find no trunk; 0.01.")]
TrunkCost = Annotated[float, typer.Option("--trunk-cost", help="The cost of a trunk, in agents' wages.")]
GivenAgents = Annotated[int | None, typer.Option("--agents", help="With --trunks: evaluate this pair.")]
GivenTrunks = Annotated[int | None, typer.Option("--trunks", help="With --agents: evaluate this pair.")]
Compare = Annotated[bool, typer.Option("--compare", help="Also show what simpler methods would choose.")]


@calculator(default_team=WHOLE_CENTRE)
def trunks(
    given: Given,
    calls_per_hour: Calls = None,
    aht: Aht = None,
    menu: Menu = None,
    to_agent: ToAgent = None,
    blocking: Blocking = None,
    target: TargetTexts = None,
    patience: AnyPatience = None,
    tau: Tau = None,
    short: Short = None,
    trunk_cost: TrunkCost = 0,
    agents: GivenAgents = None,
    trunks: GivenTrunks = None,
    compare: Compare = False,
) -> Answer:
    """How many agents and trunks behind a voice menu? With no service target, it is sl1=0.8."""
    offered, share = given.get("calls_per_hour", calls_per_hour), given.get("to_agent", to_agent, 1.0)
    if calls_per_hour is None and 0 < share < 1:
        offered /= share
        given.notes.append("The calls that end in the menu are added to the logged calls_per_hour.")
    if given.log and aht is None:
        given.notes.append(
            "After-call work counts as time on a trunk here, so the trunks err on the high side."
        )
    traffic = MenuTraffic(
        calls_per_hour=offered,
        aht_s=given.get("aht_s", aht),
        menu_s=given.get("menu_s", menu, 0.0),
        to_agent=share,
        patience=given.patience(patience),
    )
    targets, blocking = (
        parse_targets(given.get("targets", target or None, [])),
        given.get("blocking", blocking, 0.01),
    )
    tau_s = given.tau_s(tau)
    times = {"tau_s": tau_s, "short_s": given.get("short_s", short, 5.0)}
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
        f"trunk, and {result.sl1:.1%} of those that ask for an agent are answered within {tau_s:g} s."
    )
    return answer, summary
