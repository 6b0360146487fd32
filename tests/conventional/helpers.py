"""Runs the generator on models, in the analyst's names."""

from ftx.conventional.generate import DEFAULT_EFFORT, generate
from ftx.core.limits import Limits
from ftx.logic.from_model import Builder
from ftx.model.stochastic.evaluate import Evaluator


def cut_sets(model, top="Top", cutoff=0.0, max_order=None, effort=DEFAULT_EFFORT, limits=None):
    builder = Builder(model)
    root = builder.event(top)
    variables = builder.circuit.variables
    value = Evaluator(model).value
    probabilities = {node: value(variable.expression) for node, variable in variables.items()}
    limits = limits or Limits()
    found = generate(builder.circuit, root, probabilities, cutoff, max_order, effort, limits)
    if found is None:
        return None
    assert all(list(nodes) == sorted(set(nodes)) for nodes in found)
    assert len(set(found)) == len(found)
    return {frozenset(variables[node].name for node in nodes) for nodes in found}
