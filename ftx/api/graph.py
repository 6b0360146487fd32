"""A model as a networkx graph."""

from contextlib import suppress
from typing import Any

from ftx.analysis.load import ModelSource, read
from ftx.core.errors import ModelError
from ftx.model.ccf import expand
from ftx.model.elements import KINDS, BasicEvent, Gate, HouseEvent
from ftx.model.formula import Connective, Formula, Ref
from ftx.model.stochastic.evaluate import Evaluator


def to_networkx(source: ModelSource) -> Any:
    """The fault trees of a model as a `networkx.MultiDiGraph`, with edges from gates to inputs.

    Every node has a `kind` and a `label`. A gate has its `op`, and `min` for a vote; a basic event
    its `probability`, or its `frequency`; a house event its `value`. An edge is `negated` or not.
    A formula inside a gate is a node `(gate, number)` of the kind "formula". A member of a
    common-cause group is the OR of its causes.

    Args:
        source: A model, or its files.

    Raises:
        ModelError: The model is invalid.

    Examples:
        >>> graph = ftx.to_networkx("fixtures/cooling.xml")
        >>> import networkx
        >>> networkx.is_directed_acyclic_graph(graph)
        True
    """
    import networkx

    model = expand(read(source))
    graph, evaluator = networkx.MultiDiGraph(name=model.name or ""), Evaluator(model)
    for name, event in model.events.items():
        graph.add_node(name, kind=KINDS[type(event)], label=event.label)
        if isinstance(event, HouseEvent):
            graph.nodes[name]["value"] = event.value
        elif isinstance(event, BasicEvent) and event.expression is not None:
            with suppress(ModelError):  # such as a value that only an event tree's path decides
                value = evaluator.value(event.expression, event.location)
                graph.nodes[name]["frequency" if event.initiator else "probability"] = value
    for gate in model.gates:
        _add_inputs(graph, gate)
    return graph


def _add_inputs(graph: Any, gate: Gate) -> None:
    pending: list[tuple[object, Formula]] = [(gate.name, gate.formula)]
    for node, formula in pending:
        if isinstance(formula, bool):
            graph.nodes[node].update(op="constant", value=formula)
            continue
        own = formula if isinstance(formula, Connective) else Connective("or", (formula,))
        bounds = {key: x for key, x in (("min", own.min), ("max", own.max)) if x is not None}
        graph.nodes[node].update(op=own.op, **bounds)
        for item in own.args:
            negated = isinstance(item, Connective) and item.op == "not"
            item = item.args[0] if isinstance(item, Connective) and negated else item
            target = item.name if isinstance(item, Ref) else (gate.name, len(pending))
            if not isinstance(item, Ref):
                graph.add_node(target, kind="formula", label=None)
                pending.append((target, item))
            graph.add_edge(node, target, negated=negated)
