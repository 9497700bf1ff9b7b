"""The failures that ccstats explains to its user instead of showing a traceback."""

__all__ = ["CcstatsError", "InputError", "PassingFault"]


class CcstatsError(Exception):
    """A failure whose message says what happened and what to do. Commands exit with 1."""


class InputError(CcstatsError, ValueError):
    """A bad file, setting or argument. Commands exit with 2, and flows do not retry."""


class PassingFault(CcstatsError):
    """A fault that may be gone on the next try, such as a held lock. Flows retry it."""
