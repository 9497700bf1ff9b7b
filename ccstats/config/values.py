"""Kinds of value that several tables and scenario files accept."""

from typing import Annotated, Literal

from pydantic import AfterValidator


def _readable_patience(text: str) -> str:
    # Imported late, so that reading a configuration without a patience does not load scipy.
    from ccstats.queueing import parse_patience

    parse_patience(text)
    return text


PatienceText = Annotated[str, AfterValidator(_readable_patience)]
Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
