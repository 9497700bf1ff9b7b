"""Writes the reference page of the configuration from the settings' own descriptions."""

import json
from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from . import Settings
from .reading import model_within

INTRODUCTION = """\
# Configuration

Commands read `ccstats.toml` from the current folder, or the file that `--config` names. Every setting is
optional, and one that does not exist is an error. Paths in the file start at its folder. This page is the
output of `ccstats settings`.

```toml
timezone = "Europe/London"
week_start = "sunday"

[targets]
sl1 = 0.85
sl7 = 0.05

[staffing]
shrinkage = 0.3

[teams]
front = ["sales", "billing"]
```
"""


def reference_page() -> str:
    """Every setting of ccstats.toml with its default and meaning, as Markdown."""
    return "\n".join([INTRODUCTION, *_describe(Settings, "", "Top level")]).rstrip()


def _describe(model: type[BaseModel], path: str, heading: str) -> Iterator[str]:
    """The section for one TOML table, then the sections for the tables within it."""
    yield f"## {heading}\n\n{_one_line(model.__doc__)}\n\n| key | default | meaning |\n|---|---|---|"
    tables = {}
    for name, field in model.model_fields.items():
        if inner := model_within(field.annotation):
            tables[name] = (inner, get_origin(field.annotation))
        else:
            meaning = _one_line(field.description) + _choices(field.annotation)
            yield f"| `{name}` | {_default(field)} | {meaning} |"
    yield ""
    for name, (inner, container) in tables.items():
        key = f"{path}{name}.NAME" if container is dict else f"{path}{name}"
        yield from _describe(inner, f"{key}.", f"`[[{key}]]`" if container in (list, tuple) else f"`[{key}]`")


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = to_jsonable_python(field.get_default(call_default_factory=True))
    return "" if value in (None, [], {}) else f"`{json.dumps(value)}`"


def _choices(annotation: Any) -> str:
    if get_origin(annotation) is Literal:
        return f" One of {', '.join(f'`{choice}`' for choice in get_args(annotation))}."
    return "".join(map(_choices, get_args(annotation)))


def _one_line(text: str | None) -> str:
    return " ".join((text or "").split()).replace("|", "\\|")
