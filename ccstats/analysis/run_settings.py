"""The settings that earlier runs were made with."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection
from pydantic import ValidationError

from ccstats.config import DEFAULT_FILE, Settings

from .context import REMEMBERED_SETTINGS, Context

# The settings that each step's results depend on: a whole table, or some of its keys.
_ESTIMATE: dict[str, Any] = {"teams": True, "renamed_queues": True, "estimate": True, "staffing": {"aht_s"}}
_DEPENDS_ON: dict[str, Any] = {
    "estimate": _ESTIMATE | {"forecast": True, "skills": {"pools", "routes", "weeks"}},
    "backtest": _ESTIMATE | {"backtest": True, "staffing": {"aht_s", "patience"}},
}


def changed_settings(step: str, stored_json: str, present: Settings) -> list[str]:
    """The names of the settings that matter to a step and differ from those of its run."""
    if (stored := as_settings(stored_json)) is None:
        return []
    then, now = (settings.model_dump(include=_DEPENDS_ON[step]) for settings in (stored, present))
    names = (
        f"[{table}]" if table in ("teams", "renamed_queues") else f"[{table}] {key}"
        for table in now
        for key in {**then[table], **now[table]}
        if then[table].get(key) != now[table].get(key)
    )
    return list(dict.fromkeys(names))


def settings_to_store(context: Context) -> str:
    """A run's settings as JSON. Mappings get their whole paths, so that they are found from any folder."""
    settings = context.settings.model_dump(mode="json")
    settings["ingest"]["mappings"] = _within(context.config_dir, settings["ingest"]["mappings"])
    return json.dumps(settings)


def context_with_last_settings(
    workspace: Path, given: str | Path | Mapping[str, Any] | None, timezone: object = None
) -> Context:
    """A file stands alone. A dictionary is laid over ccstats.toml, or else over the last run's."""
    zone = None if timezone is None else str(timezone)
    if isinstance(given, str | Path):
        return Context.from_options(workspace, Path(given).expanduser(), zone)
    context = Context.from_options(workspace, None)
    usual = context.settings.model_dump(exclude_unset=True)
    if not DEFAULT_FILE.exists() and context.workspace.database.exists():
        with context.workspace.read() as connection:
            usual = _last_settings(connection, workspace)
    return Context.from_options(workspace, laid_over(usual, given or {}), zone)


def laid_over(usual: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Each changed key replaces the usual one, at any depth. Teams and pools are replaced as a whole."""
    merged = dict(usual)
    for key, value in changes.items():
        both_tables = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping)
        merged[key] = (
            laid_over(merged[key], value) if both_tables and key not in ("teams", "pools") else value
        )
    return merged


def _last_settings(connection: DuckDBPyConnection, workspace: Path) -> dict[str, Any]:
    """Those of the latest run, less the ones that the workspace itself remembers. Empty without a run."""
    texts = connection.execute(
        "SELECT settings FROM runs WHERE settings <> '{}' ORDER BY run_id DESC"
    ).fetchall()
    stored: dict[str, Any] = next((json.loads(text) for (text,) in texts if as_settings(text)), {})
    settings = {key: value for key, value in stored.items() if key not in REMEMBERED_SETTINGS}
    # A run stores every key. Those that a team left unset must again come from [shifts].
    for own in settings.get("shifts", {}).get("teams", {}).values():
        for key in [key for key, value in own.items() if value in (None, [])]:
            del own[key]
    # The first release stored paths as they were written, usually beside the workspace.
    if ingest := settings.get("ingest"):
        ingest["mappings"] = _within(workspace.parent, ingest.get("mappings", []))
    return settings


def as_settings(stored_json: str) -> Settings | None:
    """None for a program's own run, which may have stored anything."""
    try:
        return Settings.model_validate_json(stored_json)
    except ValidationError:
        return None


def _within(folder: Path, paths: list[str]) -> list[str]:
    return [str((folder / path).absolute()) for path in paths]
