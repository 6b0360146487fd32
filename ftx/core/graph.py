"""Walks that need no recursion, since chains of gates can be very long."""

from collections.abc import Callable, Container, Hashable, Iterable, Iterator
from typing import Any, TypeVar

from ftx.core.checkpoints import checkpoint
from ftx.core.diagnostics import error
from ftx.core.errors import ModelError

T = TypeVar("T", bound=Hashable)


def reachable(starts: Iterable[T], neighbours: Callable[[T], Iterable[T]]) -> list[T]:
    """The starts and all that they lead to, breadth first. Cycles are allowed."""
    found = list(dict.fromkeys(starts))
    seen = set(found)
    for item in found:
        for other in neighbours(item):
            if other not in seen:
                seen.add(other)
                found.append(other)
    return found


def postorder(
    roots: Iterable[T], children: Callable[[T], Iterable[T]], done: Container[T] = ()
) -> Iterator[T]:
    """Each item under the roots once, after its children. Items in `done` are not entered."""
    closed: dict[T, bool] = {}
    for root in roots:
        if root in closed or root in done:
            continue
        closed[root] = False
        stack = [(root, iter(children(root)))]
        while stack:
            item, rest = stack[-1]
            for child in rest:
                state = closed.get(child)
                if state is None and child not in done:
                    closed[child] = False
                    stack.append((child, iter(children(child))))
                    break
                if state is False:
                    raise ModelError(error("cycle", f"{child} depends on itself"))
            else:
                checkpoint()
                stack.pop()
                closed[item] = True
                yield item


def nested(root: T, compound: type[Any]) -> Iterator[T]:
    """A term and all within it, in the order written. Those of the compound type have `args`."""
    stack = [root]
    while stack:
        item = stack.pop()
        yield item
        if isinstance(item, compound):
            stack.extend(reversed(item.args))
