"""Finds a mapping's columns in an export's header."""

from collections.abc import Sequence

from ..source.values import word_key
from .schema import Mapping


def find_columns(mapping: Mapping, header: Sequence[str]) -> dict[str, list[int]]:
    """The places of each column that the header has. Case, spacing and punctuation do not count."""
    places: dict[str, list[int]] = {}
    for index, cell in enumerate(header):
        places.setdefault(word_key(cell), []).append(index)
    found = {}
    for name in mapping.columns:
        for spelling in (name, *mapping.aliases.get(name, [])):
            if alike := places.get(word_key(spelling)):
                found[name] = [index for index in alike if header[index].strip() == spelling] or alike
                break
    return found


def missing_columns(mapping: Mapping, header: Sequence[str]) -> list[str]:
    """The columns that the mapping requires and the header lacks."""
    found = find_columns(mapping, header)
    return [name for name in mapping.columns if name not in found and not mapping.is_optional(name)]
