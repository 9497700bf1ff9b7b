"""The parts of each step, in the order in which they run."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Part:
    """A module of its step's folder with `tables(connection, context)`, which returns frames by table name.

    Attributes:
        activity: What it does, for the log and for the report if it fails.
        tables: The tables that it returns, separated by spaces. They are emptied if it fails.
        needs: An earlier part of the step, without which it is left out.
    """

    activity: str
    tables: str
    needs: str | None = None


PARTS = {
    "estimate": {
        "teams": Part("Grouping queues into teams", "teams"),
        "behaviour": Part(
            "Estimating patience, handle times and redials",
            "caller_behaviour patience_curve patience_fit patience_steps handle_time_fit "
            "handle_time_histogram retrial_fit retrial_curve redial_delays call_flow_fit queue_exits",
            needs="teams",
        ),
        "arrivals": Part(
            "Estimating arrival rates and peakedness",
            "opening_hours arrival_rates arrival_fit peakedness peakedness_days planning_peakedness",
            needs="teams",
        ),
        "forecast": Part(
            "Forecasting calls",
            "forecast team_forecast forecast_daily forecast_fit forecast_scores",
            needs="arrivals",
        ),
        "duty": Part("Working out who was on duty", "agents_on_duty duty_fit", needs="teams"),
        "priority": Part("Inferring priority between queues", "queue_priority", needs="teams"),
        "pools": Part("Inferring skills and pools", "pools pool_routes agent_pools", needs="teams"),
        "agents": Part(
            "Estimating agents' own handle times and shrinkage",
            "agent_fit agent_handle_times shrinkage_fit",
            needs="teams",
        ),
    },
    "backtest": {
        "service": Part(
            "Scoring the models against past weeks", "backtest backtest_score model_choice staffing_review"
        ),
        "replay": Part("Replaying past weeks against their plans", "plan_replay replay_fit", needs="service"),
        "announcements": Part("Scoring wait announcements", "announcement_score"),
    },
    "plan": {
        "targets": Part("Measuring queues against their own targets", "kpi_queue_targets"),
        "staffing": Part("Planning agents", "staffing staffing_daily staffing_basis"),
        "shifts": Part(
            "Planning shifts",
            "shift_plan shift_coverage shift_summary shift_shortfalls shift_queue_service",
            needs="staffing",
        ),
        "staffing_ahead": Part(
            "Planning agents for the other days ahead", "staffing_ahead", needs="staffing"
        ),
        "check": Part("Checking the plan against recent weeks", "plan_check", needs="staffing"),
        "shifts_ahead": Part(
            "Planning shifts for the other days ahead", "shift_plan_ahead", needs="staffing_ahead"
        ),
        "skill_mix": Part(
            "Comparing skill mixes",
            "skill_mix skill_mix_pools skill_mix_service cross_training pool_staffing",
            needs="staffing",
        ),
        "trunks": Part("Planning trunks", "trunk_plan menu_fit"),
        "suggestions": Part("Looking for operational gains", "suggestions"),
    },
}
