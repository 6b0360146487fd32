"""From circuit literals back to gates."""

from collections.abc import Iterable, Mapping

from ftx.logic.circuit import TRUE, Circuit, Lit, Node, is_negated, literal_of, negate, node_of
from ftx.logic.polarity import true_with_no_failures
from ftx.model.elements import Gate
from ftx.model.formula import Connective, Formula, Ref


def unbuild(
    circuit: Circuit,
    roots: Mapping[str, Lit],
    known: Mapping[str, Lit],
    taken: Iterable[str],
    prefix: str = "G",
) -> list[Gate]:
    """Gates that define each named root, top down.

    Each gate is written in the sense that is false when nothing has failed, so a coherent circuit
    gives no negation. A gate equal to a `known` literal takes its name; others are numbered.
    """
    literals = list(roots.values())
    complemented = true_with_no_failures(circuit, literals)
    names = {x: name for name, x in reversed([*roots.items(), *known.items()])}
    nodes = [node for node in reversed(circuit.cone(literals)) if node not in circuit.variables]
    own = {node: literal_of(node, node in complemented) for node in nodes}
    used = {name.casefold() for name in (*taken, *roots)}
    number = 0
    for literal in own.values():
        while literal not in names:
            number += 1
            if f"{prefix}{number}".casefold() not in used:
                names[literal] = f"{prefix}{number}"

    def use(literal: Lit) -> Formula:
        node = node_of(literal)
        if literal <= TRUE:
            return literal == TRUE
        if node in own:
            ref = Ref(names[own[node]], "gate")
        else:
            ref = Ref(circuit.variables[node].name, "basic-event")
        return ref if literal == own.get(node, literal_of(node)) else Connective("not", (ref,))

    def define(node: Node) -> Formula:
        negated = is_negated(own[node])
        args = tuple(use(negate(x) if negated else x) for x in circuit.inputs[node])
        if circuit.is_and(node):
            return Connective("or" if negated else "and", args)
        votes = circuit.votes[node]
        return Connective("atleast", args, len(args) - votes + 1 if negated else votes)

    gates = [Gate(names[own[node]], define(node)) for node in nodes]
    defined = {gate.name for gate in gates}
    return [Gate(name, use(x)) for name, x in roots.items() if name not in defined] + gates
