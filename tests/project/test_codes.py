"""Every diagnostic code has an entry, and every entry a code."""

from functools import cache
from typing import get_args, get_type_hints

from ftx.core.jobs import LostJob
from ftx.explanations import entries, topics
from ftx.formats.features import LAYERS, TREES
from ftx.validation.rules import RULES
from tests.project import code_tables
from tests.support import ROOT
from tests.support.codes import find_codes

COMPUTED = {
    "analysis/sameness/comparison.py: code": [],  # handed to `_note`, whose table is read
    "conversion/lowering/event_trees.py: lost-feature": [f"lost-{x}" for x in {*LAYERS} - TREES],
    "repository/dispatch.py: lost.cause": {*get_args(get_type_hints(LostJob)["cause"])} - {"crash"},
    "validation/rules.py: code": [rule.code for rule in RULES],
}
"""The codes that come from each place where the source does not spell them out."""

found = cache(find_codes)


def emitted():
    return {*found().written}.union(*COMPUTED.values())


def test_every_computed_code_is_accounted_for():
    assert found().computed == COMPUTED.keys()


def test_every_code_has_an_entry():
    missing = {code: found().written.get(code) for code in emitted() - entries().keys()}
    assert missing == {}, "add these to ftx/explanations/, and run tests.project.code_tables"


def test_every_entry_has_a_code():
    assert entries().keys() - emitted() == set()


def test_the_search_follows_constants_defaults_tables_and_prefixes():
    indirect = {"time-limit", "ftap-syntax", "decreasing-law", "galileo-undefined", "lost-labels"}
    assert indirect <= found().written.keys()


def test_no_code_has_two_entries_and_no_file_is_left_out():
    assert sum(len(topic.entries) for topic in topics()) == len(entries())
    assert len(topics()) == len([*(ROOT / "ftx" / "explanations").glob("*.toml")])


def test_an_entry_has_a_severity_that_its_code_is_given():
    given = found().severities | {rule.code: {rule.severity} for rule in RULES}
    assert {code: x for code, x in given.items() if entries()[code].severity not in x} == {}


def test_entries_are_whole_sentences_that_fit_a_table():
    texts = [text for entry in entries().values() for text in (entry.meaning, entry.remedy)]
    assert [text for text in texts if not text.endswith(".") or "|" in text] == []


def test_the_manual_has_the_entries():
    hint = "run `python -m tests.project.code_tables`"
    assert code_tables.PAGE.read_text("utf-8") == code_tables.refreshed(), hint
