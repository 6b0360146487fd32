"""Nests definitions in their containers, so that reading them back gives the model's order."""

from collections import deque
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

from ftx.formats.mef.reading.names import Scope
from ftx.model.elements import Container, Element


class DefinitionBlock(NamedTuple):
    """A container and its content. With no container: the root, or a run of unscoped elements."""

    container: Container | None
    content: list["DefinitionBlock | Element"]


def complete(containers: Sequence[Container], elements: Sequence[Element]) -> list[Container]:
    """The containers, followed by those that only a scope mentions."""
    known = {container.path for container in containers}
    result = list(containers)
    for scope in dict.fromkeys(element.scope for element in (*containers, *elements)):
        for end in range(1, len(scope) + 1):
            if scope[:end] not in known:
                known.add(scope[:end])
                result.append(Container(scope[end - 1], scope=scope[: end - 1]))
    return result


def arrange(
    containers: Sequence[Container], gates: Sequence[Element], *data: Sequence[Element]
) -> DefinitionBlock:
    """The root block. Each list keeps its order if nesting allows, else its order per container."""
    if root := _in_order(containers, gates, data):
        return root
    blocks: dict[Scope, DefinitionBlock] = {(): DefinitionBlock(None, [])}
    for container in containers:
        blocks.setdefault(container.path, DefinitionBlock(container, []))
    loose_gates, loose_data = DefinitionBlock(None, []), DefinitionBlock(None, [])
    for loose, elements in ((loose_gates, gates), *((loose_data, each) for each in data)):
        for element in elements:
            (blocks[element.scope] if element.scope else loose).content.append(element)
    for path, block in blocks.items():
        if path:
            blocks[path[:-1]].content.append(block)
    blocks[()].content.extend(block for block in (loose_gates, loose_data) if block.content)
    return blocks[()]


def _in_order(
    containers: Sequence[Container], gates: Sequence[Element], data: Sequence[Sequence[Element]]
) -> DefinitionBlock | None:
    waiting = deque(containers)
    queues = [deque(elements) for elements in (gates, *data)]
    homes = 0
    # How many elements are left in each queue once its last scoped one has gone.
    tails = [sum(1 for _ in takewhile(lambda e: not e.scope, reversed(q))) for q in queues]

    def take(scope: Scope, sources: list[deque[Element]]) -> list[DefinitionBlock | Element]:
        taken: list[DefinitionBlock | Element] = []
        for queue in sources:
            while queue and queue[0].scope == scope:
                taken.append(queue.popleft())
        return taken

    root = DefinitionBlock(None, [])
    stack: list[tuple[Scope, DefinitionBlock]] = [((), root)]
    while stack:
        scope, block = stack[-1]
        if scope:
            block.content.extend(take(scope, queues))
        else:
            if run := take(scope, queues[:1]):
                homes += 1
                block.content.append(DefinitionBlock(None, run))
            # Data goes last, unless a later fault tree has data that must follow it.
            due = [
                q for q, n in zip(queues[1:], tails[1:], strict=True) if not waiting or len(q) > n
            ]
            if run := take(scope, due):
                block.content.append(DefinitionBlock(None, run))
        if waiting and waiting[0].scope == scope:
            container = waiting.popleft()
            inner = DefinitionBlock(container, [])
            block.content.append(inner)
            stack.append((container.path, inner))
        else:
            stack.pop()
    return None if waiting or any(queues) or homes > 1 else root
