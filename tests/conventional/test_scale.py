"""Large inputs, and giving up."""

import math

import pytest

from ftx.conventional.generate import DEFAULT_EFFORT, generate
from ftx.core.errors import LimitError
from ftx.core.limits import Limits
from ftx.logic.circuit import Circuit, Variable

SIZE = 50_000
AMPLE = 10 * DEFAULT_EFFORT


def events(count):
    circuit = Circuit()
    return circuit, [circuit.variable(Variable(f"e{i}")) for i in range(count)]


def run(circuit, root, cutoff=0.0, effort=DEFAULT_EFFORT, limits=None):
    probabilities = dict.fromkeys(circuit.variables, 0.1)
    return generate(circuit, root, probabilities, cutoff, None, effort, limits or Limits())


def chain(kinds, size):
    circuit, (root, *rest) = events(size + 1)
    for i, event in enumerate(rest):
        root = getattr(circuit, kinds[i % len(kinds)])([event, root])
    return circuit, root


@pytest.mark.parametrize("kinds", [["conjoin"], ["disjoin"], ["conjoin", "disjoin"]])
def test_a_very_long_chain_is_given_up(kinds):
    assert run(*chain(kinds, SIZE)) is None


def test_long_chains_are_solved_without_recursion():
    assert len(run(*chain(["disjoin"], 3000))) == 3001
    assert run(*chain(["conjoin"], 3000)) == [tuple(range(1, 3002))]
    found = run(*chain(["conjoin", "disjoin"], 3000), cutoff=5e-6)
    assert sorted(map(len, found)) == [1, 2, 3, 4, 5]


def test_wide_gates():
    circuit, inputs = events(SIZE)
    nodes = [x >> 1 for x in inputs]
    assert sorted(run(circuit, circuit.disjoin(inputs), effort=AMPLE)) == [(x,) for x in nodes]
    assert run(circuit, circuit.conjoin(inputs), effort=AMPLE) == [tuple(nodes)]
    assert run(circuit, circuit.at_least(SIZE // 2, inputs), effort=AMPLE) is None


def test_votes_cost_no_more_than_their_answer():
    circuit, inputs = events(60)
    assert len(run(circuit, circuit.at_least(2, inputs))) == math.comb(60, 2)
    assert len(run(circuit, circuit.at_least(59, inputs))) == 60
    assert run(circuit, circuit.at_least(30, inputs), cutoff=1e-12) == []


def trains(count):
    circuit, inputs = events(10 * count)
    return circuit, circuit.conjoin([circuit.disjoin(inputs[i::count]) for i in range(count)])


def test_effort_decides_between_all_and_nothing():
    assert run(*trains(4), effort=1000) is None
    assert len(run(*trains(4))) == 10**4
    assert run(*trains(30)) is None


def test_the_time_limit_stops_the_work():
    with pytest.raises(LimitError):
        run(*trains(4), limits=Limits(time_limit=-1))
