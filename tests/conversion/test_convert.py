"""`ftx convert`: round trips, the proof, and what is left on disk after a failure."""

import re
import subprocess
from dataclasses import replace

import pytest

import ftx
from ftx.conversion import proof
from ftx.core.errors import InternalError
from ftx.equivalence.comparison import Decision
from ftx.formats import faunet
from ftx.model.elements import BasicEvent, Gate
from ftx.model.formula import Connective, Ref
from ftx.model.model import Model
from tests.support import corpus_rows, random_model, tree, true_states

VOTE = tree("Top = atleast(2, a, b, G); G = c & ~a")


@pytest.fixture
def source(tmp_path):
    ftx.write(VOTE, tmp_path / "vote.json")
    return tmp_path / "vote.json"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("seed", range(25))
def test_round_trips_keep_the_truth_table(tmp_path, seed):
    model = copy = random_model(seed)
    names = [event.name for event in model.basic_events]
    for form in ("json", "mef", "faunet-named", "faunet", "mef"):
        assert ftx.write(copy, tmp_path / form, format=form).equivalent
        copy = ftx.read(tmp_path / form)
        assert copy.top_names == ("top",)
        assert true_states(copy, "top", names) == true_states(model, "top", names)
        assert set(copy.basic_events) == set(model.basic_events)


def test_scram_accepts_the_mef_of_any_formula(tmp_path, scram):
    for seed in range(20):
        ftx.write(random_model(seed), tmp_path / "tree.xml", format="mef-scram")
        subprocess.run([scram, "--validate", tmp_path / "tree.xml"], check=True)


@pytest.mark.parametrize("name", ["baobab2", "chinese", "das9601", "isp9605"])
def test_aralia_trees_through_every_format(tmp_path, corpus, scram, name):
    path = first = corpus / "aralia" / f"{name}.xml"
    for suffix in (".json", ".dat", ".xml"):
        path = ftx.convert(path, tmp_path / f"tree{suffix}").files[0]
    before, after = ftx.read(first), ftx.read(path)
    assert set(after.basic_events) == set(before.basic_events)
    assert after.events.keys() >= before.events.keys()
    assert (after.top_names, after.containers) == (before.top_names, before.containers)
    command = [scram, "--bdd", "--probability", "true", "--limit-order", "1", path]
    report = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    found = float(re.search(r'<sum-of-products[^>]* probability="([^"]+)"', report)[1])
    (row,) = [row for row in corpus_rows("aralia/expected.csv") if name in row.values()]
    assert found == pytest.approx(float(row["probability"]), rel=1e-5)


def test_a_chain_deeper_than_the_numberings(tmp_path):
    size = 10_001
    gates = [
        Gate(f"g{i}", Connective("and" if i % 2 else "or", (Ref(f"g{i + 1}"), Ref(f"e{i % 3}"))))
        for i in range(size)
    ]
    events = tuple(BasicEvent(name, 0.1) for name in ("e0", "e1", "e2", f"g{size}"))
    done = ftx.write(Model(gates=tuple(gates), basic_events=events), tmp_path / "chain.dat")
    assert done.proof.gates == size
    assert done.files[0].read_text().startswith("g0 OR 1 1 g1 e0\n")


def test_the_command_reports_and_repeats_itself(cli, source, tmp_path):
    out = tmp_path / "vote.dat"
    assert "proved equivalent: 2 gates, 3 events" in cli("convert", source, "-o", out).out
    first = contents(tmp_path)
    run = cli("convert", source, "-o", out, "--json")
    assert (run.status, run.json["equivalent"], run.json["losses"]) == (0, True, [])
    assert run.json["files"] == [str(out), f"{out}.events"]
    assert contents(tmp_path) == first


@pytest.mark.parametrize(
    ("out", "code"),
    [
        ("missing/vote.dat", "cannot-write"),
        ("taken.dat", "cannot-write"),
        ("vote.json/vote.dat", "cannot-write"),
        ("vote.unknown", "unknown-format"),
        ("vote.json", "output-is-input"),
    ],
)
def test_a_bad_output_is_a_usage_error(cli, source, tmp_path, out, code):
    (tmp_path / "taken.dat.events").mkdir()
    run = cli("convert", source, "-o", tmp_path / out, "--json")
    assert (run.status, run.json["diagnostics"][0]["code"]) == (2, code)
    assert {path.name for path in tmp_path.iterdir()} == {"vote.json", "taken.dat.events"}


@pytest.mark.parametrize(
    ("wrong", "reason"),
    [
        (tree("Top = a | b | G; G = c & ~a"), "gate Top differs"),
        (tree("Top = a & b | G; G = c & a"), "differs"),
        (tree("Top = a | b | c"), "gate G is missing"),
        (tree("Top = a | b | G; G = c & ~a", 0.10000000000000002), "the value of"),
        (tree("Top = a | b; G = c & ~a"), "G is a top"),
    ],
)
def test_a_faulty_writer_is_caught_and_leaves_the_old_files(tmp_path, monkeypatch, wrong, reason):
    ftx.write(tree("Old = x | y"), tmp_path / "tree.dat")
    before = contents(tmp_path)
    ftx.write(wrong, tmp_path / "wrong.dat")
    texts = [(tmp_path / name).read_text() for name in ("wrong.dat", "wrong.dat.events")]
    files = dict(zip((tmp_path / "tree.dat", tmp_path / "tree.dat.events"), texts, strict=True))
    monkeypatch.setattr(faunet, "write", lambda model, path: files)
    with pytest.raises(InternalError, match=reason):
        ftx.write(VOTE, tmp_path / "tree.dat")
    assert {k: v for k, v in contents(tmp_path).items() if "wrong" not in k} == before


def test_an_undecided_proof_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(
        proof, "decide", lambda circuit, pairs, limits: [Decision(None)] * len(pairs)
    )
    with pytest.raises(InternalError, match="undecided"):
        ftx.write(VOTE, tmp_path / "tree.dat")
    assert contents(tmp_path) == {}


def test_stated_tops_survive(tmp_path):
    for name in ("tree.xml", "tree.dat"):
        ftx.write(replace(VOTE, tops=("G", "Top")), tmp_path / name)
        assert ftx.read(tmp_path / name).top_names == ("G", "Top")
