"""`ccstats calc overflow`."""

import math
from dataclasses import asdict
from typing import Annotated, Any

import typer

from ccstats.errors import InputError
from ccstats.queueing import parse_targets, performance
from ccstats.queueing.checks import checked
from ccstats.queueing.multiskill import (
    equivalent_random_loss,
    hayward_agents,
    overflow_queue,
    vendor_staffing,
)
from ccstats.queueing.multiskill import overflow as overflow_of

from .options import Aht, AsJson, CallsPerHour, Peakedness, Tau
from .output import show

FirstPool = Annotated[int, typer.Option("--agents", help="Agents who are tried first, and have no queue.")]
Vendor = Annotated[
    int | None, typer.Option("--vendor-agents", help="Give the service of this many agents behind them.")
]
VendorTargets = Annotated[
    list[str] | None,
    typer.Option("--target", help="For the overflow: sl1=0.8, asa_s=10 or p_wait=0.05; repeatable."),
]


def overflow(
    calls_per_hour: CallsPerHour,
    aht: Aht,
    agents: FirstPool = 0,
    peakedness: Peakedness = 1,
    target: VendorTargets = None,
    vendor_agents: Vendor = None,
    tau: Tau = 20,
    as_json: AsJson = False,
) -> None:
    """What overflows from a pool, and how many agents does it need? Nobody hangs up."""
    checked("peakedness", peakedness, minimum=1, maximum=1000)
    erlangs = checked("calls_per_hour", calls_per_hour, minimum=0) * checked("aht", aht, above=0) / 3600
    stream, limits = overflow_of(agents, erlangs, peakedness=peakedness), _limits(target or [])
    rate, z = calls_per_hour * stream.share, stream.peakedness
    # The exact queue is that behind one pool with Poisson calls.
    exact = peakedness == 1 and stream.erlangs > 1e-9
    answer: dict[str, Any] = {"share": stream.share, "calls_per_hour": rate, "peakedness": z}
    if peakedness > 1 and erlangs > 1e-9:
        answer["share_by_equivalent_random"] = equivalent_random_loss(
            agents, float(erlangs), peakedness=peakedness
        )
    if exact:
        methods = asdict(vendor_staffing(calls_per_hour, aht, agents, tau_s=tau, **limits))
        methods = {name: value for name, value in methods.items() if name not in answer}
    else:
        methods = {
            name: hayward_agents(rate, aht, peakedness=assumed, tau_s=tau, **limits)
            for name, assumed in (("hayward", z), ("erlang_c", 1))
        }
    needed = math.ceil(methods["exact" if exact else "hayward"])
    answer |= {"vendor_agents": needed, "agents_by_method": methods}
    staffed = needed if vendor_agents is None else vendor_agents
    scaled = performance(rate, aht, staffed, peakedness=z, tau_s=tau)
    queues: dict[str, Any] = {"hayward": scaled}
    if exact:
        queues["exact"] = overflow_queue(calls_per_hour, aht, agents, staffed, tau_s=tau)
    answer["service"] = [
        {"method": name, "agents": staffed, "p_wait": queue.p_wait, "asa_s": queue.asa_s, "sl1": queue.sl1}
        for name, queue in queues.items()
    ]
    caveat = (
        ""
        if exact or not needed
        else " That is by Hayward's approximation, which may be an agent or two short."
    )
    summary = (
        f"{stream.share:.1%} of the calls overflow, with a peakedness of {z:.2f}. They need {needed} agents."
    )
    show(answer, as_json, summary + caveat)


def _limits(texts: list[str]) -> dict[str, Any]:
    """The usual targets have no limit on the chance of waiting, so it is read as another upper limit."""
    names = {text.lower().partition("=")[0].strip() for text in texts}
    if unknown := names - {"sl1", "asa_s", "p_wait"}:
        raise InputError(f"An overflow has no target {min(unknown)!r}. Use sl1, asa_s or p_wait.")
    try:
        limits = parse_targets(text.lower().replace("p_wait", "sl7") for text in texts).limits()
    except InputError as error:
        raise InputError(str(error).replace("sl7", "p_wait")) from error
    return {name.replace("sl7", "p_wait"): limit for name, limit in limits.items()}
