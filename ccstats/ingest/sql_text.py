"""Builds pieces of the SQL that is generated from a mapping, where values cannot be bound."""

from collections.abc import Iterable

from ccstats.sql_scripts import quote_text


def literal(value: str | float | None) -> str:
    """A value as SQL. Zero bytes, which a statement cannot hold, are dropped."""
    if value is None:
        return "NULL"
    if isinstance(value, str):
        return quote_text(value.replace("\0", ""))
    return repr(value)


def literals(values: Iterable[str | float]) -> str:
    """The values as the inside of an SQL list; NULL if there are none, so that `IN (...)` stays valid."""
    return ", ".join(map(literal, values)) or "NULL"


def case(branches: Iterable[tuple[str, str]], otherwise: str = "NULL") -> str:
    """A CASE, which evaluates each branch only on the rows that reach it."""
    whens = " ".join(f"WHEN {condition} THEN {result}" for condition, result in branches)
    return f"CASE {whens} ELSE {otherwise} END" if whens else otherwise
