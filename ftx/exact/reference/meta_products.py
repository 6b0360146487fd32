"""Prime implicants by meta-products (Coudert and Madre; Remenyte-Prescott 2007, section 6.3.3.1).

The event at level x has two variables. Px, labelled 2x, says that it is in the implicant, and Sx,
labelled 2x + 1, that it is positive there.
"""

from ftx.core.limits import Limits
from ftx.exact.reference.paths import read
from ftx.exact.reference.workspace import AND, ONE, ZERO, PlainBdd, Steps, decided
from ftx.logic.circuit import Circuit


def prime_implicants(circuit: Circuit, root: int, limits: Limits) -> list[tuple[int, ...]]:
    """The prime implicants of a literal, as tuples of variable literals."""
    space = PlainBdd(circuit, root, limits)
    return read(space, space.run(meta_product, build(space), 0), _branches)


def build(space: PlainBdd) -> int:
    """The ordinary BDD of the structure function, labelled by level."""

    def event(x: int, negated: bool) -> int:
        return space.ite(x, ZERO, ONE) if negated else space.ite(x, ONE, ZERO)

    return space.build(event, _apply)


def meta_product(space: PlainBdd, f: int, x: int) -> Steps:
    """MP(f, L), where L is the events from level x on."""
    if f == ZERO or x == len(space.order):
        return f
    if space.label(f) != x:
        return space.ite(2 * x, ZERO, (yield meta_product, f, x + 1))
    _, f1, f0 = space.nodes[f]
    p2 = yield meta_product, (yield _apply, AND, f1, f0), x + 1
    not_p2 = yield _negate, p2
    p1 = yield _apply, AND, (yield meta_product, f1, x + 1), not_p2
    p0 = yield _apply, AND, (yield meta_product, f0, x + 1), not_p2
    return space.ite(2 * x, space.ite(2 * x + 1, p1, p0), p2)


def _apply(space: PlainBdd, op: int, f: int, g: int) -> Steps:
    if (result := decided(op, f, g)) is not None:
        return result
    x = min(space.label(f), space.label(g))
    f1, f0 = space.nodes[f][1:] if space.label(f) == x else (f, f)
    g1, g0 = space.nodes[g][1:] if space.label(g) == x else (g, g)
    return space.ite(x, (yield _apply, op, f1, g1), (yield _apply, op, f0, g0))


def _negate(space: PlainBdd, f: int) -> Steps:
    if f in (ZERO, ONE):
        return 1 - f
    x, f1, f0 = space.nodes[f]
    return space.ite(x, (yield _negate, f1), (yield _negate, f0))


def _branches(space: PlainBdd, f: int) -> list[tuple[int | None, int]]:
    """P1, P0 and P2 are disjoint, so no path to 1 skips a Px, or the Sx after a true Px."""
    label, one, zero = space.nodes[f]
    x, is_sign = divmod(label, 2)
    if is_sign:
        return [(space.order[x], one), (space.order[x] ^ 1, zero)]
    return [(None, one), (None, zero)]
