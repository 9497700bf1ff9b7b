"""The Prefect flows. Importing this package imports Prefect, which takes seconds."""

from .environment import set_prefect_defaults

set_prefect_defaults()

from .jobs import load_exports, whole_job  # noqa: E402

__all__ = ["load_exports", "whole_job"]
