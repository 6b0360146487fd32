"""Large inputs, and giving up."""

import math

import pytest

from ftx.conventional.zbdd import EffortSpentError
from ftx.core.errors import LimitError
from ftx.core.limits import Limits
from ftx.logic.circuit import Circuit, Variable
from tests.conventional.helpers import STEPS, generation, listed

SIZE = 50_000


def events(count):
    circuit = Circuit()
    return circuit, [circuit.variable(Variable(f"e{i}")) for i in range(count)]


def start(circuit, steps=STEPS, limits=None):
    return generation(circuit, [0.1, 0.9] * len(circuit.inputs), steps, limits)


def run(circuit, root, cutoff=0.0):
    return listed(start(circuit), root, cutoff)


def chain(kinds, size):
    circuit, (root, *rest) = events(size + 1)
    for i, event in enumerate(rest):
        root = getattr(circuit, kinds[i % len(kinds)])([event, root])
    return circuit, root


def test_long_chains_do_not_overflow_the_stack():
    size = SIZE // 5
    assert len(run(*chain(["disjoin"], size))) == size + 1
    assert run(*chain(["conjoin"], size)) == [tuple(range(1, size + 2))]
    found = run(*chain(["conjoin", "disjoin"], size), cutoff=5e-6)
    assert sorted(map(len, found)) == [1, 2, 3, 4, 5]


@pytest.mark.slow
def test_wide_gates():
    circuit, inputs = events(SIZE)
    nodes = [x >> 1 for x in inputs]
    assert sorted(run(circuit, circuit.disjoin(inputs))) == [(x,) for x in nodes]
    assert run(circuit, circuit.conjoin(inputs)) == [tuple(nodes)]
    with pytest.raises(EffortSpentError):
        run(circuit, circuit.at_least(SIZE // 2, inputs))


def test_votes_cost_no_more_than_their_answer():
    circuit, inputs = events(60)
    assert len(run(circuit, circuit.at_least(2, inputs))) == math.comb(60, 2)
    assert len(run(circuit, circuit.at_least(59, inputs))) == 60
    assert run(circuit, circuit.at_least(30, inputs), cutoff=1e-12) == []


def trains(count):
    circuit, inputs = events(10 * count)
    return circuit, circuit.conjoin([circuit.disjoin(inputs[i::count]) for i in range(count)])


def test_work_that_was_given_up_can_go_on():
    circuit, root = trains(4)
    made, attempts = start(circuit, 0), 0
    while True:
        made.table.allow(100 * attempts)
        try:
            assert len(listed(made, root)) == 10**4
            break
        except EffortSpentError:
            attempts += 1
    assert attempts > 2


def test_the_time_limit_and_ctrl_c_stop_the_work():
    circuit, root = trains(4)
    with pytest.raises(LimitError):
        listed(start(circuit, limits=Limits(time_limit=-1)), root)
    limits = Limits()
    limits.cancelled = True
    with pytest.raises(KeyboardInterrupt):
        listed(start(circuit, limits=limits), root)


def test_the_memory_limit_stops_the_work():
    circuit, root = trains(4)
    with pytest.raises(LimitError, match="memory limit"):
        listed(start(circuit, limits=Limits(memory_limit=1 << 20)), root)
