"""Finds which of a format's cautions apply to an export."""

from collections.abc import Iterator

from ccstats.sql_scripts import one_value

from ..mapping.schema import Caution, Condition
from ..parse.expressions import Compiler
from ..parse.mapped_table import MappedTable
from ..parse.staging import RowCounts

_MIN_ROWS_FOR_DOUBT = 5  # a stream's small files may well hold outbound calls alone
_ALL_FILTERED = Caution(
    say="Every row was filtered, as outbound calls, other channels and totals are. If it has inbound calls, "
    "the words that mark them are not known: export it in English, or extend the format in a mapping."
)


def applying(mapped: MappedTable, counts: RowCounts) -> Iterator[Caution]:
    """The cautions that neither a setting nor a column has settled, and whose tests the export meets."""
    layout = mapped.layout
    settled = {*mapped.places, *layout.chosen, *layout.resolved_style.model_dump(exclude_none=True)}
    for caution in layout.mapping.cautions:
        is_open = settled.isdisjoint(caution.unless or []) and caution.rows in (None, counts.read)
        if is_open and (not caution.when or _any_row_meets(mapped, caution.when)):
            yield caution
    if layout.mapping.kind != "events" and counts.filtered == counts.read >= _MIN_ROWS_FOR_DOUBT:
        yield _ALL_FILTERED


def is_about_export(caution: Caution, mapped: MappedTable) -> bool:
    """Whether exporting otherwise would mend it. Such a caution belongs in the report."""
    return bool(caution.when or caution.rows or {*(caution.unless or [])} & {*mapped.layout.mapping.columns})


def _any_row_meets(mapped: MappedTable, condition: Condition) -> bool:
    compiler = Compiler(mapped, "UTC")
    if (meets := compiler.condition(condition)) is None:
        return False
    return bool(one_value(mapped.connection, compiler.select(f"bool_or({meets})", mapped.table.rows)))
