"""Event tables: layouts that spreadsheets save, what they do to a model, and writing them."""

import csv
import math
from dataclasses import replace

import pytest

import ftx
from ftx.model.elements import BasicEvent, HouseEvent, Parameter
from ftx.model.expression import MISSION_TIME, Operation, ParameterRef
from ftx.model.model import Model
from tests.support import close, tree

LOGIC = "top := (pump | valve)\n"


@pytest.fixture
def beside(tmp_path):
    """The paths of a model and of a table with the given text."""

    def paths(table, model=LOGIC, name="data.csv", encoding="utf-8"):
        (tmp_path / "model.aralia").write_text(model)
        (tmp_path / name).write_bytes(table.encode(encoding))
        return [tmp_path / "model.aralia", tmp_path / name]

    return paths


def problems(paths, severity):
    return [(d.code, d.line) for d in ftx.validate(paths).diagnostics if d.severity == severity]


@pytest.mark.parametrize(
    "table",
    [
        "name,probability,description\npump,0.001,Pump fails\nvalve,0.02,\n",
        "\ufeffDESC,Prob,Basic Event\r\nPump fails,1E-03,pump\r\n,2.0D-2,valve\r\n",
        "pump,0.001,Pump fails\nvalve,0.02",
        "Name;Probability;Description\npump;0,001;Pump fails\nvalve;2,00E-02;\n",
        "pump;0,001;Pump fails\nvalve;0,02\n",
        "Event\tQ\tLabel\npump\t0,001\tPump fails\nvalve\t0,02\t\n",
        "sep=|\nid|p|desc\npump|0.001|Pump fails\nvalve|0.02|\n",
        "Data, unit 2,\n,,\n\nname,prob,desc\npump,0.001,Pump fails\n,,\nvalve,2%,\n",
        '"name","value","description"\n"pump","0,001","Pump fails"\n"valve", "0,02",""\n',
        "NAME,Prob,C,FACTOR,UNITS,DESC\npump,0.001,3,DEMAND,,Pump fails\nvalve,0.02,0,2E-2,,\n",
        "name,prob,desc\npump,0.001,\nvalve,0.02\npump,1e-3,Pump fails\n",
    ],
)
def test_layouts(beside, table):
    model = ftx.read(beside(table))
    assert {e.name: e.expression for e in model.basic_events} == {"pump": 0.001, "valve": 0.02}
    assert model.events["pump"].label == "Pump fails"


@pytest.mark.parametrize(
    ("table", "code", "line"),
    [
        ("pump,0,001\n", "table-ambiguous", 1),
        ("name,prob,desc\npump,0,5\n", "table-ambiguous", 2),
        ("name,prob,note\npump,1,5E-03,\n", "table-ambiguous", 2),
        ("name,mttf\npump,0\n", "table-ambiguous", 2),
        ("pump,1e-5,24\n", "table-ambiguous", 1),
        ("name,prob,rate\npump,0.1,1e-5\n", "table-ambiguous", 2),
        ("name;rate;time\npump;0,001;8.760\n", "table-ambiguous", 2),
        ("name,value,type\npump,1e-5,weibull\n", "table-ambiguous", 2),
        ("name,prob,type\npump,1e-5,median\n", "table-ambiguous", 2),
        ("name,rate,type\npump,1e-5,repairable\n", "table-ambiguous", 2),
        ("name,rate,type\npump,1e-5,demand\n", "table-ambiguous", 2),
        ("name,prob,unit\npump,0.1,/year\n", "table-ambiguous", 2),
        ("name,rate,time,unit\npump,0.1,2,years\n", "table-ambiguous", 2),
        ("name,rate,tau\npump,1e-5,720\n", "table-ambiguous", 2),
        ("name,prob,demands\npump,0.01,3\n", "table-ambiguous", 2),
        ("id,name,prob\nP1,pump,0.1\n", "table-columns", 1),
        ("name,rate,time\npump,,24\n", "table-misfit", 2),
        ("name,rate,mttr\npump,,24\n", "table-row", 2),
        ("name,prob,unit\npump,0.1,h\n", "table-unit", 2),
        ("name,rate (FIT),unit\npump,12,/h\n", "table-unit", 2),
        ("name,rate,time,time unit\npump,1e-5,3,cycles\n", "table-unit", 2),
        ("name,prob,unavailability\npump,0.1,0.2\n", "table-columns", 1),
        ("Teil;Wert\npump;0,1\n", "table-columns", 1),
        ("name,life,description\npump,1000,\n", "table-columns", 1),
        ("valve,0.1\nname,prob\npump,0.1\n", "table-columns", 1),
        ("name,rate (1/km)\npump,0.1\n", "table-unit", 1),
        ("name,rate,unit\npump,12,%\n", "table-unit", 2),
        ("name,prob\npump,#N/A\n", "table-number", 2),
        ("name,prob\npump,0.1,0.2\n", "table-row", 2),
        ("name,prob\n,0.1\n", "table-row", 2),
        ('name,prob,desc\npump,0.1,"cut\nvalve,0.2,\n', "table-syntax", 2),
        ('name,prob,desc\npump,0.1,"two\nlines"\npump,0.2,\n', "table-duplicate", 4),
        ("name,prob\npump,TRUE\nvalve,1.5\n", "probability-range", 3),
    ],
)
def test_refusals(beside, table, code, line):
    assert (code, line) in problems(beside(table), "error")


