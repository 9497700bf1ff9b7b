"""One module for each section of the report, each with `section(week) -> Section | None`."""
