"""The weekly report, drawn from warehouse tables alone: a page, a workbook and an index of weeks."""

from .writer import WrittenReport, write_index, write_report

__all__ = ["WrittenReport", "write_index", "write_report"]
