"""Prints a calculator's answer, for people or as JSON."""

import json
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

from ccstats.text_table import cell_text, text_table

from ...terminal import printable, show_result
from ..json_values import json_value


def show(answer: Mapping[str, Any], as_json: bool, summary: str = "") -> None:
    """Print `answer`, which may nest. `summary` is a sentence or two that people see first."""
    plain = json_value(answer)
    if as_json:
        show_result(json.dumps(plain, indent=2, allow_nan=False))
    else:
        figures = "\n".join(_lines(plain, ""))
        show_result(printable(f"{summary}\n\n{figures}" if summary else figures))


def named_rows(heading: str, figures: Mapping[str, Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Turn figures by name into the rows of a table, whose first column `heading` has the names."""
    return [{heading: name, **row} for name, row in figures.items()]


def _lines(answer: dict[str, Any], indent: str) -> Iterator[str]:
    """One line for each figure. A dict is indented under its key, and a list of dicts is a table."""
    width = max(map(len, answer), default=0)
    for key, value in answer.items():
        if isinstance(value, dict):
            yield f"{indent}{key}"
            yield from _lines(value, indent + "  ")
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            header = list(value[0])
            table = text_table(header, ([row.get(name) for name in header] for row in value))
            yield f"{indent}{key}"
            yield textwrap.indent(table, indent + "  ")
        else:
            yield f"{indent}{key:<{width}}  {cell_text(value)}"
