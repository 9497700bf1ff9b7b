"""The [ingest] table of the configuration."""

from typing import Annotated, Any

from pydantic import BeforeValidator, ConfigDict, Field

from ccstats.ingest.mapping.options import Storage, Style
from ccstats.schema import NonNegative, Section, Share


def _digits(value: Any) -> Any:
    """Accept 44, "44" and "+44"."""
    return str(value).removeprefix("+") if isinstance(value, int | str) else value


class FormatSettings(Style):
    """For one format: any of [ingest]'s keys on how values are written, and its mapping's [settings]."""

    model_config = ConfigDict(extra="allow")


class IngestSettings(Section, Style):
    """How exports are read."""

    mappings: list[str] = Field(default_factory=list)
    """Your own mapping files, or folders of them. They are tried before the built-in formats."""
    formats: dict[str, FormatSettings] = Field(default_factory=dict)
    """Choices for one format only, in a table such as [ingest.formats.calls]."""
    max_reject_share: Share = 0.1
    """A file with more than this share of unreadable rows fails the run; its other rows still load."""
    settle_s: NonNegative = 120
    """For this long after a file changes, a last line that looks half-written is left for a later load."""
    callers: Storage | None = None
    """hashed or readable (for call-back lists), which the workspace remembers; or dropped, to store none."""
    country_code: Annotated[str, BeforeValidator(_digits), Field(pattern=r"^[1-9]\d{0,2}$")] | None = None
    """Such as 44, so that 020 7946 0000 and +44 20 7946 0000 are one caller. The workspace remembers it."""
