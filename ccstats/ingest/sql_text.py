"""Builds the SQL that reads an export. Its shape depends on the mapping, so it cannot all be bound."""

from collections.abc import Iterable

from ccstats.sql_scripts import quote_text


def literal(value: str | float | None) -> str:
    if value is None:
        return "NULL"
    if isinstance(value, str):
        return quote_text(value.replace("\0", ""))
    return repr(value)


def literals(values: Iterable[str | float]) -> str:
    return ", ".join(map(literal, values)) or "NULL"


def case(branches: Iterable[tuple[str, str]], otherwise: str = "NULL") -> str:
    """A CASE, which evaluates each branch only on the rows that reach it."""
    whens = " ".join(f"WHEN {condition} THEN {result}" for condition, result in branches)
    return f"CASE {whens} ELSE {otherwise} END" if whens else otherwise
