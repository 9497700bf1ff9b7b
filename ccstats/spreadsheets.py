"""Keeps text from logs as text when it leaves the warehouse."""


def spreadsheet_safe(text: str) -> str:
    """Keep a spreadsheet from running a CSV cell as a formula.

    Args:
        text: The cell, such as a queue's name from a log.

    Returns:
        The text, with a leading apostrophe if it starts like a formula.

    Example:
        >>> from ccstats.warehouse import spreadsheet_safe
        >>> spreadsheet_safe("=1+1"), spreadsheet_safe("sales")
        ("'=1+1", 'sales')
    """
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return f"'{text}" if is_formula else text
