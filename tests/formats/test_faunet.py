"""Listings: the published examples, each way to get one wrong, and the writer's numbering."""

from dataclasses import replace

import pytest

import ftx
from ftx.analysis.load import inspect
from ftx.core.errors import ModelError
from ftx.model.elements import BasicEvent, Gate, HouseEvent
from ftx.model.formula import Connective, Ref
from ftx.model.model import Model
from ftx.model.stochastic.evaluate import Evaluator
from tests.support import brute_cut_sets, holds, states, tree, true_states

# Reay 2002, Tables 6.1, 6.2, 6.10 and 6.11.
NAMED = (
    "Top OR 1 2 G1 a d / G1 OR 1 1 G2 b / G2 AND 2 0 G3 G4 / G3 OR 1 3 G5 a b f /"
    "G4 OR 1 2 G5 e f / G5 OR 0 2 c d"
)
NUMERIC = (
    "1000 1 1 2 1001 1 2 / 1001 1 1 1 1002 3 / 1002 2 2 0 1003 1004 / 1003 1 1 3 1005 1 3 4 /"
    "1004 1 1 2 1005 5 4 / 1005 1 0 2 6 2"
)
OUTPUT = "Top 1 1 2 G2 2000 2002 / G2 2 0 2 2000 e"
COMPLEX = "2000 1 a b / 2001 1 f c / 2002 1 d 2001"
NUMERIC_COMPLEX = "2000 1 1 3 / 2001 1 4 6 / 2002 1 2 2001"
HEADER = "faunet-companion 1 / "


@pytest.fixture
def put(tmp_path):
    def put(rows, name="tree.dat"):
        path = tmp_path / name
        path.write_text("".join(row.strip() + "\n" for row in rows.split("/")))
        return path

    return put


def cut_sets(model):
    (top,) = model.top_names
    return {"".join(sorted(names)) for names in brute_cut_sets(model, top)}


def errors(*paths):
    found = inspect(paths).diagnostics
    return [(d.code, d.line) for d in found if d.severity == "error"]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (NAMED, "a b c d f"),
        ("/".join(reversed(NAMED.split("/"))), "a b c d f"),
        (NUMERIC, "1 2 3 4 6"),
        (NUMERIC.replace("100", "1000"), "1 2 3 4 6"),
        (f"{OUTPUT} / {COMPLEX}", "a b c d f"),
        (
            "1000 1 1 2 1006 2000 2 / 1002 2 0 2 2000 5 / 1006 1 1 1 1007 2001 /"
            "1007 1 1 1 1002 2 / 2000 1 1 3 / 2001 1 4 6",
            "1 2 3 4 6",
        ),
        (f"1000 1 1 2 1002 2000 2002 / 1002 2 0 2 2000 5 / {NUMERIC_COMPLEX}", "1 2 3 4 6"),
        (
            "Top AND 2 1 G1 G2 a / G1 OR 2 0 G3 G4 / G2 OR 2 0 G5 G6 / G3 AND 0 2 a b /"
            "G4 AND 1 1 G7 c / G5 AND 0 2 d f / G6 AND 1 2 G8 c e / G7 OR 1 2 G9 a d /"
            "G8 OR 1 1 G5 b / G9 AND 0 2 e f",
            "abdf acdf abce",
        ),
        (
            "Top OR 2 0 G1 G2 / G1 AND 1 1 G3 a / G2 AND 1 1 G3 b / G3 OR 1 1 G4 c /"
            "G4 OR 1 2 G5 a d / G5 AND 0 2 e f",
            "a bc bd bef",
        ),
        ("# heading / / 1000\t2 0 2 001 2 # both / 1001 1 1 1 1000 1", "1"),
    ],
)
def test_published_listings(put, rows, expected):
    model = ftx.read(put(rows, "no-extension"))
    assert cut_sets(model) == set(expected.split())
    assert model.gates[0].name == model.top_names[0]


def test_complex_events_in_a_second_file(put):
    model = ftx.read(put(COMPLEX, "table.txt"), put(OUTPUT))
    assert cut_sets(model) == set("abcdf")


