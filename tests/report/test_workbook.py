"""`--xlsx`, and the rows behind it."""

import pytest
from openpyxl import load_workbook

import ftx
from ftx.analysis.results import Analysis, AnalyzedValue
from ftx.analysis.values import AfterRules
from ftx.formats.workbook import writer
from ftx.model.elements import BasicEvent, Gate
from ftx.model.formula import Connective, Ref
from ftx.model.model import Model
from ftx.report import rows
from tests.support import FIXTURES, close
from tests.support.workbooks import book, records


@pytest.fixture
def model(tmp_path):
    events = BasicEvent("=1+1", 0.1), BasicEvent("007", 0.2)
    gate = Gate("top", Connective("or", tuple(Ref(each.name) for each in events)))
    ftx.write(Model(gates=(gate,), basic_events=events), tmp_path / "m.json")
    return tmp_path / "m.json"


def test_check(model, tmp_path, cli):
    out = tmp_path / "r.xlsx"
    assert cli("check", model, "--xlsx", out) == cli("check", model)
    found = records(out)
    assert (found["Tops"][0]["value"], found["Tops"][0]["verdict"]) == (close(0.28), "pass")
    sets = [(row["events"], row["probability"]) for row in found["Cut sets"]]
    assert sets == [("007", close(0.2)), ("=1+1", close(0.1))]
    assert {x["event"]: x["birnbaum"] for x in found["Importance"]} == close(
        {"007": 0.9, "=1+1": 0.8}
    )
    kinds = {cell.data_type for sheet in load_workbook(out) for row in sheet for cell in row}
    assert "f" not in kinds


def test_analyze_with_scenarios_and_groups(model, tmp_path, cli):
    table = book(tmp_path / "s.xlsx", S=[["scenario", "007"], ["mended", 0]])
    words = "analyze", model, "--scenarios", table, "--group", "all=*", "--xlsx"
    assert cli(*words, tmp_path / "r.xlsx").status == 0
    found = records(tmp_path / "r.xlsx")
    assert found["Scenarios"][0]["change"] == close(-0.18)
    assert found["Groups"][0]["raw"] == close(1 / 0.28)
    before = table.read_bytes()
    assert "output-is-input" in cli(*words, table).err
    assert table.read_bytes() == before


@pytest.mark.parametrize("command", ["check", "analyze", "cutsets"])
def test_sequences(command, tmp_path, cli):
    run = cli(command, FIXTURES / "plant.xml", "--json", "--xlsx", tmp_path / "r.xlsx")
    listed = [x for x in run.json["results"] if x["kind"] == "sequence"]
    found = records(tmp_path / "r.xlsx")
    assert [x["name"] for x in found["Sequences"]] == [x["name"] for x in listed]
    if command != "cutsets":
        assert [x["value"] for x in found["Sequences"]] == [x["frequency"] for x in listed]
        assert found["Totals"]
    assert cli(command, FIXTURES / "plant.xml", "--xlsx", tmp_path / "r.csv").status == 2


def test_caveats_stand_beside_their_numbers():
    ruled = AfterRules(False, bounds=(0.1, 0.3))
    results = (
        AnalyzedValue("a", "gate", exact=True, probability=0.5, after_rules=ruled),
        AnalyzedValue("b", "gate", exact=False, withheld="a flag set is missing"),
        AnalyzedValue("c", "gate", exact=True, probability=0.5, unapplied_rules=("rule 7",)),
    )
    a, b, c = rows.tops(Analysis(results, ()))
    assert (a["lower_bound"], a["upper_bound"], a["logic_alone"], a["exact"]) == (
        0.1,
        0.3,
        0.5,
        False,
    )
    assert "value" not in a | b
    assert "a flag set is missing" in b["caveat"]
    assert "rule 7" in c["caveat"]


def test_a_long_table_goes_on_in_another_sheet(model, tmp_path, cli, monkeypatch):
    monkeypatch.setattr(writer, "MOST_ROWS", 1)
    cli("cutsets", model, "--xlsx", tmp_path / "r.xlsx")
    found = records(tmp_path / "r.xlsx")
    assert [found[x][0]["rank"] for x in ("Cut sets", "Cut sets 2")] == [1, 2]
