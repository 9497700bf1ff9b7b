"""Reads a TOML file into its schema, with errors that name the file, line and key."""

import difflib
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from ccstats.errors import InputError

Model = TypeVar("Model", bound=BaseModel)

_MAX_LINES_SEARCHED = 2000


def read_toml(path: Path, model: type[Model]) -> Model:
    """Read a configuration or scenario file; any fault in it is an InputError naming the file and key."""
    try:
        raw = path.read_bytes()
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        table = tomllib.loads(text)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from error
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        raise InputError(f"{path}, line {line}: the text is not UTF-8. Save the file as UTF-8.") from error
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}. Correct that line.") from error
    return validate(table, model, source=str(path), text=text)


def validate(table: dict[str, Any], model: type[Model], *, source: str, text: str = "") -> Model:
    """Check `table` against `model`. Errors name the `source`, and the line if its `text` is given."""
    try:
        return model.model_validate(table)
    except ValidationError as error:
        faults = [_describe(fault, model, source, text) for fault in error.errors()]
        raise InputError("\n".join(faults)) from error


@contextmanager
def naming_file(path: Path) -> Iterator[None]:
    """Put `path` in front of any InputError, for faults that show only when the file's model is run."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _describe(fault: Any, model: type[BaseModel], source: str, text: str) -> str:
    keys = [key for key in fault["loc"] if isinstance(key, str)]
    name = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in fault["loc"]).lstrip(".")
    line = _line_of(fault["loc"], text)
    place = f"{source}, line {line}" if line else source
    if fault["type"] == "extra_forbidden":
        known = _known_keys(model, keys[:-1])
        close = difflib.get_close_matches(keys[-1], known, n=1)
        remedy = f"Did you mean {close[0]}?" if close else f"Use one of: {', '.join(known)}."
        return f"{place}: there is no setting {name}. {remedy if known else 'Remove it.'}"
    if fault["type"] == "missing":
        return f"{source}: {name} is missing. Add it."
    message = fault["msg"].removeprefix("Value error, ").rstrip(".")
    if isinstance(fault["input"], dict):
        return f"{place}: {name + ': ' if name else ''}{message}."
    return f"{place}: {name} = {fault['input']!r}: {message}."


def _line_of(location: tuple[str | int, ...], text: str) -> int | None:
    """The number of the line that sets a key.

    tomllib keeps no positions, so this parses ever more of the text until the key appears.
    """
    lines = text.splitlines()[:_MAX_LINES_SEARCHED]
    last_key = next((key for key in reversed(location) if isinstance(key, str)), None)
    for number, line in enumerate(lines, start=1):
        if last_key and last_key in line:
            try:
                node: Any = tomllib.loads("\n".join(lines[:number]))
                for key in location:
                    node = node[key]
            except (tomllib.TOMLDecodeError, LookupError, TypeError):
                continue
            return number
    return None


def _known_keys(model: type[BaseModel], path: list[str]) -> list[str]:
    for key in path:
        if key in model.model_fields:
            model = model_within(model.model_fields[key].annotation) or model
    return list(model.model_fields)


def model_within(annotation: Any) -> type[BaseModel] | None:
    """The schema inside a type such as `list[Schema] | None`, if there is one."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(model_within, get_args(annotation))), None)
