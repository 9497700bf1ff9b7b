"""`ccstats calc announce` and `ccstats calc reaction`."""

from dataclasses import asdict
from typing import Annotated, Any

import typer

from ccstats.queueing import parse_patience
from ccstats.queueing.operations import announce_wait, announcement_effect
from ccstats.queueing.operations.inputs import HOUR_S, seconds, whole

from .from_log import Agents, Aht, Answer, Calls, Given, MarkovPatience, calculator, number

Ahead = Annotated[
    list[int],
    typer.Option(
        "--ahead", help="Callers waiting. Repeat it for each class, from the top down to the caller's."
    ),
]
Starts = Annotated[
    float | None, number("--starts-per-hour", "Calls answered per hour lately, of all classes.")
]
Quantile = Annotated[float, typer.Option("--quantile", help="The chance that the announced wait is kept.")]
Higher = Annotated[
    list[float] | None,
    typer.Option("--higher-per-hour", help="Calls per hour of a class above the caller's; once for each."),
]
PatienceAhead = Annotated[
    str, typer.Option("--patience", help="Of those ahead, for exact_s: none, exp:MEAN or balk:SHARE,MEAN.")
]
Coverage = Annotated[
    float | None, typer.Option("--coverage", help="Announce this quantile, not the best one.")
]
MaxAbandoned = Annotated[
    float, typer.Option("--max-abandoned", help="The most calls that may hang up after joining, as a share.")
]
Weight = Annotated[
    float,
    typer.Option(
        "--patience-weight", help="0 if callers wait just as long as told, 1 if it changes nothing."
    ),
]
Uncertainty = Annotated[
    float, typer.Option("--uncertainty-balking", help="The share who leave at once only if told nothing.")
]


@calculator(whole_team=True)
def announce(
    given: Given,
    ahead: Ahead,
    starts_per_hour: Starts = None,
    quantile: Quantile = 0.8,
    higher_per_hour: Higher = None,
    patience: PatienceAhead = "none",
    agents: Agents = None,
    aht: Aht = None,
) -> Answer:
    """What wait should we announce? --agents and --aht may stand in for --starts-per-hour."""
    if starts_per_hour is None and (agents, aht) != (None, None):
        capacity = whole("agents", given.get("agents", agents)) / seconds("aht_s", given.get("aht_s", aht))
        starts_per_hour = HOUR_S * capacity
    result = announce_wait(
        ahead,
        given.get("starts_per_hour", starts_per_hour),
        quantile=quantile,
        higher_calls_per_hour=higher_per_hour or (),
        patience=parse_patience(patience),
    )
    answer: dict[str, Any] = asdict(result)
    if given.log:
        answer["on_the_log"] = given.log.announcement_scores(quantile)
    summary = f"Announce {result.exact_s:.0f} s, a promise meant to hold {100 * quantile:.4g}% of the time."
    return answer, summary


@calculator()
def reaction(
    given: Given,
    calls_per_hour: Calls = None,
    aht: Aht = None,
    agents: Agents = None,
    patience: MarkovPatience = None,
    coverage: Coverage = None,
    max_abandoned: MaxAbandoned = 0.02,
    patience_weight: Weight = 0.33,
    uncertainty_balking: Uncertainty = 0,
) -> Answer:
    """What will announcing do? Finds the coverage that makes the fewest balk, within --max-abandoned."""
    effect = announcement_effect(
        *given.load(calls_per_hour, aht, agents),
        patience=given.patience(patience, markov=True, required=True),
        coverage=coverage,
        max_abandoned=max_abandoned,
        patience_weight=patience_weight,
        uncertainty_balking=uncertainty_balking,
    )
    best, silent = effect.announced, effect.silent
    measures = ("answered", "balked", "abandoned", "mean_wait_s")
    answer = {
        "coverage": best.coverage,
        "limit_met": effect.limit_met,
        "delays_s": best.delays_s if given.as_json else best.delays_s[:8],
        "policies": [
            {"announce": name, **{measure: getattr(policy, measure) for measure in measures}}
            for name, policy in (("quantile", best), ("mean", effect.announced_mean), ("nothing", silent))
        ],
    }
    summary = (
        f"If the announced wait is kept {best.coverage:.0%} of the time, {best.balked:.1%} of callers "
        f"leave at once and {best.abandoned:.1%} later{'' if effect.limit_met else ', over the limit'}. "
        f"Told nothing, {silent.balked:.1%} and {silent.abandoned:.1%} do."
    )
    return answer, summary
