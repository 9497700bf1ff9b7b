"""Command groups that import only the command being run, which keeps `--help` and calculators quick."""

import importlib
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup


def lazy_app(name: str, summary: str, package: str, commands: dict[str, tuple[str, str]]) -> typer.Typer:
    """A group whose `commands` map a name to ("module:attribute" within `package`, one line of help)."""

    class LazyGroup(TyperGroup):
        def __init__(self, **options: Any) -> None:
            super().__init__(**options)
            for command, (_, text) in commands.items():
                self.add_command(TyperCommand(command, help=text))

        def resolve_command(self, ctx: Any, args: list[str]) -> Any:
            if args[0] in commands:
                self.add_command(_load(args[0], package, commands[args[0]][0]))
            return super().resolve_command(ctx, args)

    app = _plain_app(name=name, help=summary, cls=LazyGroup, no_args_is_help=True)
    app.callback()(lambda: None)
    return app


def _load(name: str, package: str, location: str) -> Any:
    module, attribute = location.split(":")
    target = getattr(importlib.import_module(f"{package}.{module}"), attribute)
    if not isinstance(target, typer.Typer):
        function, target = target, _plain_app()
        target.command(name)(function)
    return typer.main.get_command(target)


def _plain_app(**options: Any) -> typer.Typer:
    # Rich's help renderer would triple the time of `--help`, and would eat [tables] in help texts.
    return typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False, **options)
