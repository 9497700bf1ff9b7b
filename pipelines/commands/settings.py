"""`ccstats settings`."""

from ccstats.config.reference import reference_page

from ..terminal import show_result


def settings() -> None:
    """Describe every setting of ccstats.toml, as Markdown."""
    show_result(reference_page())
