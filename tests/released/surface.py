"""Lists what programs may rely on. Run as a script, it writes the list to surface.json."""

import dataclasses
import functools
import importlib
import inspect
import json
import re
import typing
from importlib.metadata import entry_points
from importlib.resources import files
from pathlib import Path

import pandas as pd
import typer
from pydantic import BaseModel

from ccstats.config import Settings
from ccstats.config.scenarios.day import DayFile
from ccstats.config.scenarios.headcount import HeadcountFile
from ccstats.config.scenarios.skills import SkillsFile
from ccstats.ingest.mapping.schema import Mapping, built_in_mappings
from ccstats.pipelines.cli import app
from ccstats.simulate.scenarios.calendar import ScenarioFile
from ccstats.warehouse.catalogue import empty_warehouse

FILE = Path(__file__).with_name("surface.json")
TOML_FILES = {
    "settings": Settings,
    "mapping": Mapping,
    "scenario": ScenarioFile,
    "day": DayFile,
    "skills": SkillsFile,
    "headcount": HeadcountFile,
}
RESULT_DEPTH = 3


def surface():
    return {
        "python": dict(python_names()),
        "commands": dict(commands(typer.main.get_command(app), "ccstats")),
        "keys": dict(key for name, model in TOML_FILES.items() for key in toml_keys(model, name)),
        "formats": {mapping.name: sorted(mapping.settings) for mapping in built_in_mappings()},
        "tables": tables(),
        "scripts": {
            each.name: [each.value] for each in entry_points(group="console_scripts", name="ccstats")
        },
    }


def public_modules():
    for package in ("ccstats", "ccstats.pipelines"):
        root = Path(str(files(package)))
        for path in sorted(root.rglob("*.py")):
            if re.search(r"^__all__", path.read_text("utf-8"), re.MULTILINE):
                parts = path.relative_to(root).with_suffix("").parts
                yield importlib.import_module(".".join([package, *parts]).removesuffix(".__init__"))


def public_names(module):
    return [*module.__all__, *(["open"] if module.__name__ == "ccstats" else [])]


def python_names():
    for module in public_modules():
        for name in public_names(module):
            thing = getattr(module, name)
            yield from described(f"{module.__name__}.{name}", getattr(thing, "fn", thing))


def described(path, thing):
    """A function's or class's arguments, its members' arguments, and the members of what they return."""
    yield path, arguments(thing)
    if inspect.isclass(thing):
        yield from members(path, thing, RESULT_DEPTH)
    elif inspect.isfunction(thing):
        yield from results(f"{path}()", type_hints(thing).get("return"), RESULT_DEPTH)


def members(path, cls, depth):
    if dataclasses.is_dataclass(cls):
        hints = type_hints(cls)
        for field in dataclasses.fields(cls):
            if not field.name.startswith("_"):
                yield f"{path}.{field.name}", []
                yield from results(f"{path}.{field.name}", hints.get(field.name), depth - 1)
    for owner in filter(is_ours, cls.__mro__):
        for name in vars(owner):
            if not name.startswith("_"):
                member = getattr(cls, name)
                yield f"{path}.{name}", arguments(member) if inspect.isroutine(member) else []
                function = getattr(member, "fget", getattr(member, "func", member))
                if inspect.isroutine(function):
                    yield from results(f"{path}.{name}()", type_hints(function).get("return"), depth - 1)


def results(path, annotation, depth):
    """Classes that no package names are public all the same if a public function hands them out."""
    for inner in typing.get_args(annotation):
        yield from results(path, inner, depth)
    if depth and is_ours(annotation) and annotation not in named_classes():
        yield from members(path, annotation, depth)


@functools.cache
def named_classes():
    things = (getattr(module, name) for module in public_modules() for name in module.__all__)
    return set(filter(inspect.isclass, things))


def is_ours(cls):
    return inspect.isclass(cls) and cls.__module__.startswith("ccstats")


def type_hints(thing):
    try:
        return typing.get_type_hints(thing, localns={"pd": pd})
    except NameError:  # a name that is imported for type checking only
        return {}


def arguments(thing):
    """Such as ["calls", "*", "tau_s=20.0"]."""
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return []
    written = []
    for each in parameters:
        if each.kind in (each.KEYWORD_ONLY, each.VAR_POSITIONAL) and "*" not in written:
            written.append("*")
        if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD) and not each.name.startswith("_"):
            written.append(each.name if each.default is each.empty else f"{each.name}={text(each.default)}")
    return written


def text(default):
    return repr(float(default)) if type(default) is int else re.sub(r" at 0x\w+", "", repr(default))


def commands(command, path):
    """Arguments in order, then "*", then flags. One with "=" may be left out."""
    by_kind = {"argument": [], "option": ["*"]}
    for each in command.params:
        is_argument = each.param_type_name == "argument"
        for name in [f"argument {len(by_kind['argument']) + 1}"] if is_argument else each.opts:
            by_kind[each.param_type_name].append(name if each.required else f"{name}=")
    yield path, by_kind["argument"] + by_kind["option"]
    for name in list(getattr(command, "commands", ())):
        _, inner, _ = command.resolve_command(typer.Context(command), [name])
        yield from commands(inner, f"{path} {name}")


def toml_keys(model, path, within=()):
    yield (
        path,
        ["*", *(name if key.is_required() else f"{name}=" for name, key in model.model_fields.items())],
    )
    for name, field in model.model_fields.items():
        for inner in models_in(field.annotation):
            if inner not in (*within, model):
                yield from toml_keys(inner, f"{path}.{name}", (*within, model))


def models_in(annotation):
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for inner in typing.get_args(annotation) for model in models_in(inner)][:1]


def tables():
    with empty_warehouse() as connection:
        return dict(
            connection.execute(
                "SELECT schema_name || '.' || table_name, list(column_name || ' ' || data_type ORDER BY "
                "column_index) FROM duckdb_columns() WHERE schema_name IN ('main', 'history') "
                "AND NOT internal GROUP BY 1 ORDER BY 1"
            ).fetchall()
        )


def as_json(parts):
    """One name on each line, so that a diff shows what was added."""

    def block(entries):
        return ",\n".join(f"  {json.dumps(name)}: {json.dumps(each)}" for name, each in entries.items())

    return "{\n" + ",\n".join(f' "{part}": {{\n{block(each)}\n }}' for part, each in parts.items()) + "\n}\n"


if __name__ == "__main__":
    FILE.write_text(as_json(surface()), encoding="utf-8")
