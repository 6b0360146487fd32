"""Every example of the manual runs, and prints what is shown."""

import doctest
import re

import pytest

import ftx
from tests.project.transcripts import PAGES, refreshed, scratch_clone
from tests.support import FIXTURES, ROOT, close, tree

GUARDING = ROOT / "docs" / "guarding.md"


def pages_with(language):
    found = [page for page in PAGES if f"```{language}\n" in page.read_text("utf-8")]
    return pytest.mark.parametrize("page", found, ids=lambda page: page.stem)


@pages_with("console")
def test_commands_print_what_is_shown(page):
    hint = "run `python -m tests.project.transcripts`, and read the text around what it changes"
    assert page.read_text("utf-8").splitlines() == refreshed(page).splitlines(), hint


@pages_with("pycon")
def test_python_gives_what_is_shown(page):
    example = doctest.DocTestParser().get_doctest(page.read_text("utf-8"), {}, page.name, None, 0)
    with scratch_clone():
        outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed


def test_a_changed_line_of_an_excerpt_is_noticed_and_mended(tmp_path):
    text = "```console\n$ ftx check fixtures/cooling.xml\n...\n  Exact probability   {}\n...\n```\n"
    (page := tmp_path / "page.md").write_text(text.format("6.893339e-05"), "utf-8")
    assert refreshed(page) == text.format("6.793339e-05")


def test_a_failure_that_is_not_shown_is_noticed(tmp_path):
    (page := tmp_path / "page.md").write_text("```console\n$ ftx check absent.xml\n```\n", "utf-8")
    with pytest.raises(AssertionError, match="exit status is 2"):
        refreshed(page)


def test_a_newcomer_is_shown_no_block_that_is_not_run():
    pages = [ROOT / "docs" / "tutorial.md", *(ROOT / "docs" / "guides").glob("*.md")]
    tags = {tag for page in pages for tag in re.findall(r"```(\w+)", page.read_text("utf-8"))}
    assert tags <= {"console", "pycon", "text"}


def test_every_program_is_run():
    guide = (ROOT / "docs" / "guides" / "python.md").read_text("utf-8")
    run = re.findall(r"^\$ python (?:examples/)?(\S+)", guide, re.MULTILINE)
    assert set(run) == {path.name for path in (ROOT / "examples").glob("*.py")}


def test_the_guide_to_guarding(cli, tmp_path, monkeypatch):
    """Its first three steps. The hook and the action have tests of their own."""
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", GUARDING.read_text("utf-8"), re.DOTALL))
    monkeypatch.chdir(tmp_path)
    model, settings = tmp_path / "cooling.xml", tmp_path / "ftx.toml"
    model.write_text(text := (FIXTURES / "cooling.xml").read_text("utf-8"), "utf-8")
    assert (cli("ci").status, cli("ci", "--init").status) == (0, 0)
    settings.write_text(settings.read_text("utf-8") + blocks["toml"], "utf-8")
    assert cli("ci", "--update-baseline").status == 0
    model.write_text(text.replace('"2e-6"', '"2e-5"'), "utf-8")
    run = cli("ci")
    assert run.status == 1 and blocks["text"] in run.out
    assert (cli("ci", "--update-baseline").status, cli("ci").status) == (0, 0)


def test_the_figures_of_the_mathematics():
    data = {"a": 0.1, "b": 0.2, "c": 0.3}
    (found,) = ftx.check(tree("T = a & b | a & c", data), cutoff=0.025, importance=True).results
    assert (found.value, found.cut_sets.mcub, found.conventional) == close((0.044, 0.0494, 0.03))
    assert (found.error.truncation, found.error.approximation) == close((-0.44, 0.12), 0.03)
    (b,) = (row for row in found.importance if row.event == "b")
    measures = b.birnbaum, b.criticality, b.fussell_vesely, b.raw, b.rrw
    assert measures == close((0.07, 0.318, 0.455, 2.27, 1.47), 3e-3)
