"""Elimination, sifting and bounds: what answers when no fixed order fits."""

import math
import random
from array import array

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ftx
from ftx.core.limits import Limits
from ftx.exact import effort
from ftx.exact.bdd.kernel.passes import edge_probabilities
from ftx.exact.bounds import module_bounds as fallback
from ftx.exact.bounds.bracketing import bracket
from ftx.exact.bounds.intervals import Interval, between, rough
from ftx.exact.elimination.contract import contract
from ftx.exact.elimination.network import Network
from ftx.exact.elimination.plan import Planner
from ftx.exact.elimination.program import Contraction
from ftx.exact.elimination.slicing import Schedule
from ftx.exact.engines.cudd_worker import build
from ftx.exact.ordering.sifting import SiftingConstruction, sift
from ftx.model.model import merge
from ftx.model.stochastic.evaluate import Probability
from tests.support import brute_probability, close, hard_model, random_model, tree
from tests.support.circuits import whole

models = st.builds(random_model, st.integers(0, 10**6), st.booleans(), st.just(9), st.just(10))


def contains(interval, p):
    slack = 1e-12
    return (
        interval.low.p - slack <= p <= interval.high.p + slack
        and interval.low.q - slack <= 1 - p <= interval.high.q + slack
    )


@settings(max_examples=150)
@given(models, st.sampled_from([8, 32, 1000]))
def test_elimination_matches_the_truth_table_however_it_is_sliced(model, largest):
    circuit, module, probabilities = whole(model)
    if module.gates:
        planner = Planner(Network(circuit, module), Limits())
        planner.improve(5000)
        program = Contraction(planner.network, planner.plan())
        while (schedule := Schedule(program, largest)).cost > 3e9:
            largest *= 2
        chance = contract(schedule, probabilities, 1, Limits())
        assert chance[module.roots[0] & 1] == close(brute_probability(model, "top"))
        assert sum(chance) == close(1)


@settings(max_examples=400)
@given(models, st.integers(1, 6), st.sampled_from([0, 0, 0.2]), st.randoms())
def test_bounds_contain_the_truth_table_value(model, keep, doubt, rng):
    circuit, module, probabilities = whole(model)
    if module.gates:
        order = rng.sample(module.leaves, len(module.leaves))
        leaves = {
            node: Interval(
                Probability(p * (1 - doubt), q * (1 - doubt)),
                Probability(p + q * doubt, q + p * doubt),
            )
            for node, (p, q) in probabilities.items()
        }
        found = bracket(circuit, module, order, [probabilities[n] for n in order], keep, Limits())
        tight = between(found.implies, found.implied, [leaves[n] for n in order], Limits())
        expected = brute_probability(model, "top")
        assert contains(tight, expected)
        assert contains(rough(circuit, module, leaves, Limits()), expected)
        assert max(found.implies.size, found.implied.size) <= keep


@pytest.mark.parametrize("seed", range(60))
def test_bounds_hold_through_modules(seed, no_bdd_fits):
    model = random_model(seed, coherent=seed % 2, events=40, gates=25)
    expected = by_cudd(model)
    result = ftx.analyze(model).results[0]
    low, high = result.bounds or (result.probability * (1 - 1e-9), result.probability * (1 + 1e-9))
    assert low <= expected <= high <= 1 + 1e-9
    assert result.exact == (result.bounds is None)


@pytest.mark.parametrize("seed", range(60))
def test_elimination_holds_through_modules(seed, only_elimination):
    model = random_model(seed, coherent=seed % 2, events=40, gates=25)
    assert ftx.analyze(model).results[0].probability == close(by_cudd(model))


@pytest.mark.parametrize("seed", range(60))
def test_bounds_that_meet_give_the_value(seed, no_bdd_fits, monkeypatch):
    monkeypatch.setattr(fallback, "HOPELESS", -1)
    monkeypatch.setattr(effort, "_LAST_LEVEL", 12)
    model = random_model(seed, coherent=seed % 2, events=40, gates=25)
    result = ftx.analyze(model).results[0]
    assert result.method in ("bdd", "bracketing") or not result.exact
    low, high = result.bounds or (
        result.probability * (1 - 1e-11),
        result.probability * (1 + 1e-11),
    )
    assert low <= by_cudd(model) <= high


def by_cudd(model):
    circuit, module, probabilities = whole(model)
    given = [p for node in range(len(circuit.inputs)) for p in probabilities.get(node, (0, 0))]
    return next(build(circuit, module.roots, given)).probability[0]


def test_without_a_bdd_the_generator_gives_the_conventional_result(
    only_elimination, monkeypatch, cli, tmp_path
):
    monkeypatch.setattr(effort, "_FIRST_STEPS", 100_000)
    ftx.write(tree("T = a & b | b & c | c & a", 0.5), tmp_path / "m.json")
    run = cli("check", tmp_path / "m.json", "--json")
    [result] = run.json["results"]
    assert (result["method"], result["probability"], result["verdict"]) == (
        "elimination",
        0.5,
        "over",
    )
    assert (result["retained"]["count"], result["conventional"]) == (3, close(1 - 0.75**3))
    assert "cut_sets" not in result
    assert "Too large to count all sets" in cli("check", tmp_path / "m.json").out


