"""Default reports keep the terms of the engines out, and say nothing that is of no use."""

import re

import pytest

import ftx
from tests.support import FIXTURES, ROOT

INSIDES = re.compile(r"(?i)\b(z?b?dds?|p-cuts?|generator|kernel|nodes|effort|sketch|union)\b")
BROOK = ROOT / "examples" / "saphire"
MODELS = [
    [FIXTURES / "cooling.xml"],
    [FIXTURES / "plant.xml"],
    [BROOK / "brook", BROOK / "flag-sets.csv"],
]


@pytest.mark.parametrize("files", MODELS, ids=lambda files: files[0].stem)
@pytest.mark.parametrize(
    "words",
    ["check --sweep --importance", "analyze --importance", "cutsets --cutoff 1e-6", "validate"],
)
def test_no_term_of_the_engines(words, files, cli):
    run = cli(*words.split(), *files)
    assert run.out and INSIDES.findall((run.out + run.err).replace(str(ROOT), "")) == []


def test_bounds_are_printed_only_without_an_exact_value(cli):
    words = FIXTURES / "cooling.xml", "--cutoff", "1e-6"
    assert "true value" in cli("cutsets", *words).out
    assert "true value" not in cli("check", *words).out


def test_a_rule_that_is_left_out_is_named_without_its_folder(tmp_path):
    (rules := tmp_path / "more.txt").write_text("if Convolve_Cut_Sets then\nendif\n", "utf-8")
    found = ftx.analyze(FIXTURES / "cooling.xml", rules=rules)
    assert found.results[0].unapplied_rules == (
        'the rule "if Convolve_Cut_Sets then" at more.txt:1',
    )
    assert str(rules) in ftx.to_text(found)  # the warning has the whole path
