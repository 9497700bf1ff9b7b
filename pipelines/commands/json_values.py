"""Turns answers and query rows into values that JSON can hold."""

import dataclasses
import math
from collections.abc import Mapping
from datetime import date, time
from decimal import Decimal
from typing import Any


def json_value(value: Any) -> Any:
    """The nearest JSON value. JSON has no infinity or NaN, so a figure that does not exist becomes null."""
    if hasattr(value, "tolist"):  # numpy's arrays and numbers
        value = value.tolist()
    match value:
        case None | int() | str():
            return value
        case float() | Decimal():
            return float(value) if math.isfinite(value) else None
        case date() | time():
            return value.isoformat()
        case Mapping():
            return {str(key): json_value(item) for key, item in value.items()}
        case list() | tuple():
            return [json_value(item) for item in value]
    if dataclasses.is_dataclass(value):
        return {field.name: json_value(getattr(value, field.name)) for field in dataclasses.fields(value)}
    return str(value)
