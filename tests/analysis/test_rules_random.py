"""Values after rules and conventional cut sets, against their definitions by brute force."""

import math
from dataclasses import replace

import pytest

import ftx
from ftx.exact.rules import solver
from ftx.model.rules import Action, Clause, Combination, Criterion, CutSetRule
from tests.support import close
from tests.support.rule_plants import EVENTS, EXTRAS, FREQUENCY, rare_sequences, sequences


@pytest.mark.parametrize("seed", range(60))
def test_values_and_sets_meet_their_definitions(seed):
    model, expected = sequences(seed)
    cutoff = (1e-9, 0.0037, 0.031)[seed % 3]
    found = ftx.check(model, tops=list(expected), cutoff=cutoff, sets=10_000)
    for result in found.results:
        own = expected[result.name]
        logic, after = own.exact()
        assert (result.probability, result.after_rules.probability) == close((logic, after))
        assert result.after_rules.exact and result.cross_checked
        listed = {frozenset([*s.events, *(f"/{x}" for x in s.negated or ())]) for s in result.sets}
        assert listed == own.retained(cutoff)
        mcub = 1 - math.prod(1 - own.value(s) for s in listed)
        assert result.conventional == pytest.approx(FREQUENCY * mcub, rel=1e-9, abs=1e-15)
        if after:
            assert sum(result.error[1:]) == pytest.approx(result.error.total, abs=1e-9)
            assert result.error.before_rules <= 0
    total = FREQUENCY * sum(own.exact()[1] for own in expected.values())
    every = found.totals[-1]  # these rows, unlike those of a drawn tree, can overlap
    removed = every.overlap and every.overlap.removed
    assert (every.overlap.plain_sum if removed else every.after_rules.frequency) == close(total)


@pytest.mark.parametrize("seed", range(60, 80))
def test_where_no_rule_fires_the_value_is_that_of_the_logic(seed):
    model, _ = sequences(seed)
    never = Combination("and", (Criterion("event", "a"), Criterion("event", "s")))
    rule = CutSetRule("", (Clause(never, (Action("delete-root"),)),))
    for result in ftx.analyze(replace(model, cut_set_rules=(rule,))).results:
        assert result.after_rules.probability == close(result.probability)


@pytest.mark.parametrize("seed", range(80, 110))
def test_bounds_are_close_and_hold_the_value(seed, monkeypatch):
    model, expected = rare_sequences(seed, monkeypatch)
    found = ftx.analyze(model, tops=list(expected))
    assert found.status == 0
    for result in found.results:
        low, high = result.interval
        assert low * (1 - 1e-9) <= FREQUENCY * expected[result.name].exact()[1] <= high * (1 + 1e-9)
        assert high <= low * 1.001


@pytest.mark.parametrize("seed", range(125, 155))
def test_a_negligible_sequence_keeps_true_bounds_and_its_tree_close_ones(seed, monkeypatch):
    monkeypatch.setattr(solver, "_SPARE_SHARE", 10**12)
    model, expected = rare_sequences(seed, monkeypatch)
    found = ftx.analyze(model)
    assert found.status == 0
    for initiator in ("I1", "I2"):
        own = [x for x in found.results if x.initiator == initiator]
        for result in own:
            low, high = result.interval
            true = FREQUENCY * expected[result.name].exact()[1]
            assert low * (1 - 1e-9) <= true <= high * (1 + 1e-9)
            assert (result.value is None) == bool(result.after_rules.negligible)
        low, high = map(sum, zip(*(x.interval for x in own), strict=True))
        assert high <= low * 1.001


@pytest.mark.parametrize("seed", range(110, 125))
def test_importance_is_about_the_value_after_rules(seed):
    model, expected = sequences(seed)
    for result in ftx.analyze(model, tops=list(expected)[:2], importance=True).results:
        own = expected[result.name]
        for row in result.importance:
            if row.event in EVENTS + EXTRAS:
                kept, values = dict(own.chance), []
                for p in (0.0, 1.0):
                    own.chance |= {row.event: p, f"/{row.event}": 1 - p}
                    values.append(FREQUENCY * own.exact()[1])
                own.chance = kept
                assert row.birnbaum == pytest.approx(values[1] - values[0], abs=1e-12)
