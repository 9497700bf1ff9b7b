"""`ccstats calc shifts`."""

import logging
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from ccstats.config.reading import read_toml, validate
from ccstats.config.scenarios.day import DayFile, clock
from ccstats.config.shifts import ASSUMED_WAGE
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
from ccstats.plan.shifts.business import Evaluator
from ccstats.plan.shifts.simulation import replications_for
from ccstats.plan.shifts.workload import fluid_flows
from ccstats.queueing import Targets, parse_targets

from .day_figures import (
    Figures,
    ScenarioPath,
    by_type,
    fits_fluid_model,
    measures,
    service_in_words,
    simulated_figures,
    stochastic_service,
)
from .options import AsJson, Seed, TargetTexts
from .output import show

log = logging.getLogger(__name__)

Method = Literal["milp", "greedy", "annealing"]
Objective = Literal["cost", "profit"]
Per = Literal["interval", "day"]


def shifts(
    file: ScenarioPath,
    evaluator: Annotated[Evaluator, typer.Option(help="What judges a schedule.")] = "stochastic",
    method: Annotated[Method, typer.Option(help="How to search for profit.")] = "milp",
    objective: Annotated[Objective | None, typer.Option(help="In place of the file's.")] = None,
    target: TargetTexts = None,
    per: Annotated[Per | None, typer.Option(help="Over what time the targets count.")] = None,
    max_agents: Annotated[int | None, typer.Option(min=0, help="The head count of each pool.")] = None,
    risk: Annotated[float | None, typer.Option(help="The accepted chance of a busier day.")] = None,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Which shifts cover a day best? The least cost that meets the targets, or the most profit."""
    day = read_toml(file, DayFile)
    changes = {"objective": objective or ("cost" if target or per else None), "per": per, "risk": risk}
    table: dict[str, Any] = day.model_dump() | {
        key: value for key, value in changes.items() if value is not None
    }
    if max_agents is not None:
        table["pools"] = [pool | {"max_agents": max_agents} for pool in table["pools"]]
    day = validate(table, DayFile, source="The options")
    targets = parse_targets(target) if target else Targets(**day.targets.limits())
    busyness = _busyness(day, file)
    workload = day.workload().scaled(busyness)
    business = _business(day, workload)

    log.info("Planning shifts")
    if day.objective == "cost":
        if (evaluator, method) != ("stochastic", "milp"):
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
    views = _views(day, workload, business, schedule, evaluator, seed + 1)
    profit = (views[evaluator] or views["simulated"])["profit"]
    answer, summary = (
        {"profit": profit, **_schedule_figures(day, schedule), **views},
        _summary(day, schedule, views),
    )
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
    if method == "greedy":
        return greedy_shifts(business)
    if method == "annealing":
        # Annealing needs thousands of evaluations, and for two types only the fluid model is that quick.
        judge: Evaluator = "fluid" if business.workload.groups > 1 else evaluator
        return annealed_shifts(business, seed=seed, evaluator=judge, **day.annealing.model_dump())
    return most_profitable_shifts(business, evaluator=evaluator, seed=seed)


def _views(
    day: DayFile,
    workload: Workload,
    business: Business | None,
    schedule: Schedule,
    evaluator: Evaluator,
    seed: int,
) -> dict[str, Any]:
    """What each model that applies says of the schedule, the most trusted first."""
    timeline, agents = schedule.menu.timeline, schedule.menu.agents_by_group(schedule.agents)
    views: dict[str, Any] = dict.fromkeys(("simulated", "stochastic", "fluid"))
    if service := stochastic_service(workload, timeline, agents):
        profit = business and business.profit(schedule.agents, "stochastic")
        views["stochastic"] = {
            "profit": profit,
            **measures(service),
            "sl1_by_interval": service.measure("sl1"),
        }
    if fits_fluid_model(workload):
        by_class = [measures(flows) for flows in fluid_flows(workload, timeline, agents)]
        views["fluid"] = {
            "profit": business and business.profit(schedule.agents, "fluid"),
            **by_type(day, by_class),
        }
    # The fluid evaluator is chosen for speed, so the stochastic one is check enough where it applies.
    if evaluator == "stochastic" or not service:
        log.info("Simulating them")
        replications = replications_for(workload, timeline, calls=4_000_000)
        results = simulate_roster(workload, timeline, agents, seed=seed, replications=replications)
        estimate = business and simulated_profit(business, results, schedule.cost)
        profits = {"profit": estimate and estimate.value, "profit_se": estimate and estimate.standard_error}
        views["simulated"] = profits | simulated_figures(day, results)
    return views


def _summary(day: DayFile, schedule: Schedule, views: dict[str, Any]) -> str:
    wage = f" at an assumed wage of {ASSUMED_WAGE:g}" if _wage_is_assumed(day) else ""
    said = (
        f"Roster {schedule.agents.sum()} agents for {schedule.paid_hours:,g} paid hours, "
        f"which cost {schedule.cost:,.2f}{wage}.\n{service_in_words(views, day.tau_s)}"
    )
    profits = [f"{name} {view['profit']:,.2f}" for name, view in views.items() if view and view["profit"]]
    return said + (f"\nProfit: {', '.join(profits)}." if profits else "")


def _schedule_figures(day: DayFile, schedule: Schedule) -> Figures:
    on_duty = zip(day.groups(), schedule.menu.agents_by_group(schedule.agents), strict=True)
    return {
        "cost": schedule.cost,
        "paid_hours": schedule.paid_hours,
        "agents": schedule.agents.sum(),
        "feasible": not schedule.shortfalls,
        "shortfalls": _shortfalls(schedule),
        "interval_minutes": schedule.menu.timeline.period_minutes,
        "agents_on_duty": schedule.agents_on_duty,
        "agents_needed": schedule.needed,
        **(
            {"pools": {pool.name: row for pool, row in on_duty if pool in day.pools}} if day.pools[1:] else {}
        ),
        "shifts": _shift_rows(day, schedule),
    }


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
