"""`python -m ccstats` is the `ccstats` command."""

import importlib

# By name, because pipelines/ lies below ccstats only once installed.
importlib.import_module("ccstats.pipelines.cli").main()
