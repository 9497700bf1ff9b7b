"""One module for each section of the report, each with `section(week) -> Section | None`."""

from ..blocks import Section
from ..week import Week
from . import (
    accuracy,
    agent_pace,
    agents,
    calendar,
    callers,
    data_quality,
    opening_hours,
    own_targets,
    queues,
    shifts,
    skill_mix,
    staffing,
    suggestion,
    time_of_day,
    trends,
    trunks,
)


def sections_of(week: Week) -> list[Section]:
    """The sections that have something to say about the week, in the report's order."""
    past = (trends, time_of_day, opening_hours, queues, own_targets, agents, agent_pace, callers, accuracy)
    plans = (staffing, shifts, skill_mix, trunks, suggestion)
    return [
        section for module in (*past, *plans, calendar, data_quality) if (section := module.section(week))
    ]
