"""The settings that earlier runs were made with."""

import json
from typing import Any

from duckdb import DuckDBPyConnection
from pydantic import ValidationError

from ccstats.config import Settings

from .context import REMEMBERED_SETTINGS

# The settings that each step's results depend on: a whole table, or some of its keys.
_ESTIMATE: dict[str, Any] = {"teams": True, "estimate": True, "staffing": {"aht_s"}}
_DEPENDS_ON: dict[str, Any] = {
    "estimate": _ESTIMATE | {"forecast": True, "skills": {"pools", "routes", "weeks"}},
    "backtest": _ESTIMATE | {"backtest": True, "staffing": {"aht_s", "patience"}},
}


def changed_settings(step: str, stored_json: str, present: Settings) -> list[str]:
    """The names of the settings that matter to a step and differ from those of its run."""
    try:
        stored = Settings.model_validate_json(stored_json)
    except ValidationError:  # a program's own run, which may have stored anything
        return []
    then, now = (settings.model_dump(include=_DEPENDS_ON[step]) for settings in (stored, present))
    names = (
        "[teams]" if table == "teams" else f"[{table}] {key}"
        for table in now
        for key in {**then[table], **now[table]}
        if then[table].get(key) != now[table].get(key)
    )
    return list(dict.fromkeys(names))


def last_settings(connection: DuckDBPyConnection) -> dict[str, Any]:
    """Those of the latest run, less the ones that the workspace itself remembers. Empty without a run."""
    [(text,)] = connection.execute("SELECT arg_max(settings, run_id) FROM runs").fetchall()
    settings = {
        key: value for key, value in json.loads(text or "{}").items() if key not in REMEMBERED_SETTINGS
    }
    # A run stores every key. Those that a team left unset must again come from [shifts].
    for own in settings.get("shifts", {}).get("teams", {}).values():
        for key in [key for key, value in own.items() if value in (None, [])]:
            del own[key]
    return settings
