"""Prime implicants by the labelled BDD (Contini; Remenyte-Prescott 2007, section 6.3.3.3).

The event at level x has the labels &x < x < $x, numbered from 3x. The 1-branch of $x means that
the component works. Only nodes that stay labelled &x need a consensus.
"""

from ftx.core.limits import Limits
from ftx.exact.reference.paths import read
from ftx.exact.reference.workspace import AND, ONE, ZERO, PlainBdd, Steps, decided
from ftx.logic.circuit import Circuit

DUAL, FAILED, WORKING = range(3)


def prime_implicants(circuit: Circuit, root: int, limits: Limits) -> list[tuple[int, ...]]:
    """The prime implicants of a literal, as tuples of variable literals."""
    space = PlainBdd(circuit, root, limits)
    return read(space, space.run(minimise, space.run(relabel, build(space))), _branches)


def build(space: PlainBdd) -> int:
    """The labelled BDD, before relabelling."""

    def event(x: int, negated: bool) -> int:
        return space.ite(3 * x + (WORKING if negated else FAILED), ONE, ZERO)

    return space.build(event, _apply)


def relabel(space: PlainBdd, f: int) -> Steps:
    """Turns each &x that has a terminal child into x or $x."""
    if f in (ZERO, ONE):
        return f
    label, one, zero = space.nodes[f]
    one = yield relabel, one
    zero = yield relabel, zero
    if label % 3 == DUAL:
        if one == ONE or zero == ZERO:  # x + G, or x·F
            return space.ite(label + FAILED, one, zero)
        if one == ZERO or zero == ONE:  # ~x·G, or ~x + F
            return space.ite(label + WORKING, zero, one)
    return space.ite(label, one, zero)


def minimise(space: PlainBdd, f: int) -> Steps:
    """A diagram over x and $x alone, in which the 1-branches of each path are a prime implicant."""
    if f in (ZERO, ONE):
        return f
    label, f1, f0 = space.nodes[f]
    s1 = yield minimise, f1
    s0 = yield minimise, f0
    if label % 3 != DUAL:
        return _sets(space, label, (yield _without, s1, s0), s0)
    s2 = yield minimise, (yield relabel, (yield _apply, AND, f1, f0))
    rest = _sets(space, label + WORKING, (yield _without, s0, s2), s2)
    return _sets(space, label + FAILED, (yield _without, s1, s2), rest)


def _apply(space: PlainBdd, op: int, f: int, g: int) -> Steps:
    if (result := decided(op, f, g)) is not None:
        return result
    f, g = sorted((f, g), key=space.label)
    label, f1, f0 = space.nodes[f]
    other = space.label(g)
    g1, g0 = space.nodes[g][1:] if other // 3 == label // 3 else (g, g)
    if other // 3 == label // 3 and other != label:  # one event under two labels
        label -= label % 3
        if other % 3 == WORKING:
            g1, g0 = g0, g1
    return space.ite(label, (yield _apply, op, f1, g1), (yield _apply, op, f0, g0))


def _without(space: PlainBdd, f: int, g: int) -> Steps:
    """The sets of f that contain no set of g."""
    if f in (ZERO, g) or g == ONE:
        return ZERO
    if g == ZERO or f == ONE:  # g is minimal and not 1, so it lacks the empty set
        return f
    (x, f1, f0), (y, g1, g0) = space.nodes[f], space.nodes[g]
    if y < x:
        return (yield _without, f, g0)
    if x < y:
        return _sets(space, x, (yield _without, f1, g), (yield _without, f0, g))
    one = yield _without, (yield _without, f1, g1), g0
    return _sets(space, x, one, (yield _without, f0, g0))


def _sets(space: PlainBdd, label: int, one: int, zero: int) -> int:
    return zero if one == ZERO else space.node(label, one, zero)


def _branches(space: PlainBdd, f: int) -> list[tuple[int | None, int]]:
    label, one, zero = space.nodes[f]
    x, kind = divmod(label, 3)
    return [(space.order[x] ^ (kind == WORKING), one), (None, zero)]
