"""Every public function and class says what it does, what it takes and what it returns. Its examples run."""

import doctest
import inspect
import re

import pytest

from tests.released.surface import is_ours, public_modules, public_names


def public_things():
    for module in public_modules():
        for name in public_names(module):
            thing = getattr(module, name)
            thing = getattr(thing, "fn", thing)
            if inspect.isclass(thing) or inspect.isfunction(thing):
                yield pytest.param(thing, id=f"{module.__name__}.{name}")


def methods(cls):
    for owner in filter(is_ours, cls.__mro__):
        for name in vars(owner):
            member = getattr(cls, name, None)
            is_property = isinstance(member, property) or hasattr(member, "attrname")
            if not name.startswith("_") and (is_property or inspect.isroutine(member)):
                yield name, member


def faults(thing):
    text = inspect.getdoc(thing) or ""
    if not text or text.startswith(f"{getattr(thing, '__name__', '')}("):
        return ["no docstring"]
    try:
        signature = inspect.signature(thing)
    except (TypeError, ValueError):  # a property, or an exception
        return []
    names = [name for name in signature.parameters if name != "self" and not name.startswith("_")]
    found = [f"does not describe {name}" for name in names if not re.search(rf"\b{name}\b", text)]
    returns_something = inspect.isfunction(thing) and signature.return_annotation not in (None, "None")
    if returns_something and "." not in thing.__qualname__ and not re.search("Returns:|Yields:", text):
        found.append("does not say what it returns")
    return found


@pytest.mark.parametrize("thing", public_things())
def test_it_is_documented_and_its_examples_run(thing, tmp_path, monkeypatch):
    members = list(methods(thing)) if inspect.isclass(thing) else []
    assert faults(thing) + [f"{name}: {fault}" for name, member in members for fault in faults(member)] == []
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    report = []
    for example in doctest.DocTestFinder().find(thing, globs={}):
        runner.run(example, out=report.append)
    assert not report, "".join(report)
