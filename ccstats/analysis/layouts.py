"""The formats that a configuration offers: the user's mappings and the built-in ones, with their settings."""

import difflib
from dataclasses import replace
from pathlib import Path

from ccstats.config.ingest import FormatSettings
from ccstats.config.reading import read_toml
from ccstats.errors import InputError
from ccstats.ingest.mapping.layout import Layout
from ccstats.ingest.mapping.options import Style
from ccstats.ingest.mapping.schema import Mapping, built_in_mappings
from ccstats.ingest.proof.kept import KeptReadings

from .context import Context

_DRAFTED = "my-"  # starts the name of every draft, which may be given settings before it is kept


def layouts(context: Context, format_name: str | None = None) -> list[Layout]:
    """List the formats on offer, each with its settings.

    Args:
        context: The settings, and the folder in which the paths of their mappings start.
        format_name: A format's name or a mapping file, to get only that one.

    Returns:
        The user's own mappings, then the built-in ones. A kept draft is among them only if it is named.
    """
    settings = context.settings.ingest
    own = [_read(file) for entry in settings.mappings for file in _mapping_files(context.config_dir / entry)]
    kept = KeptReadings.read(context.workspace.root)
    own += map(_read, kept.edited)
    if format_name in kept.drafts and format_name not in [mapping.name for mapping in own]:
        return [replace(configured(context, _read(kept.path(format_name))), is_draft=True)]
    if format_name and (format_name.lower().endswith(".toml") or Path(format_name).is_file()):
        own.insert(0, _read(Path(format_name)))
        format_name = own[0].name
    mappings: dict[str, Mapping] = {}
    for mapping in (*own, *built_in_mappings()):
        mappings.setdefault(mapping.name, mapping)
    for name in (*settings.formats, *filter(None, [format_name])):
        if name not in mappings and (name == format_name or not name.startswith(_DRAFTED)):
            close = difflib.get_close_matches(name.lower(), mappings, n=1)
            listing = f"Use a mapping file, or one of: {', '.join(mappings)}."
            remedy = f"Did you mean {close[0]}?" if close else listing
            raise InputError(f"There is no format called {name}. {remedy}")
    found = [replace(configured(context, mapping), is_users=mapping in own) for mapping in mappings.values()]
    return [layout for layout in found if format_name in (None, layout.name)]


def _mapping_files(path: Path) -> list[Path]:
    return sorted(path.glob("*.toml")) if path.is_dir() else [path]


def _read(path: Path) -> Mapping:
    mapping = read_toml(path, Mapping)
    return mapping if "name" in mapping.model_fields_set else mapping.model_copy(update={"name": path.stem})


def configured(context: Context, mapping: Mapping) -> Layout:
    """A mapping with the configuration's settings for it."""
    settings = context.settings.ingest
    own = settings.formats.get(mapping.name, FormatSettings())
    chosen = {
        key: str(value).lower() if isinstance(value, bool) else str(value)
        for key, value in (own.model_extra or {}).items()
    }
    layout = Layout(mapping, own, settings.over(Style()), chosen)
    for key, value in chosen.items():
        if key not in mapping.settings:
            if mapping.name.startswith(_DRAFTED):
                continue  # one file's draft may not need an answer that another's did
            known = ", ".join([*mapping.settings, *Style.model_fields])
            raise InputError(f"{layout.config_table} has no setting {key}. Use one of: {known}.")
        if (choices := mapping.settings[key].choices) and value not in choices:
            raise InputError(f"{layout.config_table}: {key} = {value!r}. Use one of: {', '.join(choices)}.")
    return layout
