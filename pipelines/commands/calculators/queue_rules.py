"""`ccstats calc queue-limit`, `slow-agent` and `first-in-line`."""

from dataclasses import asdict
from typing import Annotated, Any

import typer

from ccstats.queueing.operations import best_queue_limit, limited_queue, timed_overflow, two_agents

from .from_log import Agents, Aht, Answer, AnyPatience, Calls, Given, MarkovPatience, Tau, calculator, number

Places = Annotated[list[int] | None, typer.Option("--places", help="Compare with this limit; repeatable.")]
MaxLoss = Annotated[float, typer.Option("--max-loss", help="The share of calls that the limit may cost.")]
FastAht = Annotated[float | None, number("--fast-aht", "The faster agent's mean handle time in seconds.")]
SlowAht = Annotated[float | None, number("--slow-aht", "The slower agent's.")]
FastFailure = Annotated[
    float, typer.Option("--fast-failure", help="The share of calls the faster fails to resolve.")
]
SlowFailure = Annotated[float, typer.Option("--slow-failure", help="The same for the slower.")]
FailureCost = Annotated[
    float, typer.Option("--failure-cost", help="The seconds of waiting that a failure is worth.")
]
CountHandle = Annotated[
    bool, typer.Option("--count-handle-time", help="Count time with the agent as waiting.")
]
Backups = Annotated[int, typer.Option("--backup-agents", help="Agents who take only calls that have waited.")]
After = Annotated[float, typer.Option("--after", help="The wait in seconds from which they take a call.")]
BackupAht = Annotated[
    float | None, typer.Option("--backup-aht", help="Their mean handle time, if it differs.")
]


@calculator()
def queue_limit(
    given: Given,
    calls_per_hour: Calls = None,
    aht: Aht = None,
    agents: Agents = None,
    patience: MarkovPatience = None,
    max_loss: MaxLoss = 0.001,
    places: Places = None,
    tau: Tau = None,
) -> Answer:
    """How long should the queue be allowed to get? The fewest places that lose next to no calls."""
    load = given.load(calls_per_hour, aht, agents)
    model: dict[str, Any] = {"patience": given.patience(patience, markov=True), "tau_s": given.tau_s(tau)}
    best = best_queue_limit(*load, max_loss=max_loss, **model)
    others = places or sorted({best.places * quarters // 4 for quarters in range(5)})
    answer = {**asdict(best), "limits": [limited_queue(*load, count, **model) for count in others]}
    summary = (
        f"Let at most {best.places} wait: {best.served:.1%} of calls are served and "
        f"{best.turned_away:.1%} turned away. An unlimited queue would serve at most "
        f"{100 * max_loss:.3g} points more."
    )
    return answer, summary


@calculator()
def slow_agent(
    given: Given,
    calls_per_hour: Calls = None,
    fast_aht: FastAht = None,
    slow_aht: SlowAht = None,
    fast_failure: FastFailure = 0,
    slow_failure: SlowFailure = 0,
    failure_cost: FailureCost = 600,
    count_handle_time: CountHandle = False,
) -> Answer:
    """When should the slower of two agents take a call? The log gives the quartiles of its agents' speeds."""
    result = two_agents(
        given.get("calls_per_hour", calls_per_hour, source="calls_for_two"),
        given.get("fast_aht_s", fast_aht),
        given.get("slow_aht_s", slow_aht),
        fast_failure=fast_failure,
        slow_failure=slow_failure,
        failure_cost_s=failure_cost,
        count_handle_time=count_handle_time,
    )
    best = result.best
    words = {None: "never takes one", 0: "takes any call that would otherwise wait"}
    other = words.get(best.threshold, f"takes one only when more than {best.threshold} would otherwise wait")
    rules = result.rules if given.as_json else sorted(result.rules, key=lambda rule: rule.cost_s)[:5]
    summary = f"Offer each call to the {best.preferred} agent first. The other {other}."
    return {**asdict(best), "rules": rules}, summary


@calculator()
def first_in_line(
    given: Given,
    backup_agents: Backups,
    after: After,
    calls_per_hour: Calls = None,
    aht: Aht = None,
    agents: Agents = None,
    backup_aht: BackupAht = None,
    patience: AnyPatience = None,
    tau: Tau = None,
) -> Answer:
    """What if routing depends on the time waited? Backup agents take a call once it has waited --after."""
    result = timed_overflow(
        *given.load(calls_per_hour, aht, agents),
        backup_agents=backup_agents,
        after_s=after,
        backup_aht_s=backup_aht,
        patience=given.patience(patience),
        tau_s=(tau_s := given.tau_s(tau)),
    )
    summary = (
        f"{result.sl1:.1%} of calls are answered within {tau_s:g} s and {result.sl7:.1%} hang up. "
        f"The backup agents take {result.backup_share:.1%}, which keeps "
        f"{result.backup_busy:.1f} of them busy."
    )
    return asdict(result), summary
