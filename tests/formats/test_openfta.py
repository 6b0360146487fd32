import math

import pytest

import ftx
from ftx.analysis.load import inspect
from tests.support import brute_probability, close
from tests.support.links import link

PED = "a;;B\0;Pump;1.0e-001;\0;\nb;;U ;;0.2; ;\nc;;ED;;0.3;;\nk;;C\0;;0.5;\0;\nn;;N\0;;0;\0;\n"


@pytest.fixture
def save(tmp_path):
    """Writes a tree, given as rows separated by "|", under an unnamed top event."""
    (tmp_path / "model").mkdir()
    (tmp_path / "model" / "events.ped").write_text(PED)

    def run(rows, name="top.fta", database="events.ped"):
        path = tmp_path / "model" / name
        path.parent.mkdir(exist_ok=True)
        text = f"{database}|S NULL 0|0|M NULL 1 |0|{rows}|"
        path.write_bytes(text.replace("|", "\r\n").encode())
        return path

    return run


def found(path):
    try:
        diagnostics = inspect(path).diagnostics
    except ftx.ModelError as problem:
        diagnostics = problem.diagnostics
    return [(d.code, d.line) for d in diagnostics if d.code != "unused-event"]


def probability(path):
    model = ftx.read(path)
    (top,) = model.top_names
    return brute_probability(model, top)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("A NULL 2|B a 0|UD b 0", 0.02),
        ("O G 2|B a 0|A G 2|B a 0|E c 0", 0.1),
        ("X NULL 2|B a 0|U b 0", 0.1 * 0.8 + 0.9 * 0.2),
        ("X NULL 3|B a 0|U b 0|E c 0", 0.1 * 0.8 * 0.7 + 0.9 * 0.2 * 0.7 + 0.9 * 0.8 * 0.3),
        ("H NULL 2|C k 0|B a 0", 0.05),
        ("H NULL 2|N n 0|B a 0", 0.1),
        ("H NULL 2|C n 0|B a 0", 0.1),
        ("O NULL 3|C k 0|B a 0|U b 0", 0.5 * 0.28),
        ("O NULL 2|M a 1|4 Both|A NULL 2|B a 0|U b 0|E c 0", 1 - 0.98 * 0.7),
    ],
)
def test_gates(save, rows, expected):
    assert probability(save(rows)) == close(expected)


def test_descriptions(save):
    path = save("M Pumps 1|19 No flow|from pumps||B a 0")
    path.with_name("events.ped").write_text("a;;B;Pump\nstops;0.1;;\nb;;B;On; off;0.1;;\n")
    labels = {name: event.label for name, event in ftx.read(path).events.items()}
    assert labels == {"top": None, "Pumps": "No flow from pumps", "a": "Pump stops", "b": "On; off"}


@pytest.mark.parametrize("written", ["EVENTS.PED", r"C:\My trees\Events.ped", r"..\x\events.ped"])
def test_database_is_found_beside_the_tree(save, written):
    assert probability(save("B a 0", database=written)) == close(0.1)


def test_missing_database_gives_no_number(save, cli):
    path = save("B a 0", database="other.ped")
    assert ("openfta-database", 1) in found(path)
    assert cli("analyze", path).status == 1


def test_rates(save, cli):
    path = save("B a 0")
    path.with_name("events.ped").write_text("a;;B\0;;2e-2;L;\n")
    assert found(path) == [("openfta-unit-time", 1)]
    for flags, time in (((), 1), (("--mission-time", 10), 10)):
        (result,) = cli("analyze", path, *flags, "--json").json["results"]
        assert result["probability"] == close(-math.expm1(-0.02 * time))


def test_transfers_share_their_subtree(save):
    save("A NULL 2|B a 0|U b 0", "parts/Pumps.fta", r"..\events.ped")
    path = save(r"O NULL 2|I PARTS\pumps 0|A NULL 2|I parts/Pumps.fta 0|E c 0")
    assert probability(path) == close(0.02)


def test_transfers_stay_in_the_folder(save):
    outside = save("B a 0", "../outside.fta")
    link(outside.parents[1].joinpath("link.fta"), outside.resolve())
    for written in (r"..\outside.fta", outside.resolve(), "link.fta"):
        assert found(save(f"I {written} 0")) == [("openfta-transfer", 6)]


def test_transfer_cycle(save):
    save("I top.fta 0", "other.fta")
    assert [code for code, _ in found(save("O NULL 2|B a 0|I other.fta 0"))] == ["cycle"]


def test_databases_must_agree(save):
    save("B a 0", "other.fta", "other.ped").with_suffix(".ped").write_text("a;;B;;0.7;;\n")
    assert found(save("I other.fta 0")) == [("duplicate-definition", 1)]


@pytest.mark.parametrize(
    ("rows", "code", "line"),
    [
        ("P NULL 2|B a 0|U b 0", "dynamic-gate", 6),
        ("X NULL 2|B a 0|U b 0", "openfta-xor", 6),
        ("O NULL 3|B a 0|U b 0", "openfta-cut-short", 8),
        ("O NULL 1|B a 0|U b 0", "openfta-syntax", 8),
        ("Z NULL 1|B a 0", "openfta-syntax", 6),
        ("M G 1|B a 0", "openfta-syntax", 7),
        ("M G 2|0|B a 0|U b 0", "openfta-structure", 6),
        ("O NULL 0", "openfta-structure", 6),
        ("B NULL 0", "openfta-structure", 6),
        ("I absent.fta 0", "openfta-transfer", 6),
        ("B unknown 0", "missing-data", 6),
    ],
)
def test_flaws_are_located(save, rows, code, line):
    assert found(save(rows)) == [(code, line)]


@pytest.mark.parametrize("row", ["a;;B;;0,1;;", "a;;B;;1.0", "a;;B;;0.1;\x01;", "a;;Q;;0.1;;"])
def test_flaws_of_the_database(save, row):
    path = save("B a 0")
    path.with_name("events.ped").write_text(f"b;;B;;0.1;;\n{row}")
    assert found(path) == [("openfta-event", 2)]


def test_deep_tree(save):
    assert len(ftx.read(save("O NULL 2|B a 0|" * 3000 + "U b 0")).gates) == 3000


@pytest.mark.parametrize(("name", "expected"), [("lift", 1.199993e-5), ("theatre", 2.064338e-3)])
def test_reports_of_openfta(corpus, cli, name, expected):
    (result,) = cli("analyze", corpus / "openfta" / f"{name}.fta", "--json").json["results"]
    assert result["probability"] == close(expected, 1e-6)
