"""Text for a reader that also carries a code for programs."""

from typing import Self


class Note(str):
    """A reason or a caveat. It is a string, and its `code` says what kind it is whatever the wording.

    When a table is published, each Note in its cells also becomes a row of `result_notes`.
    """

    code: str

    def __new__(cls, code: str, text: str) -> Self:
        note = super().__new__(cls, text)
        note.code = code
        return note

    def __reduce__(self) -> tuple[type[Self], tuple[str, str]]:
        return type(self), (self.code, str(self))


class Flag(Note):
    """A note that a reader must not miss: one plain sentence, which the report's opening repeats."""
