"""`ccstats calc shifts`."""

import logging
from typing import Annotated, Literal

import typer

from ccstats.config.reading import naming_file, read_toml, validate
from ccstats.config.scenarios.day import DayFile
from ccstats.config.shifts import ASSUMED_WAGE
from ccstats.errors import InputError
from ccstats.plan.shifts import Business, Schedule, least_cost_shifts, simulated_profit
from ccstats.plan.shifts.business import Evaluator
from ccstats.plan.shifts.day import Day, SearchMethod, paths_by_type, search_for_profit

from .day_figures import (
    Figures,
    ScenarioPath,
    by_type,
    clock,
    day_totals,
    service_in_words,
    simulated_figures,
)
from .options import AsJson, Seed, TargetTexts
from .output import show

log = logging.getLogger(__name__)

Objective = Literal["cost", "profit"]
Per = Literal["interval", "day"]


def shifts(
    file: ScenarioPath,
    evaluator: Annotated[Evaluator, typer.Option(help="What judges a schedule.")] = "stochastic",
    method: Annotated[SearchMethod, typer.Option(help="How to search for profit.")] = "milp",
    objective: Annotated[Objective | None, typer.Option(help="In place of the file's.")] = None,
    target: TargetTexts = None,
    per: Annotated[Per | None, typer.Option(help="Over what time the targets count.")] = None,
    max_agents: Annotated[int | None, typer.Option(min=0, help="The head count of each pool.")] = None,
    risk: Annotated[float | None, typer.Option(help="The accepted chance of a busier day.")] = None,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Which shifts cover a day best? The least cost that meets the targets, or the most profit."""
    table = read_toml(file, DayFile).model_dump()
    changes = {"objective": objective or ("cost" if target or per else None), "per": per, "risk": risk}
    table |= {key: value for key, value in changes.items() if value is not None}
    if max_agents is not None:
        table["pools"] = [pool | {"max_agents": max_agents} for pool in table["pools"]]
    scenario = validate(table, DayFile, source="The options")
    targets = scenario.service_targets(target)
    with naming_file(file):
        busyness = scenario.busyness_at_risk()
    workload = scenario.workload().scaled(busyness)
    business = scenario.business(workload)

    log.info("Planning shifts")
    if scenario.objective == "cost":
        if (evaluator, method) != ("stochastic", "milp"):
            raise InputError(
                "The fluid model, greedy and annealing know no service levels. "
                "Leave out --evaluator and --method, or add --objective profit."
            )
        # The whole timeline, which the planner calls a week, is one day here.
        over: Literal["week", "interval"] = "week" if scenario.per == "day" else "interval"
        schedule = least_cost_shifts(workload, scenario.shift_options(), targets, per=over)
    elif business is None:
        raise InputError(
            f"{file}: profit needs a revenue_per_call for each type and a wage_per_hour. Add them."
        )
    else:
        schedule = search_for_profit(
            business, method, evaluator, seed=seed, **scenario.annealing.model_dump()
        )

    day = Day(workload, schedule.menu.timeline, schedule.menu.agents_by_group(schedule.agents))
    models = _by_formula(scenario, day, business, schedule)
    # The fluid evaluator is chosen for speed, so the stochastic one is check enough where it applies.
    if evaluator == "stochastic" or not models["stochastic"]:
        # The simulation that confirms a schedule must not share its seed with the one that chose it.
        models["simulated"] = _simulated(scenario, day, business, schedule.cost, seed + 1)
    profit = (models[evaluator] or models["simulated"])["profit"]
    answer = {"profit": profit, **_schedule_figures(scenario, schedule, day), **models}
    summary = _summary(scenario, schedule, models)
    if scenario.risk is not None:
        answer = {"busyness": busyness, **answer}
        summary.append(f"All this is for a day with {busyness:g} times the calls.")
    show(answer, as_json, "\n".join(summary))


def _by_formula(scenario: DayFile, day: Day, business: Business | None, schedule: Schedule) -> Figures:
    """Each model's figures, the most trusted first. They are None for a model that does not apply."""
    models: Figures = dict.fromkeys(("simulated", "stochastic", "fluid"))
    if path := day.stochastic():
        models["stochastic"] = {
            "profit": business and business.profit(schedule.agents, "stochastic"),
            **day_totals(path.service),
            "sl1_by_interval": path.service.measure("sl1"),
        }
    if run := day.fluid():
        totals = by_type(scenario, [day_totals(of_type.flows) for of_type in paths_by_type(run)])
        models["fluid"] = {"profit": business and business.profit(schedule.agents, "fluid"), **totals}
    return models


def _simulated(scenario: DayFile, day: Day, business: Business | None, wages: float, seed: int) -> Figures:
    log.info("Simulating them")
    results = day.simulated(seed=seed, calls=4_000_000)
    profit = business and simulated_profit(business, results, wages)
    figures = {"profit": profit and profit.value, "profit_se": profit and profit.standard_error}
    return figures | simulated_figures(scenario, results)


def _summary(scenario: DayFile, schedule: Schedule, models: Figures) -> list[str]:
    wage = f" at an assumed wage of {ASSUMED_WAGE:g}" if scenario.wage_is_assumed else ""
    lines = [
        f"Roster {schedule.agents.sum()} agents for {schedule.paid_hours:,g} paid hours, "
        f"which cost {schedule.cost:,.2f}{wage}.",
        *service_in_words(models, scenario.tau_s),
    ]
    profits = [
        f"{name} {model['profit']:,.2f}" for name, model in models.items() if model and model["profit"]
    ]
    return [*lines, f"Profit: {', '.join(profits)}."] if profits else lines


def _schedule_figures(scenario: DayFile, schedule: Schedule, day: Day) -> Figures:
    figures = {
        "cost": schedule.cost,
        "paid_hours": schedule.paid_hours,
        "agents": schedule.agents.sum(),
        "feasible": not schedule.shortfalls,
        "shortfalls": _shortfalls(schedule),
        "interval_minutes": day.timeline.period_minutes,
        "agents_on_duty": schedule.agents_on_duty,
        "agents_needed": schedule.needed,
    }
    pools, timeline = scenario.groups(), day.timeline
    if len(scenario.pools) > 1:
        on_duty = zip(pools, day.roster, strict=True)
        figures["pools"] = {pool.name: agents for pool, agents in on_duty if pool in scenario.pools}
    figures["shifts"] = [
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
    return figures


def _shortfalls(schedule: Schedule) -> list[Figures]:
    timeline = schedule.menu.timeline
    rows = [
        vars(gap) | {"start": clock(timeline, gap.start), "end": clock(timeline, gap.end)}
        for gap in schedule.shortfalls
    ]
    if rows:
        gaps = "; ".join(f"{row['start']} to {row['end']} ({row['limit']})" for row in rows)
        log.warning("The targets cannot be met: %s. This is the best plan within the limits.", gaps)
    return rows
