"""`ccstats calc overflow`."""

from typing import Annotated, Any

import typer

from ccstats.errors import InputError
from ccstats.queueing import parse_targets
from ccstats.queueing.multiskill.overflow_staffing import staff_overflow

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
    limits = _limits(target or [])
    answer = staff_overflow(
        calls_per_hour, aht, agents, peakedness=peakedness, vendor_agents=vendor_agents, tau_s=tau, **limits
    )
    summary = (
        f"{answer['share']:.1%} of the calls overflow, with a peakedness of {answer['peakedness']:.2f}. "
        f"They need {answer['vendor_agents']} agents."
    )
    if answer["vendor_agents"] and "exact" not in answer["agents_by_method"]:
        summary += " That is by Hayward's approximation, which may be an agent or two short."
    show(answer, as_json, summary)


def _limits(texts: list[str]) -> dict[str, Any]:
    """Read the targets. `parse_targets` has no p_wait, so it is given as sl7, which has the same range."""
    names = {text.lower().partition("=")[0].strip() for text in texts}
    if unknown := names - {"sl1", "asa_s", "p_wait"}:
        raise InputError(f"An overflow has no target {min(unknown)!r}. Use sl1, asa_s or p_wait.")
    try:
        limits = parse_targets(text.lower().replace("p_wait", "sl7") for text in texts).limits()
    except InputError as error:
        raise InputError(str(error).replace("sl7", "p_wait")) from error
    return {name.replace("sl7", "p_wait"): limit for name, limit in limits.items()}
