"""Each public function says what it takes and raises, and its example runs."""

import doctest
import inspect
import shutil

import pytest

import ftx
from tests.support import FIXTURES

FUNCTIONS = [name for name in ftx.__all__ if inspect.isfunction(getattr(ftx, name))]
TAKE_A_MODEL = ["analyze", "check", "cutsets", "info", "validate", "simplify", "convert", "diff"]


@pytest.mark.parametrize("name", [*FUNCTIONS, "ModelBuilder", "laws"])
def test_its_example_runs(name, tmp_path, monkeypatch):
    shutil.copytree(FIXTURES, tmp_path / "fixtures")
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(getattr(ftx, name))
    example = doctest.DocTestParser().get_doctest(text, {"ftx": ftx}, name, None, 0)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed
    assert "Examples:" in text  # under any other heading, the reference shows it as prose


@pytest.mark.parametrize("name", FUNCTIONS)
def test_it_names_its_parameters_and_errors(name):
    text, parameters = (
        inspect.getdoc(getattr(ftx, name)),
        inspect.signature(getattr(ftx, name)).parameters,
    )
    assert [x for x in parameters if f"`{x}`" not in text and f" {x}: " not in text] == []
    assert "Raises:" in text or not parameters


@pytest.mark.parametrize("name", TAKE_A_MODEL)
def test_every_function_takes_the_keywords_of_read(name, tmp_path):
    shutil.copy(FIXTURES / "cooling.xml", source := tmp_path / "cooling.txt")
    more = {"convert": [tmp_path / "out.json"], "diff": [source]}.get(name, [])
    keywords = {"format": "mef", "mission_time": 24, "no_rules": True, "change_sets": ()}
    assert ftx.to_text(getattr(ftx, name)(source, *more, **keywords, overrides={"ValveA": 0.5}))
    with pytest.raises(ftx.UsageError, match="ValveZ"):
        getattr(ftx, name)(source, *more, **keywords, overrides={"ValveZ": 0.5})
