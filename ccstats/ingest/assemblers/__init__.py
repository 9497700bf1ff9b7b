"""Queries that make calls of events. A mapping names one of these files as its `assembler`."""