def fails(x):
    return -math.expm1(-x)


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("name,probability,unit\npump,0.3,%", 0.003),
        ("name,probability %\npump,0.3", 0.003),
        ("name,probability,\npump,0.3,%", 0.003),
        ("name,prob,rate,time\npump,0.003,-,n/a", 0.003),
        ("ID,Name,Probability\n7,pump,0.003", 0.003),
        ("ID,Name,Probability\npump,The pump fails,0.003", 0.003),
        ("Name,Mean,EF\npump,0.003,5", 0.003),
        ("name,prob,mean\npump,0.003,0.00301", 0.003),
        ("name,probability,unit\npump,2e-5,/h", fails(2e-5 * 48)),
        ("name,value,model\npump,2e-5,exponential", fails(2e-5 * 48)),
        ("name,MTBF (years),exposure (h)\npump,10,24", fails(24 / 87600)),
        ("name,mttf\npump,50000", fails(48 / 50000)),
        ("name,value,type\npump,2e-5,rate", fails(2e-5 * 48)),
        ("name,rate,time\npump,2e-5,", fails(2e-5 * 48)),
        ("name,rate,time\npump,,72", fails(1e-4 * 72)),
        ("name,time,unit\npump,3,days", fails(1e-4 * 72)),
        ("name,rate (FIT),time\npump,20000,10", fails(2e-4)),
        ("name,rate,unit\npump,20,per 1e6 h", fails(2e-5 * 48)),
        ("name,rate\uff08FIT\uff09,time\npump,\uff12e4,10", fails(2e-4)),
        ("name,rate,time\n,[FIT],[days]\npump,20000,1", fails(48e-5)),
        ("name;rate (per 10⁹ h);time\npump;20.000,0;10", fails(2e-4)),
        ("name,rate_per_year,time_days\npump,0.365,2", fails(0.002)),
        ("name,rate,time,time unit\npump,1e-5,2,weeks", fails(336e-5)),
        ("name,rate,unit,time,unit\npump,0.1,1/yr,6,months", fails(0.05)),
        ("name,rate (1/h),time,unit\npump,1e-5,2,d", fails(48e-5)),
        ("name,rate,time,MTTR\npump,1e-3,20,10", fails(0.101 * 20) / 101),
        ("name,rate,time,test interval (days)\npump,1e-3,60,1", fails(0.012)),
    ],
)
def test_units_and_qualifiers_are_applied(tmp_path, table, expected):
    law = Operation("exponential", (ParameterRef("rate"), 48.0))
    model = replace(
        tree("top = pump"),
        basic_events=(BasicEvent("pump", law),),
        parameters=(Parameter("rate", 1e-4),),
    )
    ftx.write(model, tmp_path / "m.xml")
    (tmp_path / "t.csv").write_text(table + "\n", "utf-8")
    found = ftx.analyze([tmp_path / "m.xml", tmp_path / "t.csv"])
    assert found.results[0].probability == close(expected)
    assert not [d for d in found.diagnostics if d.code[:5] == "table" and d.severity != "note"]


def test_a_rate_alone_keeps_the_repair_of_the_model(tmp_path):
    (tmp_path / "t.csv").write_text("name,rate\npump,2e-3\n")
    pump = BasicEvent("pump", Operation("GLM", (0.0, 1e-3, 0.1, MISSION_TIME)))
    ftx.write(replace(tree("top = pump"), basic_events=(pump,)), tmp_path / "m.xml")
    found = ftx.analyze([tmp_path / "m.xml", tmp_path / "t.csv"])
    assert found.results[0].probability == close(2 / 102)


def test_frequencies_are_per_year(beside):
    events = ftx.read(beside("name,mean,type,unit\npump,1e-4,IE,/h\nvalve,2,IE,/yr\n")).events
    assert events["pump"] == BasicEvent("pump", 0.876, True)
    assert events["valve"] == BasicEvent("valve", 2.0, True)