def test_module_numbers_stand_for_their_gates(put):
    """Reay 2002, Tables 8.2 to 8.4."""
    rows = (
        "Top 2007 AND 2 2 G3 G4 2008 2006 / G2 2008 OR 1 2 G7 2009 a / G3 - OR 1 1 G9 2003 /"
        "G4 - OR 0 2 c d / G6 2009 AND 1 1 G12 e / G7 - AND 0 2 a f / G9 - AND 0 2 d i /"
        "G12 - OR 1 1 G15 m / G15 - AND 0 2 2002 e"
    )
    table = (
        "2000 AND g h / 2001 OR p q / 2002 OR r s / 2003 OR 2000 b / 2004 OR j 2001 /"
        "2005 AND 2004 k / 2006 OR 2005 n"
    )
    model = ftx.read(put(rows, "modules.txt"), put(table, "table.txt"))
    expected = tree(
        "Top = (a | e & (m | r | s)) & (d & i | g & h | b) & (c | d) & ((j | p | q) & k | n)"
    )
    assert model.top_names == ("Top",)
    for state in states(event.name for event in model.basic_events)[::97]:
        assert holds(model, "Top", state) == holds(expected, "Top", state)


@pytest.mark.parametrize(
    ("rows", "equations"),
    [
        ("Top OR 2 0 G1 G2 / G1 AND 0 2 a b / G2 AND 0 2 -a c", "Top = a & b | ~a & c"),
        ("Top and 1 1 -G c / G or 0 2 a -b", "Top = ~(a | ~b) & c"),
        ("Top AND 0 2 4000 c / 2000 OR a b", "Top = ~(a | b) & c"),
        ("Top AND 0 2 -4000 c / 2000 OR a -b", "Top = (a | ~b) & c"),
        ("Top AND 1 1 c G / G OR 0 2 a b", "Top = (a | b) & c"),
    ],
)
def test_negation_and_order(put, rows, equations):
    found = true_states(ftx.read(put(rows)), "Top", "abc")
    assert found == true_states(tree(equations), "Top", "abc")


def test_4000_is_a_basic_event_in_the_wide_numbering(put):
    model = ftx.read(put("10000 2 0 3 2000 4000 20000 / 20000 1 1 2"))
    assert {event.name for event in model.basic_events} == {"1", "2", "2000", "4000"}


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ("G OR 0 3 a b", "listing-count"),
        ("G OR 0 1 a b", "listing-count"),
        ("G OR 0 2", "listing-count"),
        ("G OR 0 0", "listing-count"),
        ("G OR 0 2 H a / H OR 0 2 a b", "listing-count"),
        ("G OR 1 1 H a", "undefined-gate"),
        ("G AND 0 2 2000 4000", "undefined-complex-event"),
        ("G XOR 0 2 a b", "listing-gate-type"),
        ("G OR x 2 a b", "listing-syntax"),
        ("G OR 0 2 a --b", "listing-syntax"),
        ("G OR", "listing-syntax"),
    ],
)
def test_a_bad_row_is_located(put, row, code):
    assert (code, 2) in errors(put(f"Top OR 1 1 G a / {row}"))


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ("1000 1 1 1 1001 1", "undefined-gate"),
        ("1000 1 0 2 1001 1", "undefined-gate"),
        ("1000 1 1 1 2 1", "listing-count"),
        ("1000 1 0 2 2000 1", "undefined-complex-event"),
    ],
)
def test_the_numbering_says_what_a_number_is(put, row, code):
    assert (code, 1) in errors(put(row))


def test_a_companion_written_by_hand(put):
    put(
        HEADER + 'model mission-time=100 / gate 1000 name=Loss label="No \\"flow\\" # at all" /'
        "event 1 name=pump rate=1e-3 # per hour / event 2 frequency=2.5 / house 3 value=true",
        "tree.dat.events",
    )
    model = ftx.read(put("1000 2 0 3 1 2 3"))
    assert model.events["Loss"].label == 'No "flow" # at all'
    assert Evaluator(model).value(model.events["pump"].expression) == pytest.approx(0.09516258)
    assert model.events["2"] == BasicEvent("2", 2.5, initiator=True)
    assert model.events["3"] == HouseEvent("3", True)


