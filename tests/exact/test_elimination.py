"""Importance, curves and trials by elimination, against those from the BDD."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

import ftx
from ftx.core.limits import Limits
from ftx.exact import effort
from ftx.exact.bounds import module_bounds
from ftx.exact.elimination import limits, tables
from ftx.exact.elimination.contract import Contractor
from ftx.exact.elimination.network import Network
from ftx.exact.elimination.plan import Planner
from ftx.exact.elimination.program import Contraction
from ftx.exact.elimination.slicing import Schedule
from ftx.exact.elimination.tables import Tensor, join
from ftx.model.expression import MISSION_TIME, Operation
from tests.support import brute_probability, close, hard_model, random_model, tree
from tests.support.circuits import whole
from tests.support.end_states import two_trees

WAYS = pytest.mark.parametrize("way", ["engine", "modules"])
RING = "Top = a & b | b & c | c & d | d & a"


@pytest.fixture
def both(request, way):
    """Analyses by BDD, and then by the elimination engine or by the default one without BDDs."""

    def run(model, **options):
        expected = ftx.analyze(model, **options)
        if way == "engine":
            return expected, ftx.analyze(model, engine="elimination", **options)
        request.getfixturevalue("only_elimination")
        request.getfixturevalue("monkeypatch").setattr(effort, "_FIRST_STEPS", 10_000)
        return expected, ftx.analyze(model, **options)

    return run


def with_data(model, data):
    events = (replace(event, expression=data(event.expression)) for event in model.basic_events)
    return replace(model, basic_events=tuple(events))


def assert_same_importance(expected, found):
    rows = {row.event: row for row in found.importance}
    assert rows.keys() == {row.event for row in expected.importance}
    for row in expected.importance:
        own = rows[row.event]
        assert (own.raw, own.rrw) == pytest.approx((row.raw, row.rrw), rel=1e-9, nan_ok=True)
        noise = 1e-12 * expected.value
        assert own.birnbaum == pytest.approx(row.birnbaum, rel=1e-9, abs=noise)
        assert own.criticality == pytest.approx(row.criticality, rel=1e-9, abs=1e-11)
        assert own.structural == pytest.approx(row.structural, rel=1e-9, abs=1e-12)


@WAYS
@pytest.mark.parametrize("seed", range(50))
def test_importance_equals_that_of_the_bdd(seed, both):
    rng = random.Random(seed)
    model = random_model(seed, coherent=seed % 2, events=30, gates=20)
    if seed % 3 == 0:
        model = with_data(model, lambda p: rng.choice([p, 1e-4 * p, 1e-9 * p, 0.0, 1.0]))
    expected, found = both(model, importance=True)
    assert_same_importance(expected.results[0], found.results[0])


@WAYS
def test_the_worth_of_a_dominant_event_loses_no_digits(both):
    data = {"a": 0.1, "b": 0.1, "c": 1e-12, "d": 1e-12}
    _, found = both(tree("Top = a & b | a & c | c & d | d & b & c", data), importance=True)
    rows = {row.event: row for row in found.results[0].importance}
    assert found.results[0].method == "elimination"
    assert rows["a"].rrw == close(found.results[0].probability / 1e-24)
    assert math.isnan(rows["a"].fussell_vesely)
    assert "importance-by-elimination" in {each.code for each in found.diagnostics}


@WAYS
def test_a_top_that_is_nearly_certain_keeps_its_slopes(both):
    expected, found = both(tree(RING, 1 - 1e-9), importance=True)
    slopes = ([row.birnbaum for row in x.results[0].importance] for x in (expected, found))
    assert next(slopes) == close(next(slopes))


@WAYS
def test_totals_initiators_and_groups(both):
    expected, found = both(two_trees(), tops="all", groups={"some": "[ab]"})
    expected, found = expected.results[0], found.results[0]
    assert_same_importance(expected, found)
    assert found.group_importance[0][3:7] == close(expected.group_importance[0][3:7])


@WAYS
@pytest.mark.parametrize("seed", range(12))
def test_trials_equal_those_of_the_bdd(seed, both):
    rng = random.Random(seed)
    model = random_model(seed, coherent=seed % 2, events=20, gates=14)
    model = with_data(model, lambda p: rng.choice([p, *[Operation("uniform-deviate", (0, p))] * 3]))
    expected, found = (x.results[0].uncertainty for x in both(model, trials=5000))
    assert (found and found.percentiles) == (expected and close(expected.percentiles))


@WAYS
@pytest.mark.parametrize("seed", range(6))
def test_curves_equal_those_of_the_bdd(seed, both):
    model = random_model(seed, coherent=True, events=8, gates=6)
    model = with_data(model, lambda p: Operation("exponential", (p / 1e4, MISSION_TIME)))
    expected, found = (x.results[0].curve for x in both(model, points=4))
    assert found.mean_unavailability == close(expected.mean_unavailability)
    assert found.expected_failures == close(expected.expected_failures)
    for ours, theirs in zip(found.points, expected.points, strict=True):
        assert (ours[1], ours.intensity) == close((theirs[1], theirs.intensity))


def test_no_intensity_is_given_for_an_event_of_both_signs():
    model = tree("Top = a & b | ~a & c", Operation("exponential", (1e-4, MISSION_TIME)))
    found = ftx.analyze(model, curve=True, engine="elimination")
    assert found.results[0].curve.expected_failures is None
    assert "no-intensity" in {each.code for each in found.diagnostics}


def test_trials_out_of_reach_are_refused_and_the_value_stays(monkeypatch):
    monkeypatch.setattr(limits, "PER_STEP", 0.1)
    model = tree(RING, Operation("uniform-deviate", (0, 0.2)))
    found = ftx.analyze(model, trials=10**6, engine="elimination")
    assert found.results[0].probability == close(brute_probability(tree(RING), "Top"))
    assert (found.results[0].uncertainty, found.status) == (None, 3)
    assert "times the work of one probability" in found.diagnostics[-1].message


@pytest.mark.parametrize("largest", [16, 64, 1 << 20])
def test_the_reverse_pass_is_right_however_it_is_sliced(largest):
    model = hard_model(7)
    circuit, module, probabilities = whole(model, "hard")
    planner = Planner(Network(circuit, module), Limits())
    planner.improve(20_000)
    schedule = Schedule(Contraction(planner.network, planner.plan()), largest)
    assert any(stage.fixed for stage in schedule.stages) == (largest < 100)
    side = 1 - (module.roots[0] & 1)
    Contractor(schedule, 1, Limits()).forwards(dict.fromkeys(probabilities, (0.5, 0.5)))
    found = [Contractor(schedule, j, Limits()).backwards(probabilities, side) for j in (1, 3)]
    assert found[0] == found[1]
    for node, pair in found[0].items():
        for state in (0, 1):
            name = circuit.variables[node].name
            events = [
                replace(e, expression=state) if e.name == name else e for e in model.basic_events
            ]
            fixed = replace(model, basic_events=tuple(events))
            assert pair[state] == close(brute_probability(fixed, "hard"))


@pytest.mark.parametrize("seed", range(100))
def test_a_join_in_blocks_equals_einsum(seed, monkeypatch):
    monkeypatch.setattr(tables, "_BLOCK", 8)
    monkeypatch.setattr(tables, "_NARROWEST", 3)
    monkeypatch.setattr(tables, "_SIFTED_SIDE", 2)
    rng = np.random.default_rng(seed)
    lengths, given = rng.integers(2, 4, 9), []
    for _ in range(2):
        axes = rng.permutation(9)[: rng.integers(2, 8)].tolist()
        values = rng.random(lengths[axes]) * (rng.random(lengths[axes]) < rng.random() ** 2)
        given.append(Tensor(values, axes).at({0: 1}))
    a, b = given
    found = join(a, b, {1, 2}, range(9))
    assert set(found.axes) == ({*a.axes} ^ {*b.axes}) | ({1, 2} & {*a.axes})
    assert np.allclose(found.values, np.einsum(*a, *b, found.axes), rtol=1e-12, atol=0)


def test_check_sets_importance_by_elimination_beside_its_estimates(only_elimination, monkeypatch):
    monkeypatch.setattr(effort, "_FIRST_STEPS", 100_000)
    monkeypatch.setattr(effort, "_LAST_LEVEL", 3)
    found = ftx.check(tree("T = a & b | b & c | c & a"), importance=True, tolerance=0.1)
    [result] = found.results
    assert (result.method, result.estimated_importance, found.status) == ("elimination", None, 0)
    assert [(row.raw, row.estimate.raw) for row in result.importance] == [
        close((0.19 / 0.028, 7))
    ] * 3


@pytest.mark.parametrize("command", ["analyze", "check"])
def test_where_only_bounds_exist_importance_is_plainly_an_estimate(
    command, no_bdd_fits, monkeypatch, cli, tmp_path
):
    monkeypatch.setattr(effort, "_FIRST_STEPS", 100_000)
    monkeypatch.setattr(module_bounds, "HOPELESS", -1)
    monkeypatch.setattr(module_bounds.ModuleBounds, "_bracket", lambda *_: None)
    ftx.write(tree("T = a & b | b & c | c & a"), path := tmp_path / "m.json")
    run = cli(command, path, "--importance", "--json")
    [result] = run.json["results"]
    assert (run.status, result["exact"], "importance" in result) == (3, False, False)
    found = result["estimated_importance"]
    assert (found["count"], found["rare_event"]) == (3, close(0.03))
    assert [tuple(row.values()) for row in found["events"]] == [
        (name, close(0.2), close(2 / 3), close(7), close(3)) for name in "abc"
    ]
    assert "These are ESTIMATES" in cli(command, path, "--importance").out
    rows = getattr(ftx, command)(path, importance=True).rows("importance")
    assert [(row["estimate_raw"], "raw" in row) for row in rows] == [(close(7), False)] * 3
    assert all(row["caveat"].startswith("Only an estimate") for row in rows)