@pytest.mark.parametrize(
    ("table", "code"),
    [
        ("name,probability\n", "table-empty"),
        ("Rates per year\nname,rate\npump,0.1\n", "unit-assumed"),
        ("name,probability,Ausfallrate\npump,,1e-5\n", "table-unused-value"),
        ("name,rate (1/y),time\npump,0.1,2\n", "unit-assumed"),
        ("name,probability,time\npump,0.1,24\n", "table-unused-value"),
        ("name,probability,type\npump,0.1,centrifugal\n", "table-unused-value"),
        ("name,mean,distribution,ef\npump,0.1,beta,3\n", "table-unused-value"),
    ],
)
def test_what_is_not_used_is_said(beside, table, code):
    assert code in dict(problems(beside(table), "warning"))


def test_rates_follow_the_mission_time_unless_they_have_their_own(beside):
    paths = beside("name,Failure rate (1/h),Mission time [h]\npump,1e-3,\nvalve,2e-3,24\n")
    result = ftx.analyze(ftx.read(paths, mission_time=100)).results[0]
    assert result.probability == close(1 - math.exp(-0.1 - 0.048))


def test_it_says_what_it_replaces_and_what_it_cannot_use(beside, cli):
    model = LOGIC + "p(pump) = 0.5\np(valve) = 0.25\n"
    paths = beside("name,p\npump,0.1\nvalve,0.25\nPUMP,0.3\ntop,0.9\n", model)
    document = cli("analyze", *reversed(paths), "--from", "aralia", "--json").json
    assert document["results"][0]["probability"] == close(1 - 0.9 * 0.75)
    replaced, unknown, gate = document["diagnostics"]
    assert replaced["message"] == "pump is 0.1 in the table, which replaces 0.5"
    assert (unknown["code"], unknown["fix"]) == ("table-unknown-event", "did you mean pump?")
    assert (gate["code"], gate["line"]) == ("table-gate", 5)


def test_house_events_take_true_or_false_only(beside):
    model = LOGIC + "p(pump) = 0.5\ns(valve) = false\n"
    assert ftx.read(beside("valve,1\n", model)).events["valve"].value is True
    assert problems(beside("name,p\nvalve,0.5\npump,true\n", model), "error") == [
        ("table-misfit", 2),
        ("table-misfit", 3),
    ]


def test_cafta_marks_initiators_and_missing_values(beside):
    table = "NAME,Prob,C,FACTOR,UNITS,DESC,SYM,RATE\npump,27,9,27,Y,,I,\nvalve,-1,,,,Stuck,U,X\n"
    events = ftx.read(beside(table)).events
    assert events["pump"] == BasicEvent("pump", 27.0, True)
    assert events["valve"] == BasicEvent("valve", label="Stuck")


def test_unicode_text_from_excel_is_found_by_content(beside):
    paths = beside("Name\tProb\r\npump\t0.5\r\n", name="data.txt", encoding="utf-16")
    assert ftx.read(paths).events["pump"].expression == 0.5


@pytest.mark.parametrize("name", ["out.csv", "out.tsv"])
def test_written_cells_are_never_formulas_and_come_back(tmp_path, name):
    texts = ["=1+1", "+A", "-B", "@SUM(A1)", "'=C", "\t=D", ' é; "E",\nF ', "toplevel G;"]
    model = Model(
        basic_events=(
            *(BasicEvent(text, 0.1, label=text) for text in texts),
            BasicEvent("runs", Operation("exponential", (1e-5, MISSION_TIME))),
            BasicEvent("waits", Operation("exponential", (1.125, 720.0))),
            BasicEvent("trip", 2.125, True),
            BasicEvent("open"),
        ),
        house_events=(HouseEvent("winter", True),),
    )
    assert ftx.write(model, tmp_path / name).equivalent
    assert ftx.read(tmp_path / name) == model
    with (tmp_path / name).open(encoding="utf-8-sig", newline="") as file:
        cells = [c for row in csv.reader(file, delimiter=",\t"["tsv" in name]) for c in row]
    assert not [cell for cell in cells if cell.startswith(tuple("=+-@\t"))]


def test_a_written_table_changes_no_value_of_its_model(beside, tmp_path):
    law = Operation("exponential", (ParameterRef("rate"), MISSION_TIME))
    model = replace(
        ftx.read(beside("")[0]),
        basic_events=(BasicEvent("pump", law), BasicEvent("valve", 0.0)),
        parameters=(Parameter("rate", 1e-3),),
        mission_time=24.0,
    )
    ftx.write(model, tmp_path / "out.csv")
    result = ftx.analyze([tmp_path / "model.aralia", tmp_path / "out.csv"]).results[0]
    assert result.probability == close(1 - math.exp(-0.024))
