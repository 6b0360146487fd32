"""Reading implicants from the paths of a minimal diagram."""

from collections.abc import Callable, Sequence

from ftx.exact.reference.workspace import ONE, ZERO, PlainBdd, Steps, refuse

MAX_IMPLICANTS = 1_000_000

Branches = Callable[[PlainBdd, int], Sequence[tuple[int | None, int]]]
"""For each branch of a node, the literal that it contributes, if any, and where it leads."""


def read(space: PlainBdd, root: int, branches: Branches) -> list[tuple[int, ...]]:
    """The sorted literals on each path to terminal 1. Too many paths are refused beforehand."""
    if space.run(_count, root, branches) > MAX_IMPLICANTS:
        refuse(
            f"there are more than {MAX_IMPLICANTS:,} prime implicants, and this method lists all"
        )
    found = []
    path: list[int] = []
    stack: list[tuple[int, int | None, int]] = [(0, None, root)]
    while stack:
        length, literal, node = stack.pop()
        del path[length:]
        if literal is not None:
            path.append(literal)
        if node == ONE:
            found.append(tuple(sorted(path)))
            if len(found) % 1024 == 0:
                space.limits.tick()
        elif node != ZERO:
            stack += [(len(path), x, child) for x, child in branches(space, node)]
    return found


def _count(space: PlainBdd, node: int, branches: Branches) -> Steps:
    if node in (ZERO, ONE):
        return node
    total = 0
    for _, child in branches(space, node):
        total += yield _count, child, branches
    return total
