"""The manual's examples run, and print what the manual says that they print."""

import contextlib
import doctest
import io
import re
import shlex
import shutil
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parent.parent
PAGES = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(python|console|sql)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def name_of(page):
    return str(page.relative_to(CHECKOUT))


def matches(expected, printed):
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    return doctest.OutputChecker().check_output(expected, printed, flags)


def run_python(code, namespace):
    if not code.startswith(">>>"):
        with contextlib.redirect_stdout(io.StringIO()):
            exec(code, namespace)
        return
    example = doctest.DocTestParser().get_doctest(code, namespace, "example", None, 0)
    report = io.StringIO()
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(example, out=report.write, clear_globs=False).failed, report.getvalue()
    namespace.update(example.globs)


def run_console(transcript, cli):
    for entry in re.split(r"^\$ ", transcript.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        command, _, expected = entry.partition("\n")
        program, *arguments = shlex.split(command)
        assert program == "ccstats", f"only ccstats commands can be checked: {command}"
        outcome = cli(*arguments)
        assert outcome.status == 0 or expected.startswith("Error"), f"{command}\n{outcome.err}"
        assert not expected.strip() or any(
            matches(expected, printed) for printed in (outcome.out, outcome.err + outcome.out)
        ), f"{command}\n{outcome.err}{outcome.out}"


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=name_of
)
def test_examples(page, cli, tmp_path, samples, sample_workspace):
    shutil.copytree(samples, tmp_path / "data_samples")
    shutil.copytree(sample_workspace, tmp_path / "ccstats-workspace")
    namespace = {}
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            run_python(code, namespace)
        elif language == "console":
            run_console(code, cli)
        else:
            outcome = cli("query", "--", code)
            assert outcome.status == 0, f"{code}\n{outcome.err}"


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_configuration_page_is_current(cli):
    page = (CHECKOUT / "docs" / "configuration.md").read_text("utf-8")
    assert cli("settings").out == page, "run: ccstats settings > docs/configuration.md"
    assert " |  |\n" not in page, "a setting has no description"
