"""A fault tree as tables of gates and events."""

import csv
import datetime

import pytest

import ftx
from ftx.core.errors import ModelError
from ftx.model.elements import BasicEvent, Gate
from ftx.model.formula import Connective, Ref
from ftx.model.model import Model
from tests.support import close, random_model, true_states
from tests.support.workbooks import book, records

EVENTS = "name,probability\na,0.1\nb,0.2\nc,0.3\nPump d,0.4"
VOTE = 0.1 * 0.2 + 0.1 * 0.3 + 0.2 * 0.3 - 2 * 0.1 * 0.2 * 0.3
EXPECTED = VOTE * 0.6
GATES = [
    'gate,type,inputs\nTop,AND,"V, NOT Pump d"\nV,2/3,a b c',
    'Pumps\n\nName,Gate,Children,Description\nTop,and gate,"V\n/Pump d",x\nV,2oo3,a;b;c,y',
    "gate,type,k,input 1,input 2,input 3\nTop,*,,V,~Pump d,-\nV,vote,2,a,b,c",
    "gate,logic,inputs\nTop,AND,V,N\nN,NOT,Pump d\nV,at least 2,a,b,c",
    "gate,type,input,not\nTop,AND,V,\nTop,AND,Pump d,yes\nV,2 of 3,a,\nV,,b,\n,,c,no",
    "id,gate,type,k,n,inputs\n1,Top,AND,,,V;!Pump d\n2,V,k/n,2,3,a;b;c",
]
PARENTS = "id,parent,type\nTop,,AND\nV,Top,2/3\nN,Top,NOT"
CHILDREN = "id,parent,probability\na,V,0.1\nb,V,0.2\nc,V,0.3\nPump d,N,0.4"


def cells(text):
    return list(csv.reader(text.splitlines(keepends=True)))


def value(*files):
    return ftx.analyze(files).results[0].probability


@pytest.mark.parametrize(("gates", "events"), [*((x, EVENTS) for x in GATES), (PARENTS, CHILDREN)])
def test_layouts(tmp_path, gates, events):
    path = book(tmp_path / "t.xlsx", Events=cells(events), Gates=cells(gates))
    assert value(path) == close(EXPECTED)
    for name, text in {"gates.csv": gates, "logic.csv": gates, "events.csv": events}.items():
        (tmp_path / name).write_text(text + "\n")
    for names in (["gates"], ["events", "gates"], ["logic", "events"]):
        assert value(*(tmp_path / f"{name}.csv" for name in names)) == close(EXPECTED)


def test_one_sheet_with_a_shared_event(tmp_path):
    rows = cells(
        "ID,Name,Parent,Type,Probability\nT,No flow,,OR\nA,,T,AND\nB,,T,AND\n"
        "x,Power,A,basic,0.5\ny,,A,,0.2\nx,Power,B,basic,0.5\nz,,B,Basic event,0.4"
    )
    path = book(tmp_path / "t.xlsx", Tree=rows)
    assert value(path) == close(0.5 * (1 - 0.8 * 0.6))
    assert ftx.read(path).events["x"].label == "Power"


def test_one_sheet_with_inputs_and_values(tmp_path):
    rows = cells("name,type,inputs,probability\nT,AND,a b,-\na,basic,-,0.1\nb,,,0.2")
    assert value(book(tmp_path / "t.xlsx", Tree=rows)) == close(0.02)


def test_merged_gates_and_further_data(tmp_path):
    def merge(made):
        made["Gates"].merge_cells("A2:A3")
        made["Gates"].merge_cells("B2:B3")

    gates = cells("gate,type,input\nTop,2 of 2,a\n,,b")
    path = book(tmp_path / "t.xlsx", merge, Gates=gates, Events=cells(EVENTS))
    assert value(path) == close(0.02)
    assert value(path, book(tmp_path / "new.xlsx", Data=cells("name,q\na,0.5"))) == close(0.1)


