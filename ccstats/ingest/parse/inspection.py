"""Shows how an export would be read, without storing anything."""

import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from duckdb import DuckDBPyConnection
from pydantic import ValidationError

from ccstats.errors import InputError
from ccstats.sql_scripts import one_value
from ccstats.text_table import text_table

from ..mapping.drafting.mapping import draft_mapping
from ..mapping.drafting.profile import Profile, profile
from ..mapping.layout import Layout
from ..mapping.schema import Mapping, names_of
from ..source.export import Export
from .detection import Match, UnknownLayout, detect
from .row_status import IS_REJECTED
from .staging import Locale, Staged, count_rows, stage

_SHOWN_ROWS = 5
_MAX_CELL_WIDTH = 32


@dataclass(frozen=True)
class Inspection:
    """How one export would be read.

    Attributes:
        lines: Its format, the source of each field, what would become of its rows, and the first of them.
        draft: The text of a mapping file, if one was drafted.
        fault: Why the export would not load, if it would not.
    """

    lines: list[str]
    draft: str | None = None
    fault: InputError | None = None

    def describe(self) -> str:
        """The text to show. With a draft, all else is a comment, so that the text is a mapping file."""
        if self.draft is None:
            return "\n".join(self.lines)
        lines = [*self.lines, f"It would not load yet: {self.fault}"] if self.fault else self.lines
        return "\n".join([*(f"# {part}" for line in lines for part in line.splitlines()), "", self.draft])


def inspect(
    connection: DuckDBPyConnection,
    export: Export,
    layouts: Sequence[Layout],
    locale: Locale,
    *,
    named: bool,
    redraft: bool,
) -> Inspection:
    """Describe how an export would be read, drafting a mapping if no layout fits it.

    Args:
        connection: Any connection; only temporary tables are made.
        export: The export.
        layouts: The layouts to try.
        locale: The workspace's settings.
        named: Whether the user named the one layout, so that it is an error if that does not fit.
        redraft: Whether to draft a mapping even if a layout fits.

    Returns:
        The description, with any draft and fault.
    """
    draft = match = None
    try:
        match = detect(connection, export, layouts, named=named)
    except UnknownLayout:
        if named or export.shape == "binary":
            raise
    lines = [f"File: {export.name}", f"Written as: {_written_as(export)}"]
    try:
        if match is None or (redraft and export.shape != "binary"):
            columns = profile(export)
            draft = draft_mapping(export, columns)
            lines += ["Format: drafted below", *_describe_columns(columns)]
            layout = Layout(_parsed(draft), fallback=layouts[0].fallback)
            match = detect(connection, export, [layout], named=True)
        else:
            lines.append(f"Format: {match.layout.name} ({match.layout.mapping.title or 'your mapping'})")
        staged = stage(connection, export, match, replace(locale, zone=locale.zone or "UTC"))
    except InputError as error:
        return Inspection(lines, draft, error)
    lines += [*_describe_fields(match, staged), *_describe_rows(connection, match, locale)]
    return Inspection(lines, draft)


def _parsed(draft: str) -> Mapping:
    try:
        return Mapping.model_validate(tomllib.loads(draft))
    except ValidationError as error:
        raise InputError(
            f"the draft is incomplete: {error.errors()[0]['msg'].removeprefix('Value error, ')}."
        ) from error


def _written_as(export: Export) -> str:
    if export.is_converted or export.shape == "binary":
        return export.container or "binary"
    kind = "JSON" if export.shape == "json" else f"text with {export.delimiter!r} between cells"
    within = f", in {export.container}" if export.container else ""
    return f"{kind}, encoding {export.text.encoding}{within}"


def _describe_columns(columns: Profile) -> Iterator[str]:
    yield "Columns:"
    yield from _aligned([[each.name, each.shape, *list(each.counts)[:3]] for each in columns.columns])


def _describe_fields(match: Match, staged: Staged) -> Iterator[str]:
    mapped, mapping = staged.mapped, match.layout.mapping
    label = f"Header (line {match.header_line})" if match.header_line else "Header"
    yield f"{label}: {', '.join(match.header)}"
    yield "Fields:"
    sources: dict[str, dict[str, None]] = {}
    for part in mapping.parts():
        for field, choices in part.fields.items():
            places = (mapped.places.get(name) for name in names_of(choices))
            sources.setdefault(field, {}).update(
                {mapped.table.header[place]: None for place in places if place is not None}
            )
    yield from (f"  {field} from {', '.join(names)}" for field, names in sources.items() if names)
    if mapped.date_order:
        yield f"Dates: {mapped.date_order}"
    if mapped.decimal_mark == ",":
        yield "Decimal mark: comma"
    for what, column in staged.lacks.items():
        yield f"Lacks {what.replace('_', ' ')}" + (f": export {column}" if column else "")


def _describe_rows(connection: DuckDBPyConnection, match: Match, locale: Locale) -> Iterator[str]:
    mapping = match.layout.mapping
    counts = count_rows(connection, mapping)
    left_out = f"{counts.filtered:,} filtered, {counts.rejected:,} rejected"
    yield f"Rows: {counts.read:,} read; {counts.loaded:,} would load, {left_out}"
    for word in {"outcome", "event"} & mapping.field_types.keys():
        found = connection.execute(
            f"SELECT {word}, count(*) FROM staged WHERE status IS NULL GROUP BY 1 ORDER BY 2 DESC, 1"
        ).fetchall()
        yield f"{word.capitalize()}s: {', '.join(f'{name} {count:,}' for name, count in found)}"
    rejects = (
        f"SELECT min(line), status, count(*) FROM staged WHERE {IS_REJECTED} GROUP BY status "
        f"ORDER BY 3 DESC, 1 LIMIT {_SHOWN_ROWS}"
    )
    for line, reason, count in connection.execute(rejects).fetchall():
        yield f"  line {line}: {reason}" + (f" (and {count - 1:,} more)" if count > 1 else "")
    has_zone = locale.zone or match.layout.resolved_style.export_timezone
    if not has_zone and one_value(connection, "SELECT count(local_at) FROM staged"):
        yield "Times have no offset: loading needs --timezone. Here they are shown as UTC."
    shown = {name: f'"{name}"::VARCHAR' for name in ("line", *mapping.field_types)}
    if "caller" in shown:
        shown["caller"] = "if(caller IS NULL, NULL, '(known)')"
    rows = connection.execute(
        f"SELECT {', '.join(shown.values())} FROM staged WHERE status IS NULL "
        f"ORDER BY row_no LIMIT {_SHOWN_ROWS}"
    ).fetchall()
    filled = [(name, *cells) for name, *cells in zip(shown, *rows, strict=True) if any(cells)]
    yield "First rows:"
    yield from _aligned(
        [[(cell or "").removesuffix(".0") for cell in row] for row in zip(*filled, strict=True)]
    )


def _aligned(rows: list[list[str]]) -> Iterator[str]:
    """The rows as an indented table, with short rows filled up and long cells cut."""
    columns = zip_longest(*rows, fillvalue="")
    cells = [[" ".join(cell.split())[:_MAX_CELL_WIDTH] for cell in column] for column in columns]
    table = text_table([column[0] for column in cells], list(zip(*cells, strict=True))[1:])
    return (f"  {line}" for line in table.splitlines())
