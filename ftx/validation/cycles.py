"""Rules against definitions that depend on themselves."""

from collections import deque
from collections.abc import Iterator, Mapping
from itertools import pairwise

from ftx.core.errors import ModelError
from ftx.core.graph import postorder
from ftx.model.elements import Element
from ftx.validation.finding import Finding, Findings, titled
from ftx.validation.survey import Survey

_ENDS_SHOWN = 10
_ROUNDS = 5


def cycle(survey: Survey) -> Findings:
    """Gates form a loop."""
    return explain(survey.gate_inputs, survey.model.events)


def parameter_cycle(survey: Survey) -> Findings:
    """Parameters form a loop."""
    index = survey.model.parameter_index
    inputs: dict[str, list[str]] = {name: [] for name in index}
    for owner, ref in survey.parameter_uses:
        if index.get(owner.name) is owner and ref.name in index:
            inputs[owner.name].append(ref.name)
    return explain(inputs, index)


def explain(
    inputs: dict[str, list[str]], definitions: Mapping[str, Element], titled_keys: bool = False
) -> Findings:
    """The loops among some definitions. With `titled_keys`, each key already names its kind."""
    try:
        deque(postorder(inputs, inputs.__getitem__), maxlen=0)
    except ModelError:
        for loop in _loops(inputs):
            first = definitions[loop[0]]
            shown = loop
            if len(loop) > 3 * _ENDS_SHOWN:
                hidden = f"({len(loop) - 2 * _ENDS_SHOWN:,} more)"
                shown = [*loop[:_ENDS_SHOWN], hidden, *loop[-_ENDS_SHOWN:]]
            title = loop[0] if titled_keys else titled(first)
            message = f"{title} depends on itself: {' -> '.join(shown)}"
            fix = f"break the loop, for example where {loop[-2]} uses {loop[-1]}"
            yield Finding(message, first.location, fix)


def _loops(inputs: dict[str, list[str]]) -> Iterator[list[str]]:
    """Closed paths that share no edge, so that each needs a repair of its own.

    One wrong edge can close exponentially many cycles. Each round therefore takes one from every
    strongly connected component, the shortest through its first definition, and removes its edges.
    """
    import networkx

    rank = {name: place for place, name in enumerate(inputs)}
    for _ in range(_ROUNDS):
        tangles = networkx.strongly_connected_components(networkx.DiGraph(inputs))
        rest: dict[str, list[str]] = {}
        for members in tangles:
            start = min(members, key=rank.__getitem__)
            if len(members) > 1 or start in inputs[start]:
                inner = {name: [x for x in inputs[name] if x in members] for name in members}
                loop = _shortest_loop(inner, start)
                yield loop
                for user, used in pairwise(loop):
                    inner[user] = [x for x in inner[user] if x != used]
                rest |= inner
        inputs = rest


def _shortest_loop(inputs: dict[str, list[str]], start: str) -> list[str]:
    reached_from: dict[str, str] = {}
    queue = deque([start])
    while start not in reached_from:
        user = queue.popleft()
        for used in inputs[user]:
            if used not in reached_from:
                reached_from[used] = user
                queue.append(used)
    loop = [start, reached_from[start]]
    while loop[-1] != start:
        loop.append(reached_from[loop[-1]])
    return loop[::-1]