@pytest.mark.parametrize(
    ("entry", "code"),
    [
        ("event 9 probability=0.1", "companion-mismatch"),
        ("event 1000 probability=0.1", "companion-mismatch"),
        ("gate 2 name=x", "companion-mismatch"),
        ("top 1001", "companion-mismatch"),
        ("event 1 probability=0.2", "companion-mismatch"),
        ("event 2 name=a", "companion-mismatch"),
        ("event 2 name=1000", "companion-mismatch"),
        ("event 2 probabilty=0.1", "companion-syntax"),
        ("event 2 probability=0,1", "companion-syntax"),
        ("event 2 probability=0.1 rate=0.1", "companion-syntax"),
        ("event 2 rate=-1", "companion-syntax"),
        ('event 2 label="open', "companion-syntax"),
        ("event 2 0.1", "companion-syntax"),
        ("house 2", "companion-syntax"),
        ("listing 0123", "stale-companion"),
    ],
)
def test_a_bad_companion_is_located(put, entry, code):
    put(f"{HEADER} event 1 name=a / {entry}", "tree.dat.events")
    assert errors(put("1000 2 0 2 1 2"))[0] == (code, 3)


def test_a_companion_follows_reordered_rows_but_not_other_rows(tmp_path):
    path = tmp_path / "tree.dat"
    model = tree("Top = a & G; G = b | c", {"a": 0.1, "b": 0.2, "c": 0.3})
    ftx.write(model, path)
    assert path.read_text() == "1000 2 1 1 1001 1\n1001 1 0 2 2 3\n"
    path.write_bytes(b"1001  1 0 2 3 2\r\n1000 2 1 1 1001 1\r\n")
    assert ftx.read(path, tmp_path / "tree.dat.events").basic_events == model.basic_events
    path.write_text("1000 2 1 1 1001 2\n1001 1 0 2 1 3\n")
    with pytest.raises(ModelError, match="stale-companion"):
        ftx.read(path)


def test_two_written_listings_keep_their_own_numbers(tmp_path):
    ftx.write(tree("A = a & b"), tmp_path / "a.dat")
    ftx.write(tree("B = c | d"), tmp_path / "b.dat")
    model = ftx.read(tmp_path / "a.dat", tmp_path / "b.dat")
    assert brute_cut_sets(model, "A") == {frozenset("ab")}
    assert brute_cut_sets(model, "B") == {frozenset("c"), frozenset("d")}


@pytest.mark.parametrize("form", ["faunet", "faunet-named"])
def test_any_name_and_label_comes_back(tmp_path, form):
    names = ["-a", "two words", "#3", "2000", "-", 'q"\\', "é=\n", "_x20_"]
    events = [BasicEvent(name, 0.1 / 3, label=f"{name}\u2028 \t") for name in names]
    refs = tuple(Ref(name, "basic-event") for name in names)
    model = Model(
        name="my plant",
        gates=(Gate("1", Connective("or", refs), label=""),),
        basic_events=(*events, BasicEvent("spare", 1e-300), BasicEvent("I", None, True)),
        house_events=(HouseEvent("off", False),),
        tops=("1",),
        cutoff=1e-9,
        mission_time=24.0,
    )
    assert ftx.write(model, tmp_path / "tree.dat", format=form).losses == ()
    assert ftx.read(tmp_path / "tree.dat") == model


@pytest.mark.parametrize(("events", "start"), [(999, "1000 1"), (1000, "10000 1"), (10000, "T OR")])
def test_the_numbering_widens_when_it_must(tmp_path, events, start):
    names = [f"e{i}" for i in range(events)]
    model = Model(gates=(Gate("T", Connective("or", tuple(map(Ref, names)))),))
    ftx.write(replace(model, basic_events=tuple(map(BasicEvent, names))), tmp_path / "tree.dat")
    assert (tmp_path / "tree.dat").read_text().startswith(f"{start} 0 {events} ")


def test_a_listing_without_data_validates_and_converts(put, cli, tmp_path):
    assert cli("validate", put(NUMERIC)).status == 0
    assert cli("convert", put(NUMERIC), "-o", tmp_path / "tree.xml").status == 0
    assert cut_sets(ftx.read(tmp_path / "tree.xml")) == set("12346")
