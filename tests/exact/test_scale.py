"""Very deep and very wide models, and very small and very large numbers."""

import math

import pytest

import ftx
from ftx.model.elements import BasicEvent, Gate
from ftx.model.expression import Operation
from ftx.model.formula import Connective, Ref
from ftx.model.model import Model
from tests.support import close, tree

SIZE = 50_000


def model_of(gates, count, p):
    events = tuple(BasicEvent(f"e{i}", p) for i in range(count))
    return Model(gates=tuple(gates), basic_events=events)


def through_a_file(model, folder):
    ftx.write(model, folder / "model.xml")
    return ftx.check(folder / "model.xml").results[0]


@pytest.mark.slow
def test_chain_of_alternating_gates(tmp_path):
    names = [*(f"g{i}" for i in range(SIZE)), f"e{SIZE}"]
    gates = [
        Gate(names[i], Connective("and" if i % 2 else "or", (Ref(f"e{i}"), Ref(names[i + 1]))))
        for i in range(SIZE)
    ]
    expected = 0.01
    for i in reversed(range(SIZE)):
        expected = 0.01 * expected if i % 2 else 0.01 + 0.99 * expected
    result = through_a_file(model_of(gates, SIZE + 1, 0.01), tmp_path)
    assert result.probability == close(expected)
    assert result.cut_sets.count == SIZE // 2 + 1


@pytest.mark.slow
def test_gate_with_very_many_inputs(tmp_path):
    top = Gate("top", Connective("or", tuple(Ref(f"e{i}") for i in range(SIZE))))
    result = through_a_file(model_of([top], SIZE, 1e-6), tmp_path)
    assert result.probability == close(-math.expm1(SIZE * math.log1p(-1e-6)))
    assert (result.retained.count, result.retained.mcub) == (SIZE, close(result.probability))


def test_deep_module_that_does_not_reduce():
    """Any two neighbours in a row of events."""
    size, p = 6000, 0.01
    pairs = [Connective("and", (Ref(f"e{i}"), Ref(f"e{i + 1}"))) for i in range(size - 1)]
    last_works, last_failed = 1.0, 0.0
    for _ in range(size):
        last_works, last_failed = (last_works + last_failed) * (1 - p), last_works * p
    result = ftx.check(model_of([Gate("top", Connective("or", tuple(pairs)))], size, p)).results[0]
    assert result.probability == close(1 - last_works - last_failed)
    assert result.retained.count == size - 1


def test_counts_are_exact_integers_and_listing_needs_no_enumeration():
    model = tree("Top = " + " & ".join(f"(a{i} | b{i} | c{i})" for i in range(100)), 0.5)
    result = ftx.cutsets(model, limit=3).results[0]
    assert result.cut_sets.by_order == {100: 3**100}
    assert [len(found.events) for found in result.sets] == [100] * 3
    assert ftx.check(model, cutoff=0.5**100).results[0].retained.count == 3**100


def test_complements_keep_their_digits():
    worn_out = Operation("exponential", (1.0, 100.0))
    model = tree("Top = ~(a | b)", {"a": worn_out, "b": 0.5})
    assert ftx.analyze(model).results[0].probability == close(math.exp(-100) / 2)


def test_underflow_is_reported():
    analysis = ftx.analyze(tree("Top = a & b", 1e-200))
    assert analysis.diagnostics[-1].code == "underflow"


@pytest.mark.parametrize("engine", ["kernel", "dd"])
def test_constant_tops(engine):
    always, never = ftx.check(tree("T = a | ~a; F = a & ~a"), engine=engine).results
    assert (always.probability, always.cut_sets.by_order, always.verdict) == (1, {0: 1}, "pass")
    assert (never.probability, never.cut_sets.count, never.verdict) == (0, 0, "pass")
