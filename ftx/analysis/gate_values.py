"""The exact probabilities of many gates, as far as a fixed amount of work gives them."""

from array import array
from collections.abc import Iterable, Mapping

from ftx.core.errors import LimitError, ModelError
from ftx.core.graph import postorder
from ftx.core.limits import Limits
from ftx.exact.bdd.construction import Construction
from ftx.exact.bdd.kernel.passes import edge_probabilities
from ftx.exact.threads import with_depth
from ftx.logic.circuit import FALSE, TRUE, Circuit, Lit, Node
from ftx.logic.from_model import Builder
from ftx.logic.modules import Module
from ftx.model.formula import Ref
from ftx.model.model import Model
from ftx.model.stochastic.evaluate import Evaluator

STEPS = 20_000_000
"""The kernel's steps for all gates together: about two seconds."""
_STEPS_OF_ONE_TREE = 3_000_000
_STEPS_OF_A_NODE = 50
"""What it costs, in the same measure, to walk over a node of the circuit."""

_Pairs = Mapping[Node, tuple[float, float]]


def gate_values(
    model: Model, names: Iterable[str], flags: Mapping[str, bool], steps: int = STEPS
) -> dict[str, float]:
    """The probability of the logic of each gate under some flags, with its common-cause events.

    No other flag, rule, substitution or setting of a path or phase acts. A gate is missing if it
    rests on an initiator or on an event without data, or if the steps do not reach it. Gates
    that come first are tried first, each together with the named gates under it.
    """
    builder = Builder(model)
    builder.literals.update({name: TRUE if value else FALSE for name, value in flags.items()})
    circuit = builder.circuit
    literals = {name: builder.event(name) for name in names}
    known = _probabilities(builder)
    certain = {n: TRUE if p else FALSE for n, (p, q) in known.items() if not (p and q)}
    roots = dict(zip(literals, circuit.substitute([*literals.values()], certain), strict=True))
    height = _heights(circuit, roots.values(), known)
    waiting = dict.fromkeys(x >> 1 for x in roots.values() if height.get(x >> 1))
    found = {0: (0.0, 1.0), **known}
    for top in waiting:
        if top in found or steps <= 0:
            continue
        cone = list(postorder([top], lambda node: [x >> 1 for x in circuit.inputs[node]]))
        # The lowest gates go first, so that a hard one keeps back only those above its level.
        gates = sorted((node for node in cone if height.get(node)), key=height.__getitem__)
        wanted = tuple(2 * node for node in gates if node in waiting and node not in found)
        module = Module(wanted, gates, [node for node in cone if node in known])
        try:
            values, spent = _solved(circuit, module, known, min(steps, _STEPS_OF_ONE_TREE))
        except LimitError:
            break
        found.update(values)
        steps -= spent + _STEPS_OF_A_NODE * len(cone)
    return {name: found[x >> 1][x & 1] for name, x in roots.items() if x >> 1 in found}


def _probabilities(builder: Builder) -> _Pairs:
    """For each variable that has a probability, that and its complement."""
    model, evaluator = builder.model, Evaluator(builder.model)
    frequencies = {each.name for each in model.basic_events if each.initiator}
    frequencies |= {i.source.name for i in model.initiating_events if isinstance(i.source, Ref)}
    found: dict[Node, tuple[float, float]] = {}
    for node, (name, expression) in builder.circuit.variables.items():
        if expression is None or name in frequencies:
            continue
        try:
            pair = evaluator.probability(expression)
        except ModelError:
            continue
        if 0 <= pair[0] <= 1:
            found[node] = pair
    return found


def _heights(circuit: Circuit, roots: Iterable[Lit], known: _Pairs) -> dict[Node, int]:
    """How far each node is above its variables, if those all have a probability."""
    height = dict.fromkeys([0, *known], 0)
    for node in circuit.cone(roots):
        inputs = [x >> 1 for x in circuit.inputs[node]]
        if inputs and all(each in height for each in inputs):
            height[node] = 1 + max(height[each] for each in inputs)
    return height


def _solved(circuit: Circuit, module: Module, known: _Pairs, steps: int) -> tuple[_Pairs, int]:
    """The values of the roots that so many steps build, and the steps that were taken."""
    limits = Limits()
    built = Construction(circuit, module, module.leaves, limits)
    with_depth(len(module.leaves), limits, lambda: built.advance(steps))
    done = [root >> 1 for root in module.roots if root >> 1 in built.edges]
    if not done:
        return {}, built.steps
    diagrams = built.functions.export([built.edges[node] for node in done])
    given = array("d", [side for leaf in module.leaves for side in known[leaf]])
    values = edge_probabilities(diagrams[0], given, limits)
    pairs = ((values[each.root], values[each.root ^ 1]) for each in diagrams)
    return dict(zip(done, pairs, strict=True)), built.steps
