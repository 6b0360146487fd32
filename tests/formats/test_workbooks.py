"""Tables of every kind in workbooks, as people keep them."""

import datetime
import math
import pickle
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from openpyxl.styles import Font

import ftx
from ftx.core.errors import ModelError
from ftx.formats import source
from ftx.formats.listings import read_listing
from tests.support import FIXTURES, close
from tests.support.workbooks import book, patched

HEAD = ["name", "probability"]
DATA = [HEAD, ["a", 0.1], ["b", 0.2]]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data.xlsx"


@pytest.fixture
def model(tmp_path):
    (tmp_path / "m.aralia").write_text("top := a & b\np(a) = 0.5\np(b) = 0.5\n")
    return tmp_path / "m.aralia"


def value(*files, **options):
    return ftx.analyze(files, **options).results[0].probability


def said(found, severity):
    return [(d.code, d.cell) for d in found.diagnostics if d.severity == severity]


def refusal(*files):
    with pytest.raises(ModelError) as caught:
        ftx.read(files)
    return next(d for d in caught.value.diagnostics if d.severity == "error")


def shown_as(cell, shape):
    return lambda made: setattr(made.active[cell], "number_format", shape)


@pytest.mark.parametrize(
    "rows",
    [
        DATA,
        [["Plant data"], [], ["Revision", 3], *DATA],
        [[], *([None, None, *row] for row in DATA)],
        [HEAD, ["a", "0,1"], ["b", " 2.0E-01 "]],
        [HEAD, ["a", "10%"], ["b", 0.2, None, "checked"]],
        [[*HEAD, "updated"], ["a", 0.1, datetime.date(2020, 1, 2)], ["b", 0.2, "#N/A"]],
        [["Event", "Failure\nprobability"], [None, "-"], *DATA[1:]],
        DATA[1:],
    ],
)
def test_layouts_of_event_data(model, path, rows):
    assert value(model, book(path, Notes=[["Read this"]], Data=rows)) == close(0.02)


@pytest.mark.parametrize(
    ("title", "stored", "shape"),
    [
        ("probability", 0.1, "0%"),
        ("probability (%)", 0.1, "0.0%"),
        ("probability (%)", 10, "General"),
        ("probability", 10, '0"%"'),
        ("probability", 0.1, "0"),
    ],
)
def test_percentages_count_once(model, path, title, stored, shape):
    book(path, shown_as("B2", shape), Data=[["name", title], ["a", stored]])
    assert value(model, path) == close(0.05)


@pytest.mark.parametrize(("shape", "hours"), [("General", 1.125), ('0.0 "days"', 27)])
def test_a_stored_number_is_beyond_doubt_and_keeps_its_unit(model, path, shape, hours):
    book(path, shown_as("C2", shape), Data=[["name", "rate", "time"], ["a", "0,01", 1.125]])
    assert value(model, path) == close(0.5 * (1 - math.exp(-0.01 * hours)))


def test_merged_values_and_headings(model, path):
    def merge(made):
        for span in ("A1:D1", "A2:A3", "B2:B3", "C2:D2", "C4:C5"):
            made.active.merge_cells(span)

    head = [["Title"], ["name", "description", "Data"], [None, None, "probability", "source"]]
    book(path, merge, Data=[*head, ["a", "A", 0.1], ["b", "B"]])
    assert value(model, path) == close(0.01)


def test_formulas_count_by_their_stored_values(model, path):
    book(path, Data=[HEAD, ["a", "=1/10"], ["b", 0.2]])
    assert (refusal(model, path).code, refusal(model, path).cell) == ("workbook-cell", "Data!B2")
    patched(path, r"</f><v ?(/>|></v>)", "</f><v>0</v>")  # as a program that cannot calculate
    assert "never calculated" in refusal(model, path).message
    patched(path, "<v>0</v>", "<v>0.1</v>")
    assert value(model, path) == close(0.02)
    patched(path, 'fullCalcOnLoad="1"', 'calcMode="manual"')
    assert said(ftx.read(model, path), "warning") == [("workbook-stale", "Data!A1")]
    assert value(model, patched(path, "<v>0.1</v>", "<v>0</v>")) == 0


@pytest.mark.parametrize("cell", ["#DIV/0!", datetime.date(2020, 1, 2), datetime.time(2), "high"])
def test_a_refusal_names_the_sheet_and_the_cell(model, path, cell, cli):
    book(path, **{"Pump data": [["Title"], [None, *HEAD], [None, "a", cell]]})
    found = pickle.loads(pickle.dumps(refusal(model, path)))
    assert str(found).startswith(f"{path}:'Pump data'!C3: error")
    printed = cli("analyze", model, path, "--json").json["diagnostics"][0]
    assert (printed["line"], printed["cell"]) == (3, "'Pump data'!C3")


def test_nothing_is_passed_over_in_silence(model, path):
    def hide(made):
        made["More"].sheet_state = "hidden"
        made["Data"].row_dimensions[2].hidden = True
        made["More"]["A2"].font = Font(strike=True)

    others = {"Typo": [["nmae", "probability"], ["a", 1]], "#Old": [HEAD, ["a", 1]]}
    book(path, hide, Data=DATA[:2], More=[HEAD, DATA[2]], **others)
    found = ftx.read(model, path)
    assert value(model, path) == close(0.02)
    hidden = [("workbook-hidden", cell) for cell in ("Data!A2", "More!A1", "More!A2")]
    assert said(found, "warning") == [*hidden, ("workbook-unread", "Typo!A1")]
    assert ("workbook-unread", "'#Old'!A1") in said(found, "note")


