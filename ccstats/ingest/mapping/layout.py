"""A mapping together with the user's settings for it."""

from dataclasses import dataclass, field

from ccstats.errors import InputError

from .options import Style
from .schema import Mapping


@dataclass(frozen=True)
class Layout:
    """A mapping with the user's choices for it."""

    mapping: Mapping
    style: Style = field(default_factory=Style)
    """The choices for this format alone, over the mapping's own."""
    fallback: Style = field(default_factory=Style)
    """The choices for all formats."""
    chosen: dict[str, str] = field(default_factory=dict)
    """The values of the mapping's own settings."""
    is_users: bool = False
    """A user's own mapping is preferred to a built-in one that also fits."""

    @property
    def name(self) -> str:
        return self.mapping.name

    @property
    def config_table(self) -> str:
        return f"[ingest.formats.{self.name}]"

    @property
    def resolved_style(self) -> Style:
        return self.style.over(self.mapping).over(self.fallback)

    def setting(self, key: str) -> str:
        """The value of one of the mapping's [settings]. Stops if it has no default and is not set."""
        declared = self.mapping.settings[key]
        value = self.chosen.get(key, declared.default)
        if value is None:
            choices = (
                " = " + " or ".join(f'"{choice}"' for choice in declared.choices) if declared.choices else ""
            )
            raise InputError(
                f"{self.name} exports need a setting. {declared.help} "
                f"Set {key}{choices} in the {self.config_table} table of ccstats.toml."
            )
        return value
