import pytest

from ftx.core.limits import Limits
from ftx.equivalence.comparison import decide
from ftx.logic.from_model import Builder
from tests.support import holds, random_model, tree, true_states


@pytest.mark.parametrize("seed", range(60))
def test_every_pair_of_gates_against_the_truth_table(seed):
    model = random_model(seed, events=4)
    builder = Builder(model)
    pairs = [(a.name, b.name) for a in model.gates for b in model.gates]
    decisions = decide(builder.circuit, [tuple(map(builder.event, p)) for p in pairs], Limits())
    for (a, b), (equal, witness) in zip(pairs, decisions, strict=True):
        assert equal == (true_states(model, a) == true_states(model, b))
        if not equal:
            true = {builder.circuit.variables[node].name for node in witness}
            assert holds(model, a, true) != holds(model, b, true)


def test_a_difference_too_rare_to_simulate():
    rare = " & ".join(f"{'~' * (i % 2)}e{i}" for i in range(60))
    builder = Builder(tree(f"A = x | {rare}; B = x"))
    [decision] = decide(builder.circuit, [(builder.event("A"), builder.event("B"))], Limits())
    names = {builder.circuit.variables[node].name for node in decision.witness}
    assert names == {f"e{i}" for i in range(0, 60, 2)}
