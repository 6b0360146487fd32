"""How the writer spells names: legal, unique, and leading back to what they name."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

from ftx.core.diagnostics import error
from ftx.core.errors import LossError
from ftx.formats.mef.reading.names import Scope, ScopedNames, prefix_of
from ftx.formats.mef.vocabulary import is_identifier
from ftx.model.elements import KINDS, Container, Element, Gate, Parameter
from ftx.model.expression import Operation, subexpressions
from ftx.model.model import Model
from ftx.model.naming import FreshNames


class Identifiers:
    """Legal replacements for the illegal names of one namespace. Legal names never change."""

    def __init__(self, names: Iterable[str]) -> None:
        legal = {name: is_identifier(name) for name in names}
        self._new = FreshNames(filter(legal.get, legal), first=2)
        self.replaced = {name: self.fresh(name) for name in legal if not legal[name]}

    def __getitem__(self, name: str) -> str:
        return self.replaced.get(name, name)

    def fresh(self, name: str) -> str:
        """An identifier that resembles the name and differs from all others by more than case."""
        composed = unicodedata.normalize("NFKC", name)
        kept = (c if c == "-" or is_identifier(f"_{c}") else "_" for c in composed)
        stem = re.sub(r"^-|-$|(?<=-)-", "_", "".join(kept))
        return self._new.like(stem if is_identifier(stem) else f"_{stem}")


class Spelling:
    """The written names of containers, definitions and references.

    `home` is the generated fault tree, where gates with no scope stand. `others` spells the names
    of all that is no container, event or parameter, and `states` the states of forks.
    """

    def __init__(
        self, model: Model, containers: Sequence[Container], elements: Sequence[Element]
    ) -> None:
        self._containers = Identifiers(container.name for container in containers)
        self._events = Identifiers(e.local_name for e in elements if not isinstance(e, Parameter))
        self._parameters = Identifiers(e.local_name for e in elements if isinstance(e, Parameter))
        self.home = self._containers.fresh(model.name or "FaultTree")
        self.others = Identifiers(_other_names(model))
        self.states = Identifiers(_states(model))
        self._prefixes: dict[Scope, str] = {}
        self._names = ScopedNames()
        self._targets: dict[tuple[bool, str], list[tuple[str, str]]] = {}
        for element in elements:
            kind, local, prefix = KINDS[type(element)], self.local(element), self.prefix(element)
            scope = tuple(prefix.split(".")[:-1])
            self._names.declare(kind, scope, local, is_private(element), element.name)
            key = (kind == "parameter", element.name)
            self._targets.setdefault(key, []).append((local, prefix + local))

    def local(self, element: Element) -> str:
        """The name in the element's definition."""
        if isinstance(element, Container):
            return self._containers[element.name]
        identifiers = self._parameters if isinstance(element, Parameter) else self._events
        return identifiers[element.local_name]

    def prefix(self, element: Element) -> str:
        """The written path of the container that holds the element, with a final dot."""
        scope = element.scope
        if not scope and isinstance(element, Gate):
            return f"{self.home}."
        if scope not in self._prefixes:
            self._prefixes[scope] = prefix_of(tuple(self._containers[name] for name in scope))
        return self._prefixes[scope]

    def reference(self, kind: str, prefix: str, name: str) -> str:
        """The bare name where that finds the right definition, else a path that does."""
        for local, path in self._targets.get((kind == "parameter", name), [(name, name)]):
            for candidate in (local, path, path.removeprefix(prefix)):
                if self._names.find(kind, prefix, candidate) == name:
                    return candidate
        if self._names.find(kind, prefix, name) is None:
            return name  # undefined, and it stays so
        message = f"MEF cannot refer to {name} from {prefix[:-1]}, where another name hides it"
        raise LossError(error("hidden-name", message, fix="rename one of the two"))


def _other_names(model: Model) -> Iterator[str]:
    yield from (group.local_name for group in model.ccf_groups)
    lists: list[Sequence[Element]] = [
        *(model.substitutions, model.extern_libraries, model.extern_functions, model.rules),
        *(model.initiating_events, model.initiating_event_groups, model.event_trees),
        *(model.consequences, model.consequence_groups, model.alignments),
        *(alignment.phases for alignment in model.alignments),
    ]
    for tree in model.event_trees:
        lists += (tree.functional_events, tree.sequences, tree.branches)
    yield from (element.name for elements in lists for element in elements if element.name)


def _states(model: Model) -> Iterator[str]:
    for tree in model.event_trees:
        for start in (*(named.branch for named in tree.branches), tree.initial_state):
            for branch in start.walk():
                yield from (path.state for path in getattr(branch.end, "paths", ()))
    for _, expression in model.expressions():
        for item in subexpressions(expression):
            if isinstance(item, Operation) and item.state is not None:
                yield item.state


def is_private(element: Element) -> bool:
    """Outside a fault tree MEF has nothing to be private to."""
    return element.private and bool(element.scope)
