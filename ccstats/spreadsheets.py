"""Keeps text from logs as text when it leaves the warehouse."""


def spreadsheet_safe(text: str) -> str:
    """A CSV cell that a spreadsheet will show, not run: a leading apostrophe disarms a formula."""
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return f"'{text}" if is_formula else text
