"""A whole top as one module, for tests of the exact methods."""

from ftx.logic.from_model import Builder
from ftx.logic.modules import Module
from ftx.model.stochastic.evaluate import Probability


def whole(model, top="top"):
    """The circuit, the whole top as one module, and the chance of each leaf."""
    builder = Builder(model)
    root, circuit = builder.event(top), builder.circuit
    nodes = circuit.cone([root])
    probabilities = {
        n: Probability(v.expression, 1 - v.expression) for n, v in circuit.variables.items()
    }
    leaves = [node for node in nodes if node in probabilities]
    return (
        circuit,
        Module((root,), [n for n in nodes if n not in probabilities], leaves),
        probabilities,
    )
