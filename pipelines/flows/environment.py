"""Defaults for Prefect, which reads them from the environment when it is first imported."""

import os

_ANALYTICS_OFF = {"PREFECT_SERVER_ANALYTICS_ENABLED": "false", "DO_NOT_TRACK": "1"}
_DEFAULTS = {
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_EPHEMERAL_ENABLED": "true",
    # Prefect's own limit of 20 s is too short for a first start without compiled bytecode.
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "300",
}


def set_prefect_defaults() -> None:
    """Whatever the user has set in the environment stays."""
    chose_analytics = "PREFECT_SERVER_ANALYTICS_ENABLED" in os.environ
    for name, value in (_DEFAULTS if chose_analytics else _DEFAULTS | _ANALYTICS_OFF).items():
        os.environ.setdefault(name, value)
