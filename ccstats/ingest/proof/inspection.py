"""Shows how an export would be read, without storing anything."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from duckdb import DuckDBPyConnection

from ccstats.errors import InputError
from ccstats.sql_scripts import one_value

from ..mapping.drafting.survey import Profile, profile
from ..mapping.layout import ZONE
from ..parse.detection import Match, UnknownLayout
from ..parse.row_status import IS_REJECTED
from ..parse.staging import Locale, Staged, count_rows
from ..source.export import Export
from .questions import aligned
from .reader import Reader

_SHOWN_ROWS = 5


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


def inspect(reader: Reader, export: Export, *, redraft: bool) -> Inspection:
    """Describe how an export would be read and how it fares in the tests, drafting a mapping if need be.

    Args:
        reader: The layouts to try, on any connection; only temporary tables are made.
        export: The export.
        redraft: Whether to draft a mapping even if a layout fits.

    Returns:
        The description, with any draft and fault.
    """
    locale = reader.locale
    reader = replace(reader, locale=replace(locale, zone=locale.zone or "UTC"))
    draft = match = None
    try:
        match = reader.detect(export)
    except UnknownLayout:
        if reader.named or export.shape == "binary":
            raise
    lines = [f"File: {export.name}", f"Written as: {_written_as(export)}"]
    try:
        if match is None or (redraft and export.shape != "binary"):
            draft = reader.draft(export).rstrip()
            lines += ["Format: drafted below", *_describe_columns(profile(export))]
            match = reader.match_draft(export, draft)
        else:
            title = match.layout.mapping.title or (
                "drafted earlier" if match.layout.is_draft else "your mapping"
            )
            lines.append(f"Format: {match.layout.name} ({title})")
        reading = reader.best_reading(export, match)
        label = f"Header (line {match.header_line})" if match.header_line else "Header"
        lines += [f"{label}: {', '.join(match.header)}", *reader.account(reading)]
        lines += [*_describe_style(reading.staged), *_describe_rows(reader.connection, match, locale)]
        warnings = reader.warnings(export, reading, "")
    except InputError as error:
        return Inspection(lines, draft, error)
    lines.append("Tests: " + ("some fail" if reading.proof.failures else "all pass"))
    return Inspection([*lines, *(f"Warning: {warning}" for warning in warnings)], draft)


def _written_as(export: Export) -> str:
    if export.is_converted or export.shape == "binary":
        return export.container or "binary"
    kind = "JSON" if export.shape == "json" else f"text with {export.delimiter!r} between cells"
    within = f", in {export.container}" if export.container else ""
    return f"{kind}, encoding {export.text.encoding}{within}"


def _describe_columns(columns: Profile) -> Iterator[str]:
    yield "Columns:"
    yield from aligned([[each.name, each.shape, *list(each.counts)[:3]] for each in columns.columns])


def _describe_style(staged: Staged) -> Iterator[str]:
    mapped = staged.mapped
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
    has_zone = locale.zone or match.layout.resolved_style.export_timezone or ZONE in mapping.settings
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
    yield from aligned(
        [[(cell or "").removesuffix(".0") for cell in row] for row in zip(*filled, strict=True)]
    )
