"""Progress, warnings and errors on standard error."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


def printable(text: str) -> str:
    """Escape control characters, which text from logs may hold and a terminal would obey."""
    return "".join(char if char.isprintable() or char in "\n\t" else ascii(char)[1:-1] for char in text)


def show_error(message: str) -> None:
    """Print `message` as an error."""
    print(f"Error: {printable(message)}", file=sys.stderr)


class _ProgressHandler(logging.Handler):
    """Prints each message. On a terminal a spinner turns beside the latest, so long work looks alive."""

    def __init__(self) -> None:
        super().__init__()
        self._spinner: Any = None

    def emit(self, record: logging.LogRecord) -> None:
        self.stop_spinner()
        text = printable(record.getMessage())
        print(f"Warning: {text}" if record.levelno >= logging.WARNING else text, file=sys.stderr, flush=True)
        if sys.stderr.isatty() and record.levelno == logging.INFO:
            from rich.console import Console
            from rich.live import Live
            from rich.spinner import Spinner

            self._spinner = Live(Spinner("dots"), console=Console(stderr=True), transient=True)
            self._spinner.start()

    def stop_spinner(self) -> None:
        if self._spinner is not None:
            self._spinner.stop()
            self._spinner = None


def show_result(text: str) -> None:
    """Print to standard output, after stopping the spinner that would draw over it."""
    _stop_spinner()
    print(text, flush=True)


def ask(text: str) -> str:
    """Print to standard error, and return the line that is typed; empty if the input ends."""
    _stop_spinner()
    print(printable(text), end=" ", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip()


def _stop_spinner() -> None:
    for handler in logging.getLogger("ccstats").handlers:
        if isinstance(handler, _ProgressHandler):
            handler.stop_spinner()


@contextmanager
def show_progress() -> Iterator[None]:
    """Show what any module logs below `ccstats`, from INFO up."""
    logger, handler = logging.getLogger("ccstats"), _ProgressHandler()
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    logger.propagate = False
    try:
        yield
    finally:
        handler.stop_spinner()
        logger.removeHandler(handler)
        logger.propagate = True
