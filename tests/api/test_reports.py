"""A program gets the reports that the command line gives."""

import json
import shutil

import openpyxl
import pytest

import ftx
from tests.support import FIXTURES, close

COOLING, PLANT = FIXTURES / "cooling.xml", FIXTURES / "plant.xml"


@pytest.mark.parametrize("command", ["check", "analyze", "cutsets", "info", "validate"])
@pytest.mark.parametrize("model", [COOLING, PLANT])
def test_text_and_json_are_those_of_the_command(cli, command, model):
    found, run = getattr(ftx, command)(model), cli(command, model)
    assert ftx.to_text(found) == run[2] + run[1]
    assert json.loads(ftx.to_json(found)) == json.loads(cli(command, model, "--json")[1])
    assert found._repr_html_().startswith("<pre>")


def test_many_warnings_of_a_kind_are_folded_as_by_the_command(cli, tmp_path):
    plant = ftx.ModelBuilder()
    plant.gate("Top", ftx.any_of(*(f"unknown{n}" for n in range(6)), plant.event("a", 0.1)))
    ftx.write(plant.build(), path := tmp_path / "model.json")
    run = cli("cutsets", path)
    assert "and 3 more [" in run.err
    assert ftx.to_text(ftx.cutsets(path)) == run.err + run.out


def test_pages_and_workbooks(tmp_path):
    model, changed = ftx.read(COOLING), ftx.read(COOLING, overrides={"ValveA": 0.5})
    ftx.write_report(ftx.check(model, page=True), tmp_path / "check.html", model)
    ftx.write_report(ftx.diff(model, changed), tmp_path / "diff.html", model, changed)
    ftx.write_report(ftx.cutsets(model), tmp_path / "sets.xlsx", model)
    assert "ServiceWater" in (tmp_path / "check.html").read_text("utf-8")
    assert "ValveA" in (tmp_path / "diff.html").read_text("utf-8")
    assert len(openpyxl.load_workbook(tmp_path / "sets.xlsx").sheetnames) >= 3


def test_the_reports_of_ci(tmp_path):
    shutil.copy(COOLING, tmp_path)
    found = ftx.ci(tmp_path, cache=False)
    for name, mark in (("a.sarif", '"runs"'), ("a.xml", "<testsuite"), ("a.md", "1 passed")):
        ftx.write_report(found, tmp_path / name)
        assert mark in (tmp_path / name).read_text("utf-8")


def test_a_report_that_cannot_be_made_is_refused(tmp_path):
    ftx.convert(COOLING, source := tmp_path / "model.json")
    found, before = ftx.check(source), source.read_bytes()
    for arguments in ([source, source], [tmp_path / "a.html"], [tmp_path / "a.sarif"]):
        with pytest.raises(ftx.UsageError):
            ftx.write_report(found, *arguments)
    with pytest.raises(ftx.UsageError, match="whole result"):
        ftx.to_text(found.results[0])
    assert source.read_bytes() == before


def test_rows_hold_plain_values():
    found = ftx.analyze(COOLING, importance=True)
    (top,) = found.rows()
    assert (top["name"], top["value"]) == ("NoCooling", close(found.results[0].probability))
    rows = found.rows("importance")
    assert [row["event"] for row in rows] == [each.event for each in found.results[0].importance]
    assert all(isinstance(x, str | int | float) for row in rows for x in row.values())
    with pytest.raises(ftx.UsageError, match="no table"):
        found.rows("sets")


def test_a_page_records_the_model_that_was_analysed(tmp_path):
    page = tmp_path / "check.html"
    for source in (COOLING, ftx.read(COOLING)):
        ftx.write_report(ftx.check(source, mission_time=24), page, source, mission_time=24)
        assert "<dt>mission-time</dt><dd>24 h</dd>" in page.read_text("utf-8")
    plant = ftx.ModelBuilder(COOLING)
    plant.event("ValveA", 0.5)
    ftx.write_report(ftx.check(changed := plant.build()), page, changed)
    assert "<dd>the model differs from its files in ValveA</dd>" in page.read_text("utf-8")
    for analysed, other in ((COOLING, ftx.Model(gates=(ftx.Gate("Top", True),))), (PLANT, COOLING)):
        with pytest.raises(ftx.UsageError, match="another model"):
            ftx.write_report(ftx.check(analysed), page, other)


def test_a_workbook_takes_text_that_xml_cannot_hold(tmp_path):
    ftx.write_report(ftx.analyze(COOLING), tmp_path / "a.xlsx", site="caf\udce9\uffff")
    assert ("--site", "caf_xDCE9__xFFFF_") in openpyxl.load_workbook(tmp_path / "a.xlsx")[
        "About"
    ].values
