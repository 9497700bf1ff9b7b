"""A mapping together with the user's settings for it."""

from dataclasses import dataclass, field

from ccstats.errors import InputError

from .options import Style
from .schema import Mapping

ZONE = "export_timezone"


class NeedsSetting(InputError):
    """A mapping's setting, `key`, has no default and is not set."""

    def __init__(self, message: str, key: str = "") -> None:
        super().__init__(message)
        self.key = key


@dataclass(frozen=True)
class Layout:
    """A mapping with the user's settings for it.

    Attributes:
        mapping: The mapping.
        style: The settings for this format alone, which override the mapping's own.
        fallback: The settings for all formats, which the mapping's own override.
        chosen: The values given to the mapping's own [settings].
        is_users: Whether it is the user's own mapping, which is preferred to a built-in one that also fits.
        is_draft: Whether ccstats drafted it, so that it must pass every test.
    """

    mapping: Mapping
    style: Style = field(default_factory=Style)
    fallback: Style = field(default_factory=Style)
    chosen: dict[str, str] = field(default_factory=dict)
    is_users: bool = False
    is_draft: bool = False

    @property
    def name(self) -> str:
        """The format's name."""
        return self.mapping.name

    @property
    def config_table(self) -> str:
        """The table of ccstats.toml that holds this format's settings."""
        return f"[ingest.formats.{self.name}]"

    @property
    def resolved_style(self) -> Style:
        """The style in force: `style`, then the mapping's own, then `fallback`."""
        return self.style.over(self.mapping).over(self.fallback)

    def export_zone(self) -> str | None:
        """The zone of times without an offset, if it is set. A mapping's [settings] may ask for it."""
        stated = self.resolved_style.export_timezone
        return stated or (self.setting(ZONE) if ZONE in self.mapping.settings else None)

    def setting(self, key: str) -> str:
        """The value of one of the mapping's [settings]. Stops if it has no default and is not set."""
        declared = self.mapping.settings[key]
        value = self.chosen.get(key, declared.default)
        if value is None:
            choices = (
                " = " + " or ".join(f'"{choice}"' for choice in declared.choices) if declared.choices else ""
            )
            raise NeedsSetting(
                f"{self.name} exports need a setting. {declared.help} "
                f"Set {key}{choices} in the {self.config_table} table of ccstats.toml.",
                key,
            )
        return value
