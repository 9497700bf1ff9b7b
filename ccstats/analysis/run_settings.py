"""The settings that earlier runs were made with."""

import json
from typing import Any

from duckdb import DuckDBPyConnection

from .context import REMEMBERED_SETTINGS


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
