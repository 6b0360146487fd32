"""Prime implicants by the ternary decision diagram (Remenyte-Prescott 2007, section 6.3.2).

A node is ifre(x, f1, f0, f2). The consensus branch f2 is f1·f0 if x is dual, and NIL otherwise.
"""

from ftx.core.limits import Limits
from ftx.exact.reference.paths import read
from ftx.exact.reference.workspace import AND, ONE, ZERO, PlainBdd, Steps, decided
from ftx.logic.circuit import Circuit
from ftx.logic.polarity import BOTH, POSITIVE

NIL = -1


def prime_implicants(circuit: Circuit, root: int, limits: Limits) -> list[tuple[int, ...]]:
    """The prime implicants of a literal, as tuples of variable literals."""
    space = PlainBdd(circuit, root, limits)
    return read(space, space.run(minimise, build(space)), _branches)


def build(space: PlainBdd) -> int:
    """The TDD, straight from the tree."""

    def event(x: int, negated: bool) -> int:
        one, zero = (ZERO, ONE) if negated else (ONE, ZERO)
        return space.node(x, one, zero, ZERO if _is_dual(space, x) else NIL)

    return space.build(event, _apply)


def minimise(space: PlainBdd, f: int) -> Steps:
    """The TDD whose paths are just the prime implicants."""
    if f in (ZERO, ONE):
        return f
    x, f1, f0, f2 = space.nodes[f]
    failed = yield minimise, f1
    working = yield minimise, f0
    if f2 != NIL:
        neither = yield minimise, f2
    else:
        neither = working if space.polarity[x] == POSITIVE else failed
    failed = yield _without, failed, neither
    working = yield _without, working, neither
    return _join(space, x, failed, working, neither)


def _apply(space: PlainBdd, op: int, f: int, g: int) -> Steps:
    if (result := decided(op, f, g)) is not None:
        return result
    x = min(space.label(f), space.label(g))
    f1, f0 = space.nodes[f][1:3] if space.label(f) == x else (f, f)
    g1, g0 = space.nodes[g][1:3] if space.label(g) == x else (g, g)
    k1 = yield _apply, op, f1, g1
    k0 = yield _apply, op, f0, g0
    if k1 == k0:
        return k1
    k2 = (yield _apply, AND, k1, k0) if _is_dual(space, x) else NIL
    return space.node(x, k1, k0, k2)


def _without(space: PlainBdd, f: int, g: int) -> Steps:
    """The paths of f that g lacks.

    g implies f, so a prime implicant of f can contain one of g only by being equal to it.
    """
    if f in (ZERO, g):
        return ZERO
    if g == ZERO:
        return f
    x = min(space.label(f), space.label(g))
    parts = []
    for ours, theirs in zip(_split(space, x, f), _split(space, x, g), strict=True):
        parts.append((yield _without, ours, theirs))
    return _join(space, x, *parts)


def _split(space: PlainBdd, x: int, f: int) -> tuple[int, int, int]:
    """The paths that contribute x, those that contribute ~x, and those that contribute neither."""
    if space.label(f) != x:
        return ZERO, ZERO, f
    _, f1, f0, f2 = space.nodes[f]
    if f2 != NIL:
        return f1, f0, f2
    return (f1, ZERO, f0) if space.polarity[x] == POSITIVE else (ZERO, f0, f1)


def _join(space: PlainBdd, x: int, failed: int, working: int, neither: int) -> int:
    """The inverse of `_split`."""
    if failed == working == ZERO:
        return neither
    if _is_dual(space, x):
        return space.node(x, failed, working, neither)
    if space.polarity[x] == POSITIVE:
        return space.node(x, failed, neither, NIL)
    return space.node(x, neither, working, NIL)


def _branches(space: PlainBdd, f: int) -> list[tuple[int | None, int]]:
    x = space.label(f)
    failed, working, neither = _split(space, x, f)
    return [(space.order[x], failed), (space.order[x] ^ 1, working), (None, neither)]


def _is_dual(space: PlainBdd, x: int) -> bool:
    return space.polarity[x] == BOTH
