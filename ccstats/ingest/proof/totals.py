"""The KPIs that a staged reading would give, to show to the user and to tell readings apart."""

import math
from dataclasses import astuple, dataclass, replace
from typing import Any

from duckdb import DuckDBPyConnection

from ccstats.sql_scripts import one_value, run_script

from ..mapping.schema import Mapping

_SAME_TIME_S = 300  # a smaller shift of all times moves few calls into another interval


@dataclass(frozen=True)
class Totals:
    """A whole file's figures. Each is None if the file cannot show it."""

    offered: float | None = None
    answered: float | None = None
    abandoned: float | None = None
    mean_wait_s: float | None = None
    asa_s: float | None = None
    aht_s: float | None = None
    in_time: float | None = None
    tau_s: float | None = None
    agent_hours: float | None = None
    queues: int | None = None
    rows: int | None = None
    mean_time_s: float | None = None
    other: float | None = None
    """Stands for whatever else would change a result. It is compared, but not shown."""

    def agrees_with(self, other: "Totals") -> bool:
        """Whether the two readings give the same KPIs."""
        ours, theirs = (astuple(replace(each, mean_time_s=None)) for each in (self, other))
        return abs((self.mean_time_s or 0) - (other.mean_time_s or 0)) < _SAME_TIME_S and all(
            a == b or (a is not None and b is not None and math.isclose(a, b, abs_tol=1e-6))
            for a, b in zip(ours, theirs, strict=True)
        )

    def describe(self) -> str:
        """Such as "100 offered, 95 answered, 5 abandoned, handle time 180 s"."""
        figures = {
            "{:,.0f} rows": self.rows,
            "{:,.0f} offered": self.offered,
            "{:,.0f} answered": self.answered,
            "{:,.0f} abandoned": self.abandoned,
            "mean wait {:,.1f} s": self.mean_wait_s,
            "speed of answer {:,.1f} s": self.asa_s,
            "handle time {:,.1f} s": self.aht_s,
            f"{{:.1%}} answered within {self.tau_s or 0:g} s": self.in_time,
            "{:,.1f} agent hours": self.agent_hours,
            "{:,} queues": self.queues if (self.queues or 0) > 1 else None,
        }
        return ", ".join(text.format(value) for text, value in figures.items() if value is not None)


def measured(connection: DuckDBPyConnection, script: str, **parameters: object) -> dict[str, Any]:
    """The row of a script in sql/ingest/proof by column; empty if it has none."""
    result = run_script(connection, f"ingest/proof/{script}", **parameters)
    names = [column[0] for column in result.description]
    return next((dict(zip(names, row, strict=True)) for row in result.fetchall()), {})


def staged_totals(connection: DuckDBPyConnection, mapping: Mapping, tau_s: float) -> Totals:
    """The figures of the `staged` view."""
    if mapping.kind in ("calls", "intervals"):
        return Totals(**measured(connection, f"{mapping.kind.removesuffix('s')}_totals", tau_s=tau_s))
    # Events become calls only once they are stored, so any difference in them counts.
    fields = ", ".join(f'"{name}"' for name in mapping.field_types)
    query = f"SELECT (count(*), sum(hash({fields})) % 1000003) FROM staged WHERE status IS NULL"
    rows, digest = one_value(connection, query)
    return Totals(rows=rows, other=digest)
