"""`ftx explain`."""

import json

import pytest

import ftx
from tests.support import FIXTURES


def test_a_printed_code_leads_to_its_entry(cli):
    said = cli("validate", FIXTURES / "invalid" / "cycle.xml").out
    printed = next(word for word in said.split() if word.startswith("error["))
    run = cli("explain", printed)
    assert run.status == 0 and run.out == cli("explain", "cycle").out
    assert all(x in run.out for x in ("depends on itself", "refused", "What to do  Break the loop"))


def test_json_and_python_agree(cli):
    document = cli("explain", "probability-one", "--json").json
    assert document == json.loads(ftx.to_json(ftx.explain("Probability_One")))
    (entry,) = document["entries"]
    assert (entry["severity"], entry["effect"]) == ("warning", "possible")


def test_without_a_code_all_are_listed(cli):
    codes = {entry["code"] for entry in cli("explain", "--json").json["entries"]}
    assert {"cycle", "lost-labels", "verdict-under"} <= codes
    assert codes <= set(cli("explain").out.replace(",", " ").split())


@pytest.mark.parametrize(
    ("word", "fix"),
    [("undefind-gate", "undefined-gate"), ("verdict", "verdict-over"), ("", "lists the codes")],
)
def test_an_unknown_code_gets_near_ones(word, fix, cli):
    run = cli("explain", word)
    assert run.status == 2 and fix in run.err and not run.out
    with pytest.raises(ftx.UsageError):
        ftx.explain(word)


def test_every_entry_fits_a_terminal():
    texts = (ftx.to_text(ftx.explain(entry.code)) for entry in ftx.explain().entries)
    assert max(len(line) for text in texts for line in text.splitlines()) <= 80