def test_sheets_may_not_contradict_each_other(model, path):
    found = refusal(model, book(path, New=DATA, Old=[HEAD, ["a", 0.3]]))
    assert (found.cell, found.message.endswith("New!A2")) == ("Old!A2", True)


def test_one_workbook_with_tables_of_every_kind(model, path):
    book(
        path,
        lambda made: made["Flags"].merge_cells("A2:A3"),
        Data=DATA,
        Flags=[["flag set", "event", "value"], ["F", "a", True], [None, "b", 0]],
        Long=[["scenario", "event", "value"], ["one", "a", 0.5]],
        Wide=[["Outages"], ["scenario", "a", "b"], ["two", None, True]],
        Groups=[["group", "event"], ["both", "a"], ["both", "b"]],
        Typo=[["scenaro", "a"], ["three", 1]],
    )
    flags = ftx.read(model, path).flag_sets[0].flags
    assert [(flag.name, flag.value) for flag in flags] == [("a", True), ("b", False)]
    found = ftx.analyze([model, path], scenarios=path, group_table=path)
    assert {x.name: x.results[0].value for x in found.scenarios} == close({"one": 0.1, "two": 0.1})
    assert found.results[0].group_importance[0].raw == close(50)
    alone = ftx.analyze(model, scenarios=path)
    assert said(alone, "warning") == [("workbook-unread", "Typo!A1")]


def test_events_on_a_sheet_of_flag_sets(model, path):
    book(path, Both=[*DATA, [], ["flag set", "event", "value"], ["F", "a", True]])
    assert ("workbook-unread", "Both!B1") in said(ftx.read(model, path), "warning")


@pytest.mark.parametrize("head", [[], [["Renamed events"], ["Old name", "New name"]]])
def test_a_map_of_names(model, path, head, cli):
    other = model.with_name("n.aralia")
    other.write_text("top := x & y\np(x) = 0.5\np(y) = 0.5\n")
    book(path, Notes=[["By", "me"]], Map=[*head, ["a", "x"], ["b", "y"]])
    run = cli("diff", model, other, "--map", path)
    assert (run.status, "not read here: Notes" in run.err) == (0, True)


@pytest.mark.parametrize(
    "head",
    [
        [["Cut sets"], ["ID", "Prob", "MCS"]],
        [["#", "Prob/Freq", "Total %", "Cut Set"], ["top", 0.25, 1, "Displaying 1 Cut Sets"]],
    ],
)
def test_listings(model, path, head):
    share = [1] * (len(head[1]) - 3)
    book(path, shown_as("B3", "0.000E+00"), Sets=[*head, [1, 0.25, *share, "a", "b"]])
    assert read_listing(path).sections[0].rows[0].value == close((0.25, 0.00005))
    assert ftx.check(model, against=path).results[0].audit.verdict == "clean"
    book(path, Sets=[*head, [1, 0.35, *share, "a", "b"]])
    assert str(ftx.check(model, against=path).results[0].audit.faults[0].line) == "Sets!A3"


def test_files_that_are_refused(model, path, monkeypatch):
    old = path.with_suffix(".xls")
    old.write_bytes(b"\xd0\xcf\x11\xe0" + bytes(600))
    assert "save it as .xlsx" in refusal(model, old).fix
    assert "password" in refusal(model, old.rename(path)).message
    path.write_bytes(book(path, Data=DATA).read_bytes()[:-300])
    assert "damaged" in refusal(model, path).message
    patched(book(path, Data=DATA, More=DATA), "/sheet2.xml", "/gone.xml")
    assert "lacks a sheet" in refusal(model, path).message
    with ZipFile(book(path, Data=DATA), "a", ZIP_DEFLATED) as archive:
        archive.writestr("xl/media/large", bytes(2**21))
    monkeypatch.setattr(source, "MAX_BYTES", 2**20)
    assert refusal(model, path).code == "file-too-large"


def test_event_data_are_written_and_read_back(path):
    cooling = FIXTURES / "cooling.xml"
    assert ftx.convert(cooling, path, to="csv").equivalent
    assert value(cooling, path) == close(value(cooling))


@pytest.mark.parametrize("shape", ['0.0"‰"', "0.0‰", '0.0"E-2"', 'General" in a thousand"'])
def test_words_after_a_number_are_never_passed_over(model, path, shape):
    assert refusal(model, book(path, shown_as("B2", shape), Data=DATA)).code == "table-unit"


@pytest.mark.parametrize("shape", ["0.00E+00", '"p = "0.0', "0.0_);(0.0)", '0.0"*"', "[Red]0.0\\ "])
def test_a_format_that_only_decorates(model, path, shape):
    assert value(model, book(path, shown_as("B2", shape), Data=DATA)) == close(0.02)


def test_a_scenario_value_merged_across_events(model, path):
    rows = [["scenario", "a", "b"], ["both", 0.1], ["one", 0.1]]
    book(path, lambda made: made.active.merge_cells("B2:D2"), Cases=rows)
    found = ftx.analyze(model, scenarios=path).scenarios
    assert [each.settings for each in found] == [{"a": 0.1, "b": 0.1}, {"a": 0.1}]
