"""The `(all)` rows of tables that have a row for each team."""

from collections.abc import Mapping, Sequence

import pandas as pd

from ccstats import WHOLE_CENTRE


def with_whole_centre(
    rows: pd.DataFrame, keys: Sequence[str], sums: Sequence[str], means: Mapping[str, str]
) -> pd.DataFrame:
    """Adds a row for each value of `keys`, unless `(all)` is the one team.

    `means` maps a column to its weight. A sum is NULL if a team's figure is: a part would pass for the whole.
    """
    if rows.empty or (rows["team"] == WHOLE_CENTRE).all():
        return rows
    parts = {name: rows[name].astype(float) for name in sums}
    for name, weight in means.items():
        parts[name] = rows[name] * rows[weight]
        parts[f"{name} weight"] = rows[weight].where(rows[name].notna())
    periods = pd.DataFrame(parts).groupby([rows[key] for key in keys])
    totals = periods.sum()
    whole = totals[list(sums)].where(periods[list(sums)].count().eq(periods.size(), axis=0))
    for name in means:
        whole[name] = totals[name] / totals[f"{name} weight"].where(lambda weight: weight > 0)
    return pd.concat([rows, whole.reset_index().assign(team=WHOLE_CENTRE)], ignore_index=True)
