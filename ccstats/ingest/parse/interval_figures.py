"""SQL for an interval's stored figures, from the other ways in which reports give them."""

from ..mapping.schema import FIELDS
from ..sql_text import case


def derived(columns: dict[str, str], tau_s: float) -> dict[str, str]:
    """The columns to add to or replace in `columns`, which has the SQL of each field that the export has."""
    sql = {name: f"({columns.get(name, 'NULL::DOUBLE')})" for name in FIELDS["intervals"]}
    abandoned = f"coalesce({sql['abandoned']}, round({sql['calls']} * {sql['abandon_rate']}))"
    answered = f"coalesce({sql['answered']}, {sql['calls']} - {abandoned}, {sql['calls']})"
    parts = f"{sql['talk_s']} + coalesce({sql['hold_s']}, 0) + coalesce({sql['wrap_s']}, 0)"
    figures = {
        "abandoned": abandoned,
        "aht_s": f"coalesce({sql['aht_s']}, {parts})",
        "agents": sql["agents"],  # staffed time fills it in once the interval's length is known
        # Reports write 0 for the mean of no calls.
        "asa_s": case([(f"{answered} > 0", sql["asa_s"])]),
        "abandon_wait_s": case([(f"{abandoned} = 0", "NULL")], sql["abandon_wait_s"]),
        "is_threshold_assumed": "false",
    }
    if "answered_in_time" not in columns and "service_level" not in columns:
        return figures
    of_share = f"round({sql['service_level']} * coalesce({sql['service_level_of']}, {sql['calls']}))"
    capped = case([(f"{of_share} > {answered}", f"greatest({answered}, 0)")], of_share)
    given = f"coalesce({sql['answered_in_time']}, {capped})"
    count = f"coalesce({given}, {case([(f'{answered} = 0', '0')])})"
    stated = f"nullif({sql['threshold_s']}, 0)"
    threshold = f"coalesce({stated}, {float(tau_s)})"
    waits, counts = columns["band_waits"], columns["band_counts"]
    # A band names its wait, so it is better evidence than a share at an assumed one.
    is_new = f"{count} IS NOT NULL AND NOT list_contains({waits}, {threshold})"
    return figures | {
        "band_waits": case([(is_new, f"list_append({waits}, {threshold})")], waits),
        "band_counts": case([(is_new, f"list_append({counts}, {count})")], counts),
        "is_threshold_assumed": f"({is_new} AND {given} > 0 AND {stated} IS NULL)",
    }


def less_abandons(
    columns: dict[str, str], wait_s: float, share: str, abandons: str | None, known: dict[float, str]
) -> str:
    """SQL for the calls answered within a wait, from the share that left the queue within it in any way.

    Args:
        columns: The SQL of each field that the export has.
        wait_s: The wait.
        share: The share of the offered calls.
        abandons: The calls abandoned within the wait. If None, they are estimated: from their mean wait,
            taken as exponential, or else as the same share of all abandons.
        known: The calls answered within other waits, which bound the result.
    """
    calls, answered, abandoned, mean_s = (
        f"({columns.get(name, 'NULL::DOUBLE')})"
        for name in ("calls", "answered", "abandoned", "abandon_wait_s")
    )
    abandoned = f"greatest(coalesce({abandoned}, {calls} - {answered}, 0), 0)"
    early = abandons or f"{abandoned} * coalesce(1 - exp(-{wait_s} / nullif({mean_s}, 0)), {share})"
    at_least = ["0", *(count for other_s, count in known.items() if other_s < wait_s)]
    at_most = [answered, *(count for other_s, count in known.items() if other_s > wait_s)]
    count = f"round(round({share} * {calls}) - {early})"
    bounded = f"least(greatest({count}, {', '.join(at_least)}), {', '.join(at_most)})"
    return case([(f"{share} IS NOT NULL", bounded), (f"{calls} = 0 OR {answered} = 0", "0")])
