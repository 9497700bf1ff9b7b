"""The [skills] table of the configuration."""

from .section import Section


class SkillSettings(Section):
    """Pools, skills and their wages."""
