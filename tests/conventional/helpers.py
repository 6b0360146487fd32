"""Runs the generator on circuits, and on models in the analyst's names."""

from array import array

from ftx.analysis.scope import scope_of
from ftx.conventional.events import EventData, SetLimit
from ftx.conventional.modules import ModularGeneration
from ftx.core.limits import Limits
from ftx.exact.threads import with_depth
from tests.support import tree

STEPS = 30_000_000


def generation(circuit, probabilities, steps=STEPS, limits=None):
    found = ModularGeneration(
        circuit, EventData(array("d", probabilities), {}, {}), limits or Limits()
    )
    found.table.allow(steps)
    return found


def listed(made, root, cutoff=0.0, max_order=None):
    """The sets of a literal, as sorted tuples of variable nodes."""
    limit = SetLimit.of(cutoff, max_order)

    def work():
        return made.table.export(made.cut_sets(root, limit)[0], made.events.members)

    nodes, edge = with_depth(2 * len(made.circuit.variables), Limits(), work)
    found, stack = [], [(edge, None)]
    while stack:
        edge, chain = stack.pop()
        if edge > 1:
            member, low, high = nodes[3 * (edge >> 1) : 3 * (edge >> 1) + 3]
            stack += [(low, chain), (high, (member, chain))]
        elif edge:
            members = []
            while chain:
                member, chain = chain
                members.append(member)
            found.append(tuple(sorted(members)))
    return found


def cut_sets(model, top="Top", cutoff=0.0, max_order=None):
    scope = scope_of(model, top)
    made = generation(scope.circuit, scope.probabilities)
    found = listed(made, scope.targets[0].cases[0].root, cutoff, max_order)
    assert len(set(found)) == len(found)
    return {frozenset(map(scope.name_of, nodes)) for nodes in found}


def modular_tree(rng, negations):
    """Nested modules, each used several times and in either polarity. Never true at rest."""
    pool = [f"e{i}" for i in range(9)]
    p = {name: rng.choice([0.5, 0.1, 0.1, 0.01, 1.0]) for name in pool}
    lines = []

    def formula(names, depth):
        sign = "~" if rng.random() < negations else ""
        if not depth:
            return sign + rng.choice(names)
        args = [formula(names, rng.randrange(depth)) for _ in range(rng.randint(2, 4))]
        op = rng.choice("&&||v^" if negations else "&&||v")
        if op == "v":
            return f"{sign}atleast(2, {', '.join(args)})"
        return f"{sign}({op.join(args)})"

    for i in range(rng.randint(0, 3)):
        names = [pool.pop(rng.randrange(len(pool))) for _ in range(rng.randint(2, 3))]
        lines.append(f"M{i} = {formula(names, 2)}")
        pool.append(f"M{i}")
    lines.append(f"G = {formula(pool, 3)}; H = {formula(pool, 3)}")
    lines.append(f"Top = G & {'~' if negations else ''}H & ({' | '.join(list(p)[::2])})")
    return tree("\n".join(lines), p)
