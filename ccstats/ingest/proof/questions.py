"""What is asked when the data cannot decide between readings whose KPIs differ."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest

from ccstats.errors import InputError
from ccstats.text_table import text_table

from ..parse.mapped_table import MappedTable
from .columns import field_sources

_SHOWN_ROWS = 4
_MAX_CELL_WIDTH = 32


@dataclass(frozen=True)
class Question:
    """A setting that the user must choose before a file can be loaded.

    Attributes:
        file: The export.
        format: The name of its format.
        key: The setting.
        text: The question, with some of the file's rows.
        answers: What each choice means, with the totals that it gives. Empty if any value may be given.
    """

    file: str
    format: str
    key: str
    text: str
    answers: dict[str, str]

    def describe(self) -> str:
        """The question, and the line to write for each answer."""
        table = f'"{self.format}"' if "." in self.format else self.format
        lines = [f'  {self.key} = "{choice}"\n      {effect}' for choice, effect in self.answers.items()]
        where = f"under the line [ingest.formats.{table}] in ccstats.toml, and load again:"
        if not lines:
            return f'{self.text}\nWrite the answer {where}\n  {self.key} = "..."'
        return "\n".join([self.text, f"Write one of these {where}", *lines])


class Unanswered(InputError):
    """A load stopped to ask its `questions`."""

    def __init__(self, *questions: Question) -> None:
        super().__init__(*questions)
        self.questions = questions

    def __str__(self) -> str:
        asked = "\n".join(question.describe() for question in self.questions)
        return f"{self.questions[0].file} can be read in more than one way, so none of it is stored. {asked}"


def sample_rows(mapped: MappedTable, first: list[int]) -> list[str]:
    """A few rows as a table: those at the indices `first`, or the top ones. Callers are left out."""
    sample, header = mapped.table.sample, mapped.table.header
    rows = [sample[index] for index in first if index < len(sample)] or sample
    callers = field_sources(mapped).get("caller", [])
    places = [place for place in sorted(set(mapped.places.values())) if header[place] not in callers]
    return list(aligned([[row[place] for place in places] for row in (header, *rows[:_SHOWN_ROWS])]))


def aligned(rows: list[list[str]]) -> Iterator[str]:
    """The rows as an indented table, with short rows filled up and long cells cut."""
    columns = zip_longest(*rows, fillvalue="")
    cells = [[" ".join(cell.split())[:_MAX_CELL_WIDTH] for cell in column] for column in columns]
    table = text_table([column[0] for column in cells], list(zip(*cells, strict=True))[1:])
    return (f"  {line}" for line in table.splitlines())
