"""Cut sets written as a MEF report meet SCRAM's schema, and read back whole."""

from dataclasses import replace
from pathlib import Path

import pytest
from lxml import etree

import ftx
from ftx.analysis.cut_sets import export
from ftx.analysis.cut_sets.truncation import Truncation
from ftx.formats.listings import report_xml
from ftx.formats.source import Source
from ftx.model.transform import renamed
from tests.support import close, tree
from tests.support.assessments import plant, whole


@pytest.fixture
def written(scram, tmp_path):
    schema = etree.RelaxNG(file=str(Path(scram).resolve().parents[1] / "share/scram/report.rng"))

    def write(model, **options):
        results = ftx.cutsets(model, **options).results
        export.write(path := tmp_path / "sets.xml", results, Truncation(0.0, None), model)
        schema.assertValid(document := etree.parse(path))
        return document, report_xml.read(Source.open(path)).sections, results

    return write


def test_common_causes_name_their_group_and_members(written, tmp_path):
    model = replace(whole(), alignments=(), substitutions=(), mission_time=72.0)
    document, sections, _ = written(model, tops="Cool")
    events = {
        (x.get("ccf-group"), x.get("order"), x.get("group-size"), *(m.get("name") for m in x))
        for x in document.iter("ccf-event")
    }
    assert events == {
        ("Pumps", "1", "2", "pa"),
        ("Pumps", "1", "2", "pb"),
        ("Pumps", "2", "2", "pa", "pb"),
    }
    assert sections[0].mission_time == 72
    assert [row.value.value for row in sections[0].rows] == [close(x) for x in (0.06, 0.02, 0.0064)]


def test_frequencies_cases_and_odd_names_come_back(written):
    model = renamed(whole(), lambda name: {"grid": "1 grid/a?", "Melt": "LEAK:3"}.get(name, name))
    _, sections, results = written(model, limit=2)
    for section, result in zip(sections, results, strict=True):
        assert (section.name, section.initiator) == (result.name, result.initiator)
        assert section.alignment == "Year"
        assert [row.case for row in section.rows] == [each.case for each in result.sets]
        values = [each.frequency or each.probability for each in result.sets]
        assert [row.value.value for row in section.rows] == [close(x) for x in values]
    assert "1 grid/a?" in {x for each in sections for row in each.rows for x in row.events}
    assert any(each.first_rows and each.count > 2 for each in sections)


def test_the_empty_set_and_negated_events(written):
    _, (always, *_), _ = written(plant(), tops="OK")
    assert [(row.events, row.value.value) for row in always.rows] == [((), 2)]
    _, (section,), _ = written(tree("T = a & ~b"), prime_implicants=True)
    assert [(row.events, row.negated) for row in section.rows] == [(("a",), ("b",))]
