"""The connection and elimination engines, and second opinions."""

import sys

import pytest

import ftx
from ftx.analysis.checking import second_opinion
from ftx.core.errors import InternalError
from ftx.core.limits import Limits
from ftx.exact.engine import DIAGRAM_ENGINES, ENGINES
from ftx.exact.engines import cudd_worker
from ftx.exact.reference.connection import solver
from ftx.exact.reference.connection.forest import ONE, Forest
from ftx.model.model import merge
from tests.support import brute_probability, close, hard_model, random_model, tree
from tests.support.circuits import whole

OTHERS = [name for name in ENGINES if name not in DIAGRAM_ENGINES]
E6 = "Top = a & G1; G1 = c | G2 | G3; G2 = b & d; G3 = e & f"
VOTE = "T = a & b | b & c | c & a"


@pytest.fixture
def saved(tmp_path):
    def save(model):
        ftx.write(model, tmp_path / "m.json")
        return tmp_path / "m.json"

    return save


def paths(forest, node):
    """The paths to 1, as the events passed and the branches taken."""
    if node <= ONE:
        return [()] * node
    event, high, low = forest.nodes[node]
    return [((event, x), *rest) for x, to in ((1, high), (0, low)) for rest in paths(forest, to)]


def built(model, top, engine):
    circuit, module, _ = whole(model, top)
    forest = Forest(circuit, module.roots[0], 10**6, Limits())
    is_gate = forest.top > ONE and not forest.is_event(forest.top)
    return paths(forest, solver.METHODS[engine](forest)) if is_gate else []


@pytest.mark.parametrize("engine", OTHERS)
def test_the_worked_example_meets_its_path_formula(engine):
    """Remenyte-Prescott 2007, sections 4.2 and 4.4."""
    a, b, c, d, e, f = probabilities = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6)
    expected = a * (c + (1 - c) * (b * d + b * (1 - d) * e * f + (1 - b) * e * f))
    model = tree(E6, dict(zip("abcdef", probabilities, strict=True)))
    [result] = ftx.analyze(model, engine=engine).results
    assert (result.probability, result.method) == (close(expected), engine)


@pytest.mark.parametrize("engine", ["top-down", "bottom-up-1", "hybrid"])
def test_the_worked_example_has_its_four_paths(engine):
    found = built(tree(E6), "Top", engine)
    words = {"".join("acbdef"[e] if x else "ACBDEF"[e] for e, x in path) for path in found}
    assert words == {"ac", "aCbd", "aCbDef", "aCBef"}


@pytest.mark.parametrize("seed", range(120))
def test_every_engine_matches_the_truth_table(seed):
    model = random_model(seed, coherent=seed % 3 == 0, events=8)
    expected = close(brute_probability(model, "top"))
    for engine in OTHERS:
        found = ftx.analyze(model, engine=engine)
        assert found.results[0].probability == expected, engine
        assert "underflow" not in {d.code for d in found.diagnostics}


@pytest.mark.parametrize("seed", range(40))
def test_both_hybrids_build_the_one_ordered_bdd(seed):
    model = random_model(seed, events=12, gates=5)
    found = built(model, "top", "hybrid")
    assert found == built(model, "top", "hybrid-basic")
    assert all(list(path) == sorted(path) for path in found)


@pytest.mark.parametrize("engine", OTHERS)
def test_a_rare_success_keeps_its_digits(engine):
    model = tree("T = ~(a | b | c & a)", 1 - 2.0**-40)
    assert ftx.analyze(model, engine=engine).results[0].probability == close(2.0**-80)


@pytest.mark.parametrize("engine", ["top-down", "bottom-up", "sharing", "hybrid"])
def test_a_deep_tree_needs_no_deep_stack(engine):
    gates = [f"g{i} = e{i} | g{i + 1}" for i in range(1500)]
    model = tree("\n".join([*gates, "g1500 = e1499 & x"]), 1e-4)
    [result] = ftx.analyze(model, engine=engine).results
    assert result.probability == close(1 - (1 - 1e-4) ** 1500)


