"""One module for each section of the report, each with `section(week) -> Section | None`."""

from ccstats.notes import Flag

from ..blocks import Caveat, Section
from ..week import Week
from . import (
    accuracy,
    agent_pace,
    agents,
    ahead,
    calendar,
    call_flow,
    callers,
    data_quality,
    opening_hours,
    own_targets,
    queues,
    replay,
    shifts,
    skill_mix,
    staffing,
    suggestion,
    time_of_day,
    trends,
    trunks,
)


def sections_of(week: Week, errors: list[Exception] | None = None) -> list[Section]:
    """The sections that have something to say about the week, in the report's order.

    Given a list for `errors`, a section that fails adds to it, and says so in place of its content.
    """
    past = (trends, time_of_day, opening_hours, queues, own_targets, agents, agent_pace)
    evidence = (callers, call_flow, accuracy, replay)
    plans = (staffing, shifts, ahead, skill_mix, trunks, suggestion)
    sections = []
    for module in (*past, *evidence, *plans, calendar, data_quality):
        try:
            sections.append(module.section(week))
        except Exception as error:
            if errors is None:
                raise
            errors.append(error)
            title = getattr(
                module, "TITLE", module.__name__.rpartition(".")[2].replace("_", " ").capitalize()
            )
            said = f"The section “{title}” is missing, because of an unexpected {type(error).__name__}."
            sections.append(Section(title, [Caveat(said)], caution=Flag("section_failed", said)))
    return [section for section in sections if section]
