"""Random trees against the truth table."""

import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ftx
from ftx.analysis.options import SolverOptions
from ftx.analysis.scope import scope_of
from ftx.analysis.study import Study
from ftx.exact.engines import cudd_worker as cudd
from tests.support import (
    brute_cut_sets,
    brute_probability,
    close,
    random_model,
    set_probability,
    states,
    states_probability,
)

models = st.builds(random_model, st.integers(0, 10**6), st.booleans())
cutoffs = st.sampled_from([0.0, 1e-4, 1e-3, 0.005, 0.01, 0.05, 0.25, 1.0])
orders = st.sampled_from([None, None, 0, 1, 2, 3])


def mcub(values):
    return float(1 - math.prod(1 - Fraction(value) for value in values))


def retained(model, cutoff, max_order):
    return {
        s
        for s in brute_cut_sets(model, "top")
        if set_probability(model, s) >= cutoff * (1 - 1e-12)
        and (max_order is None or len(s) <= max_order)
    }


@settings(max_examples=300)
@given(models)
def test_kernel_and_dd_match_the_truth_table(model):
    names = [gate.name for gate in model.gates]
    expected = [brute_probability(model, name) for name in names]
    assert [r.probability for r in ftx.analyze(model, tops=names).results] == close(expected)
    study = Study(scope_of(model, names), SolverOptions(engine="dd"))
    roots = [target.cases[0].root for target in study.targets]
    assert [
        b.probability[0] for b in cudd.build(study.circuit, roots, study.probabilities)
    ] == close(expected)


@settings(max_examples=500)
@given(models, cutoffs, orders)
def test_check_matches_brute_force(model, cutoff, max_order):
    sets = brute_cut_sets(model, "top")
    values = [set_probability(model, s) for s in sets]
    kept = [set_probability(model, s) for s in retained(model, cutoff, max_order)]
    everything = states(event.name for event in model.basic_events)
    union = states_probability(model, [x for x in everything if any(s <= x for s in sets)])
    result = ftx.check(model, cutoff=cutoff, max_order=max_order).results[0]
    assert result.probability == close(brute_probability(model, "top"))
    assert result.cut_sets.by_order == Counter(map(len, sets))
    assert (result.cut_sets.rare_event, result.cut_sets.mcub) == close((sum(values), mcub(values)))
    assert result.retained[2:] == close((len(kept), sum(kept), mcub(kept)))
    assert result.union == close(union)
    assert result.cross_checked
    if result.probability:
        assert sum(result.error[1:]) == pytest.approx(result.error.total, abs=1e-9)


@settings(max_examples=300)
@given(models, cutoffs, orders)
def test_listing_is_complete_and_most_probable_first(model, cutoff, max_order):
    expected = retained(model, cutoff, max_order)
    ranked = sorted((set_probability(model, s) for s in expected), reverse=True)
    found = ftx.cutsets(model, cutoff=cutoff, max_order=max_order, limit=None).results[0].sets
    assert {frozenset(s.events) for s in found} == expected
    assert [s.probability for s in found] == close(ranked)
    first = ftx.cutsets(model, cutoff=cutoff, max_order=max_order, limit=2).results[0].sets
    assert [s.probability for s in first] == close(ranked[:2])


@settings(max_examples=150)
@given(models, cutoffs, st.lists(st.sampled_from([0.0, 1.0, 0.5]), min_size=7, max_size=7))
def test_certain_and_impossible_events(model, cutoff, values):
    events = [replace(e, expression=p) for e, p in zip(model.basic_events, values, strict=False)]
    model = replace(model, basic_events=tuple(events))
    result = ftx.check(model, cutoff=cutoff).results[0]
    assert result.probability == close(brute_probability(model, "top"))
    assert ftx.analyze(model).results[0].probability == close(result.probability)
    assert result.retained.count == len(retained(model, cutoff, None))
    found = ftx.cutsets(model, limit=None).results[0].sets
    assert {frozenset(s.events) for s in found} == brute_cut_sets(model, "top")


@pytest.mark.parametrize("seed", range(40))
def test_larger_trees_agree_between_engines_and_sides(seed):
    model = random_model(seed, coherent=seed % 4 > 0, events=40, gates=30)
    result = ftx.check(model, cutoff=10.0 ** -(seed % 7)).results[0]
    study = Study(scope_of(model), SolverOptions(engine="dd"))
    assert result.probability == close(
        next(cudd.build(study.circuit, study.roots, study.probabilities)).probability[0]
    )
    assert result.cross_checked or not result.coherent