@pytest.mark.parametrize("engine", solver.METHODS)
def test_the_budget_stops_a_hard_top_and_spares_an_easy_one(engine, cli, saved, monkeypatch):
    monkeypatch.setattr(solver, "NODE_BUDGET", 5000)
    run = cli("analyze", saved(merge([hard_model(60), tree(VOTE)])), "--engine", engine, "--json")
    results = {result["name"]: result for result in run.json["results"]}
    assert (run.status, results["hard"]["bounds"]) == (3, [0, 1])
    assert results["T"]["probability"] == close(0.028)
    assert "node-budget" in {d["code"] for d in run.json["diagnostics"]}


@pytest.mark.parametrize("engine", ["sharing", "elimination"])
def test_only_check_borrows_the_diagrams_of_the_kernel(engine, cli, saved):
    path = saved(tree(VOTE))
    found = cli("check", path, "--engine", engine, "--importance", "--json").json
    [result] = found["results"]
    assert (result["method"], result["cut_sets"]["count"]) == (engine, 3)
    assert "kernel-diagrams" in {d["code"] for d in found["diagnostics"]}
    refused = [["cutsets"], ["analyze", "--fussell-vesely"], ["analyze", "--curve"]]
    for words in refused[: 2 if engine == "elimination" else 3]:
        run = cli(*words, path, "--engine", engine)
        assert (run.status, "no cut sets" in run.err) == (2, True)


def test_all_engines_confirm_a_small_tree(cli, saved):
    run = cli("check", saved(tree(VOTE, 0.01)), "--second-opinion", "--json")
    engines = ("elimination", "dd", "hybrid", "sharing", "bottom-up", "top-down")
    expected = [{"engine": x, "status": "agrees", "value": close(2.98e-4)} for x in engines]
    assert (run.status, run.json["results"][0]["opinions"]) == (0, expected)


def test_a_dd_worker_that_fails_gives_an_error_and_no_value(monkeypatch):
    monkeypatch.setattr(cudd_worker, "resume", sys.exit)
    with pytest.raises(InternalError, match="the dd engine failed: SystemExit"):
        ftx.analyze(tree(VOTE, 0.01), engine="dd")


@pytest.fixture
def without_dd(monkeypatch):
    monkeypatch.delitem(second_opinion._SECONDS, "dd")


@pytest.mark.parametrize(
    ("engine", "absent"),
    [("bottom-up-3", {"bottom-up"}), ("elimination", {"elimination", "kernel"})],
)
def test_no_method_confirms_itself(engine, absent, without_dd):
    [result] = ftx.check(tree(VOTE), engine=engine, second_opinion=True).results
    assert {each.engine for each in result.opinions} == second_opinion._SECONDS.keys() - absent


@pytest.mark.parametrize("engine", ["kernel", "hybrid"])
def test_a_sabotaged_engine_is_caught(engine, cli, saved, monkeypatch, without_dd):
    quantify = Forest.quantify

    def slightly_off(*args):
        p, *rest = quantify(*args)
        return p * (1 + 1e-8), *rest

    monkeypatch.setattr(Forest, "quantify", slightly_off)
    words = ("check", saved(tree(VOTE, 0.01)), "--second-opinion", "--engine", engine)
    run = cli(*words, "--json")
    assert (run.status, run.json["results"][0]["verdict"]) == (1, "unknown")
    assert "engines-disagree" in {d["code"] for d in run.json["diagnostics"]}
    text = cli(*words).out
    assert ("NO VERDICT" in text, "PASS" in text) == (True, False)


def test_a_value_that_no_engine_reaches_is_called_unconfirmed(monkeypatch):
    monkeypatch.setattr(second_opinion, "_SECONDS", {"sharing": 60})
    monkeypatch.setattr(solver, "NODE_BUDGET", 1)
    found = ftx.check(tree(VOTE, 0.01), second_opinion=True)
    assert (found.passed, found.results[0].opinions) == (True, (("sharing", "did-not-fit", None),))
    assert "unconfirmed" in {d.code for d in found.diagnostics}


def test_a_disagreement_reaches_the_audit_and_the_page(cli, saved, monkeypatch, without_dd):
    path = saved(tree(VOTE, 0.01))
    listing, page = path.with_name("sets.csv"), path.with_name("page.html")
    cli("cutsets", path, "-o", listing)
    monkeypatch.setattr(Forest, "quantify", lambda *_: (0.25, 0.75, 1))
    run = cli("check", path, "--against", listing, "--second-opinion", "--html", page, "--json")
    assert (run.status, run.json["results"][0]["audit"]["verdict"]) == (1, "unknown")
    assert "NO VERDICT" in page.read_text("utf-8")