@pytest.mark.parametrize(
    ("row", "cell", "cause"),
    [
        (["G", "PAND", "a, b"], "B2", "type PAND"),
        (["G", 2, "a, b"], "B2", "type 2"),
        (["G", datetime.date(2024, 2, 3), "a, b, c"], "B2", "date"),
        (["G", "2/4", "a, b, c"], "A2", "among 4 inputs, but has 3"),
        (["G", "vote", "a, b, c"], "A2", "how many"),
        (["G", None, "a, b"], "A2", "no type"),
        (["G", "OR"], "A2", "no inputs"),
        (["G", "OR", "a", "G"], "A2", "G"),
    ],
)
def test_refusals(tmp_path, row, cell, cause):
    path = book(tmp_path / "t.xlsx", Gates=[["gate", "type", "inputs"], row], Events=cells(EVENTS))
    with pytest.raises(ModelError) as caught:
        ftx.read(path)
    first = next(d for d in caught.value.diagnostics if d.severity == "error")
    assert (first.cell, cause in first.message) == (f"Gates!{cell}", True)


def test_a_table_of_events_may_have_parents(tmp_path):
    (tmp_path / "m.aralia").write_text("top := a & b\n")
    (tmp_path / "d.csv").write_text("name,type,parent,q\na,basic,top,0.1\nb,basic,top,0.2\n")
    assert value(tmp_path / "m.aralia", tmp_path / "d.csv") == close(0.02)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize(("name", "to"), [("t.xlsx", None), ("t.csv", "gate-table")])
def test_round_trip(tmp_path, seed, name, to):
    model = random_model(seed, events=5, gates=5)
    assert ftx.write(model, tmp_path / name, format=to).equivalent
    assert {*true_states(ftx.read(tmp_path / name), "top")} == {*true_states(model, "top")}


@pytest.mark.parametrize(("name", "to"), [("t.xlsx", None), ("t.csv", "gate-table")])
def test_awkward_names_and_long_gates(tmp_path, name, to):
    names = ["=1+1", "a, b", "/a", "a", " a", "007", "#N/A", "NOT b", "-", "'=", "_x000D_", "a\x01"]
    names += [f"e{number}" for number in range(120)]
    model = Model(
        gates=(Gate("top", Connective("atleast", tuple(map(Ref, names)), 2)),),
        basic_events=tuple(BasicEvent(each, 0.1 + 0.2) for each in (*names, "idle")),
    )
    assert ftx.write(model, tmp_path / name, format=to).equivalent
    if not to:
        assert records(tmp_path / name)["Events"][0]["probability"] == 0.30000000000000004


def test_ci_finds_and_watches_trees_in_tables(tmp_path, cli):
    book(tmp_path / "tree.xlsx", Gates=cells(GATES[0]), Events=cells(EVENTS))
    book(tmp_path / "budget.xlsx", Costs=[["item", "cost"], ["pump", 3]])
    (tmp_path / "~$tree.xlsx").write_bytes(b"lock")
    (tmp_path / "gates.csv").write_text(GATES[0] + "\n")
    (tmp_path / "events.csv").write_text(EVENTS + "\n")
    (tmp_path / "ftx.toml").write_text("[defaults]\ntolerance = 1.0\n")
    assert cli("ci", tmp_path, "--update-baseline").status == 0
    assert cli("ci", tmp_path).status == 0
    changed = EVENTS.replace("0.1", "0.9")
    book(tmp_path / "tree.xlsx", Gates=cells(GATES[0]), Events=cells(changed))
    (tmp_path / "events.csv").write_text(changed + "\n")
    run = cli("ci", tmp_path, "--json")
    assert run.status == 1
    expected = close((0.9 * 0.2 + 0.9 * 0.3 + 0.2 * 0.3 - 2 * 0.9 * 0.2 * 0.3) * 0.6)
    found = {each["model"]: each["probability"] for each in run.json["results"]}
    assert found == {"gates.csv": expected, "tree.xlsx": expected}


def test_the_votes_of_an_and_are_its_inputs(tmp_path):
    def tree(votes):
        gates = [["gate", "type", "inputs", "k"], ["G", "AND", "a, b, c", votes]]
        return book(tmp_path / "t.xlsx", Gates=gates, Events=cells("name,q\na,0.1\nb,0.2\nc,0.3"))

    assert value(tree(3)) == close(0.006)
    with pytest.raises(ModelError, match="AND of 3 inputs, but has 2 votes"):
        ftx.read(tree(2))