@pytest.mark.parametrize(
    ("cutoff", "tolerance", "verdict"),
    [(0.5, 0.05, "under"), (0, 1e-9, "unknown"), (0, 50, "pass")],
)
def test_a_verdict_is_given_where_the_bounds_decide_it(
    cutoff, tolerance, verdict, no_bdd_fits, monkeypatch
):
    monkeypatch.setattr(effort, "_FIRST_STEPS", 100_000)
    monkeypatch.setattr(fallback, "HOPELESS", -1)
    monkeypatch.setattr(fallback.ModuleBounds, "_bracket", lambda *_: None)
    model = tree("T = a & b | b & c | c & d | d & a & e", 0.1)
    result = ftx.check(model, cutoff=cutoff, tolerance=tolerance).results[0]
    assert result.bounds[0] <= brute_probability(model, "T") <= result.bounds[1]
    assert (result.exact, result.verdict) == (False, verdict)


def test_a_hard_top_does_not_cost_the_others_their_results():
    model = merge([hard_model(), tree("Easy = a & b | a & c")])
    hard, easy = ftx.check(model, time_limit=1).results
    assert (hard.exact, easy.exact, easy.cut_sets.count) == (False, True, 2)
    assert 0 < hard.bounds[0] < hard.bounds[1] < 1


def test_bounds_tighten_with_the_nodes_allowed():
    circuit, module, probabilities = whole(hard_model(40), "hard")
    leaves = [Interval(probabilities[node], probabilities[node]) for node in module.leaves]
    widths = []
    for keep in (10, 300, 10_000):
        found = bracket(circuit, module, module.leaves, [x.low for x in leaves], keep, Limits())
        low, high = between(found.implies, found.implied, leaves, Limits())
        widths.append(high.p - low.p)
    assert widths[0] > 2 * widths[1] > 4 * widths[2]


@settings(max_examples=150)
@given(models)
def test_sifting_keeps_the_function_and_never_grows_it(model):
    circuit, module, probabilities = whole(model)
    if module.gates:
        built = SiftingConstruction(circuit, module, module.leaves, Limits())
        built._allowance = 3
        assert built.advance(10**6)
        before = built.diagrams()[0].size
        assert sift(built, 2.0, 10**6) == built.diagrams()[0].size <= before
        given, [diagram] = (
            array("d", [p for n in built.order for p in probabilities[n]]),
            built.diagrams(),
        )
        found = edge_probabilities(diagram, given, Limits())[diagram.root]
        assert found == close(brute_probability(model, "top"))


def test_sifting_finds_the_linear_order_of_pairs():
    """Bryant 1986: n pairs need 2n nodes side by side, and 2^(n+1) − 2 apart."""
    pairs = 8
    circuit, module, _ = whole(tree("top = " + " | ".join(f"a{i} & b{i}" for i in range(pairs))))
    built = SiftingConstruction(circuit, module, module.leaves[::2] + module.leaves[1::2], Limits())
    assert built.advance(10**6)
    assert built.diagrams()[0].size == 2 ** (pairs + 1) - 2
    assert sift(built, 2.0, 10**6) == 2 * pairs


def test_results_do_not_depend_on_the_number_of_jobs():
    model = hard_model(36)
    assert ftx.check(model, jobs=1).results == ftx.check(model, jobs=4).results


def simulated(model, trials):
    """The share of random states in which the one top holds, and its standard error."""
    circuit, module, probabilities = whole(model, model.top_names[0])
    rng = random.Random(1)
    words = {
        node: sum(1 << i for i in rng.sample(range(trials), round(p * trials)))
        for node, (p, _) in probabilities.items()
    }
    circuit.simulate(module.gates, words, (1 << trials) - 1)
    share = abs((module.roots[0] & 1) - words[module.roots[0] >> 1].bit_count() / trials)
    return share, math.sqrt(share * (1 - share) / trials)


def test_bounds_on_a_hopeless_top_agree_with_simulation():
    share, error = simulated(hard_model(), 40_000)
    low, high = ftx.analyze(hard_model(), time_limit=2).results[0].bounds
    assert low <= share + 4 * error
    assert high >= share - 4 * error


@pytest.mark.slow
def test_nus9601_is_solved(corpus):
    result = ftx.analyze(corpus / "aralia" / "nus9601.xml").results[0]
    assert result.probability == close(9.94453321e-6, 1e-8)  # as fuzzybit-org/fuzzybits records


def test_elimination_meets_the_lower_bound_on_a_tree_of_300_events(corpus):
    model = ftx.read(corpus / "synthetic" / "c1-300.xml")
    circuit, module, probabilities = whole(model, model.top_names[0])
    order = Planner(Network(circuit, module), Limits()).order(larger_first=True)
    found = bracket(circuit, module, order, [probabilities[n] for n in order], 100_000, Limits())
    leaves = [Interval(probabilities[n], probabilities[n]) for n in order]
    low, high = between(found.implies, found.implied, leaves, Limits())
    result = ftx.analyze(model, engine="elimination").results[0]
    assert result.probability == close(low.p, 1e-6)
    assert result.probability <= high.p * (1 + 1e-12)
    assert ftx.analyze(model).results[0].probability == close(result.probability, 1e-11)
