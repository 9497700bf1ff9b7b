"""Puts a load's questions to the user at a terminal."""

import sys
from typing import Any

from ccstats.analysis.operator import OperatorStudy

from ..terminal import ask, printable, show_result


def is_interactive() -> bool:
    """Whether somebody is there to see a question and answer it."""
    return bool(sys.stdin and sys.stdin.isatty() and sys.stderr.isatty())


def load_and_ask(study: OperatorStudy, paths: list[str], format_name: str | None) -> Any:
    """Load and print the summary. At a terminal, keep the answers to any questions and load again."""
    answered = set()
    while True:
        result = study.load(*paths, format=format_name)
        if summary := result.summary():
            show_result(printable(summary))
        # One at a time, since an answer may settle the other questions or change their totals.
        question = next((each for each in result.questions if (each.format, each.key) not in answered), None)
        if not (question and is_interactive() and (choice := _choice(question))):
            return result
        study.answer(question.format, question.key, choice)
        answered.add((question.format, question.key))


def _choice(question: Any) -> str:
    """The user's answer; empty if they give none."""
    numbered = {str(number): choice for number, choice in enumerate(question.answers, 1)}
    options = [f"  {number}. {choice}: {question.answers[choice]}" for number, choice in numbered.items()]
    prompt = (
        f"Type {'a number' if numbered else 'the answer'}, which the workspace keeps, or just Enter to stop:"
    )
    typed = ask("\n".join([f"{question.file}: {question.text}", *options, prompt]))
    while typed and numbered and typed not in numbered:
        typed = ask(prompt)
    return numbered.get(typed, typed)
