"""Lets a package import the module behind a public name on first use, since some are slow to load."""

import ast
import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any


def lazy_names(package: str, *unlisted: str) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """Make a package's `__getattr__` and `__dir__`: `__getattr__, __dir__ = lazy_names(__name__)`.

    The package imports its lazy names under `if TYPE_CHECKING:` and lists them in `__all__`. Type checkers
    read those imports, and so does `__getattr__`, to find the module that holds a name. `unlisted` names are
    public too, but `import *` leaves them out.
    """
    module = sys.modules[package]

    def find(name: str) -> Any:
        if name in (*module.__all__, *unlisted):
            for node in ast.walk(ast.parse(module.__loader__.get_source(package))):  # type: ignore[union-attr]
                if isinstance(node, ast.ImportFrom) and name in [alias.name for alias in node.names]:
                    home = import_module("." * node.level + (node.module or ""), package)
                    setattr(module, name, getattr(home, name))
                    return getattr(module, name)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    def names() -> list[str]:
        return sorted({*vars(module), *module.__all__, *unlisted})

    return find, names
