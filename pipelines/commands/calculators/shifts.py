"""`ccstats calc shifts`."""

import logging
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Literal

import typer

from ccstats.errors import InputError
from ccstats.plan.shifts import (
    Business,
    Schedule,
    Workload,
    annealed_shifts,
    greedy_shifts,
    least_cost_shifts,
    most_profitable_shifts,
    simulate_roster,
    simulated_profit,
)
from ccstats.plan.shifts.simulation import replications_for
from ccstats.queueing import Targets, parse_targets

from ...config.section import read_toml, validate
from ...scenarios.day import DayFile, clock
from .day_figures import (
    Figures,
    ScenarioPath,
    fluid_figures,
    measures,
    simulated_figures,
    simulation_in_words,
    stochastic_service,
)
from .options import AsJson, Seed, TargetTexts
from .output import show

log = logging.getLogger(__name__)

Evaluator = StrEnum("Evaluator", ["fluid", "stochastic"])
Method = StrEnum("Method", ["milp", "greedy", "annealing"])
Objective = StrEnum("Objective", ["cost", "profit"])
Per = StrEnum("Per", ["interval", "day"])


def shifts(
    file: ScenarioPath,
    evaluator: Annotated[Evaluator, typer.Option(help="What judges a schedule.")] = Evaluator.stochastic,
    method: Annotated[Method, typer.Option(help="How to search for profit.")] = Method.milp,
    objective: Annotated[Objective | None, typer.Option(help="In place of the file's.")] = None,
    target: TargetTexts = None,
    per: Annotated[Per | None, typer.Option(help="Over what time the targets count.")] = None,
    max_agents: Annotated[int | None, typer.Option(help="The head count of each pool.")] = None,
    risk: Annotated[float | None, typer.Option(help="The accepted chance of a busier day.")] = None,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Which shifts cover a day best? The least cost that meets the targets, or the most profit."""
    day = read_toml(file, DayFile)
    changes = {"objective": objective or ("cost" if target or per else None), "per": per, "risk": risk}
    table = day.model_dump() | {key: value for key, value in changes.items() if value is not None}
    if max_agents is not None:
        table["pools"] = [pool | {"max_agents": max_agents} for pool in table["pools"]]
    day = validate(table, DayFile, source="The options")
    targets = parse_targets(target) if target else Targets(**day.targets.limits())
    busyness = _busyness(day, file)
    workload = day.workload().scaled(busyness)
    business = _business(day, workload)

    log.info("Planning shifts")
    if day.objective == "cost":
        if (evaluator, method) != (Evaluator.stochastic, Method.milp):
            raise InputError(
                "The fluid model, greedy and annealing know no service levels. "
                "Leave out --evaluator and --method, or add --objective profit."
            )
        schedule = least_cost_shifts(
            workload, day.menu(), targets, per="week" if day.per == "day" else day.per
        )
    elif business is None:
        raise InputError(
            f"{file}: profit needs a revenue_per_call for each type and a wage_per_hour. Add them."
        )
    else:
        schedule = _for_profit(day, business, method, evaluator, seed)
    # The simulation that confirms a schedule must not be the one that chose it.
    answer, summary = _answer(day, workload, business, schedule, evaluator, seed + 1)
    if day.risk is not None:
        answer = {"busyness": busyness, **answer}
        summary += f"\nAll this is for a day with {busyness:g} times the calls."
    show(answer, as_json, summary)


def _busyness(day: DayFile, file: Path) -> float:
    if (day.risk is None) != (day.busyness is None):
        raise InputError(f"{file}: a risk and a [busyness] table go together. Give both, or neither.")
    return 1.0 if day.busyness is None or day.risk is None else day.busyness.outcomes().at_risk(day.risk)


def _business(day: DayFile, workload: Workload) -> Business | None:
    revenues = tuple(kind.revenue_per_call for kind in day.types if kind.revenue_per_call is not None)
    if len(revenues) < len(day.types) or _wage_is_assumed(day):
        return None
    return Business(
        workload=workload,
        menu=day.menu(),
        revenue_per_call=revenues,
        line_cost_per_hour=day.line_cost_per_hour,
    )


def _wage_is_assumed(day: DayFile) -> bool:
    shifts_have_wages = day.shifts and all(kind.wage_per_hour for kind in day.shifts)
    return not (shifts_have_wages or all(pool.wage_per_hour for pool in day.pools))


def _for_profit(
    day: DayFile, business: Business, method: Method, evaluator: Evaluator, seed: int
) -> Schedule:
    if method == Method.greedy:
        return greedy_shifts(business)
    if method == Method.annealing:
        judge = _judge(business.workload, evaluator)
        return annealed_shifts(business, seed=seed, evaluator=judge, **day.annealing.model_dump())
    return most_profitable_shifts(business, evaluator=evaluator.value, seed=seed)


def _judge(workload: Workload, evaluator: Evaluator) -> Literal["fluid", "stochastic"]:
    """Annealing needs thousands of evaluations, and for two types only the fluid model gives them."""
    return "fluid" if workload.groups > 1 else evaluator.value


def _answer(
    day: DayFile,
    workload: Workload,
    business: Business | None,
    schedule: Schedule,
    evaluator: Evaluator,
    seed: int,
) -> tuple[Figures, str]:
    timeline, agents = schedule.menu.timeline, schedule.menu.agents_by_group(schedule.agents)
    log.info("Simulating them")
    replications = replications_for(workload, timeline, calls=4_000_000)
    results = simulate_roster(workload, timeline, agents, seed=seed, replications=replications)
    service = stochastic_service(workload, timeline, agents)
    fluid = fluid_figures(day, workload, timeline, agents)
    stochastic = service and measures(service)
    simulated = simulated_figures(day, results)
    summary = f"Roster {schedule.agents.sum()} agents for {schedule.paid_hours:,g} paid hours"
    summary += f", at a cost of {schedule.cost:,.2f}{' with an assumed wage' * _wage_is_assumed(day)}. "
    summary += simulation_in_words(results, day.tau_s)
    profit = None
    if business:
        estimate = simulated_profit(business, results, schedule.cost)
        simulated = {"profit": estimate.value, "profit_se": estimate.standard_error, **simulated}
        fluid = fluid and {"profit": business.profit(schedule.agents, "fluid"), **fluid}
        stochastic = stochastic and {"profit": business.profit(schedule.agents, "stochastic"), **stochastic}
        profit = ((fluid if evaluator == Evaluator.fluid else stochastic) or simulated)["profit"]
        summary += f" The simulated profit is {estimate.value:,.0f} ± {estimate.upper - estimate.value:,.0f}."
        if fluid and evaluator == Evaluator.fluid:
            summary += f" The fluid model, which sees too little queueing, says {profit:,.2f}."
    shortfalls = _shortfalls(schedule)
    answer = {
        "profit": profit,
        "cost": schedule.cost,
        "paid_hours": schedule.paid_hours,
        "agents": schedule.agents.sum(),
        "feasible": not shortfalls,
        "shortfalls": shortfalls,
        "interval_minutes": timeline.period_minutes,
        "agents_on_duty": schedule.agents_on_duty,
        "agents_needed": schedule.needed,
        "sl1_by_interval": service and service.measure("sl1"),
        "pools": {
            pool.name: row for pool, row in zip(day.groups(), agents, strict=True) if pool in day.pools
        },
        "shifts": _shift_rows(day, schedule),
        "simulated": simulated,
        "stochastic": stochastic,
        "fluid": fluid,
    }
    return answer, summary


def _shortfalls(schedule: Schedule) -> list[Figures]:
    timeline = schedule.menu.timeline
    rows = [
        {
            "start": clock(timeline, gap.start),
            "end": clock(timeline, gap.end),
            "agents": gap.agents,
            "limit": gap.limit,
        }
        for gap in schedule.shortfalls
    ]
    if rows:
        gaps = "; ".join(f"{row['start']} to {row['end']} ({row['limit']})" for row in rows)
        log.warning("The targets cannot be met: %s. This is the best plan within the limits.", gaps)
    return rows


def _shift_rows(day: DayFile, schedule: Schedule) -> list[Figures]:
    timeline, pools = schedule.menu.timeline, day.groups()
    return [
        {
            "pool": pools[shift.group].name,
            "shift": shift.kind.name,
            "start": clock(timeline, shift.start),
            "end": clock(timeline, shift.end),
            "breaks": [f"{clock(timeline, start)}-{clock(timeline, end)}" for start, end in shift.breaks],
            "agents": agents,
        }
        for shift, agents in schedule.staffed()
    ]
