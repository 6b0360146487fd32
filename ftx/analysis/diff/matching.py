"""Which things of two models are the same thing."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence

from ftx.analysis.diff.fillers import fillers
from ftx.analysis.diff.map_file import MapEntry
from ftx.analysis.diff.results import Match, Rule
from ftx.analysis.diff.side import Side
from ftx.core.diagnostics import Diagnostic, note, warning
from ftx.core.wording import listed
from ftx.model.elements import Element

Keys = Callable[[str], Iterable[Hashable]]
Labels = Mapping[str, str | None]


class Pairing:
    """A one-to-one match between names of one kind. `to_b` and `to_a` translate them."""

    def __init__(self, kind: str, a: Labels, b: Labels, given: Sequence[MapEntry]) -> None:
        self.kind, self.a, self.b = kind, a, b
        self.to_b: dict[str, str] = {}
        self.to_a: dict[str, str] = {}
        self.matches: list[Match] = []
        for x, y, _ in given:
            self.add(*((x, y) if x in a and y in b else (y, x)), "map")

    def add(self, a: str, b: str, by: Rule) -> None:
        """Matches two names, if both exist and are still free."""
        if a in self.a and b in self.b and a not in self.to_b and b not in self.to_a:
            self.to_b[a], self.to_a[b] = b, a
            self.matches.append(Match(self.kind, a, b, by))

    def by_name_and_label(self) -> "Pairing":
        """Name against name, then name against label, then label against label."""
        for name in self.a:
            self.add(name, name, "name")
        self.by_keys("label", lambda x: [x], lambda y: [self.b[y]])
        self.by_keys("label", lambda x: [self.a[x]], lambda y: [y])
        self.by_keys("label", lambda x: [self.a[x]], lambda y: [self.b[y]])
        return self

    def by_keys(self, by: Rule, keys_a: Keys, keys_b: Keys) -> None:
        """Matches free names that share a key with each other and with no other free name."""
        holders: dict[Hashable, tuple[set[str], set[str]]] = defaultdict(lambda: (set(), set()))
        for i, names, taken, keys in (
            (0, self.a, self.to_b, keys_a),
            (1, self.b, self.to_a, keys_b),
        ):
            for name in names:
                for key in () if name in taken else filter(None, keys(name)):
                    holders[key][i].add(name)
        unique = {(min(xs), min(ys)) for xs, ys in holders.values() if len(xs) == len(ys) == 1}
        rivals: dict[tuple[int, str], int] = defaultdict(int)
        for x, y in unique:
            rivals[0, x] += 1
            rivals[1, y] += 1
        for x, y in sorted(unique):
            if rivals[0, x] == rivals[1, y] == 1:
                self.add(x, y, by)


class Matching:
    """The pairings of two models. Gates and sequences share one, since either can be a top."""

    def __init__(self, a: Side, b: Side, given: Sequence[MapEntry]) -> None:
        self._a, self._b = a, b

        def pairing(kind: str, elements: Callable[[Side], Iterable[Element]]) -> Pairing:
            ours, theirs = ({e.name: e.label for e in elements(side)} for side in (a, b))
            return Pairing(kind, ours, theirs, given).by_name_and_label()

        self.events = pairing("event", lambda side: side.leaves.values())
        self.parameters = pairing("parameter", lambda side: side.model.parameters)
        self.groups = pairing("ccf-group", lambda side: side.written.ccf_groups)
        self.initiators = pairing("initiator", lambda side: side.model.initiating_events)
        self.gates = Pairing("gate", _gates_and_sequences(a), _gates_and_sequences(b), given)
        self._match_gates()
        if a.written.ccf_groups and b.written.ccf_groups:
            self._match_common_causes()
        self.fillers = self._find_fillers()
        self.origins = self.events.to_a | self.initiators.to_a
        every = (self.events, self.gates, self.parameters, self.groups, self.initiators)
        self.matches = [match for each in every for match in each.matches]
        used = {frozenset((m.a, m.b)) for m in self.matches if m.by == "map"}
        self.diagnostics: list[Diagnostic] = [
            warning(
                "unused-map-entry",
                f"{x} and {y} are not two things of one kind, one in each model",
                where,
                "correct the names, or remove the entry",
            )
            for x, y, where in given
            if frozenset((x, y)) not in used
        ]
        for which, names in zip("AB", self.fillers, strict=True):
            if names:
                message = (
                    f"{listed(names)} in {which} is taken as false: it has probability 0,"
                    " and only fills up gates that would have one input"
                )
                self.diagnostics.append(note("filler-event", message))

    def _find_fillers(self) -> tuple[list[str], list[str]]:
        """Those of each model. A certain event beside one stands for the other gate's input."""
        ours = fillers(self._a, self._b, self.events.to_b, self.gates.to_b)
        theirs = fillers(self._b, self._a, self.events.to_a, self.gates.to_a)
        for x, y in (*ours.twins, *((x, y) for y, x in theirs.twins)):
            self.events.add(x, y, "place")
        return ours.names, theirs.names

    def _match_gates(self) -> None:
        a, b, gates = self._a, self._b, self.gates
        if a.only_top and b.only_top and a.only_top != b.only_top:
            gates.add(a.only_top, b.only_top, "only-top")
        gates.by_name_and_label()
        if len(self.initiators.a) == len(self.initiators.b) == 1:
            self.initiators.add(min(self.initiators.a), min(self.initiators.b), "place")
        ends_a, ends_b = _sequences_after(a, {}), _sequences_after(b, gates.to_a)
        self.initiators.by_keys("sequences", lambda x: [ends_a.get(x)], lambda y: [ends_b.get(y)])

        def place(side: Side, name: str, renamed: Mapping[str, str]) -> list[Hashable]:
            if (top := side.tops.get(name)) is None:
                return []
            parts = top.name, top.initiator if top.kind == "sequence" else None, top.alignment
            return [tuple(renamed.get(part or "", part) for part in parts)]

        known = gates.to_a | self.initiators.to_a
        gates.by_keys("place", lambda x: place(a, x, {}), lambda y: place(b, y, known))
        heads_a, heads_b = _head_names(a), _head_names(b)
        gates.by_keys(
            "functional-event", lambda x: heads_a.get(x, ()), lambda y: heads_b.get(y, ())
        )

        def ends(side: Side, name: str) -> list[Hashable]:
            return [frozenset(side.collected[name][1])] if name in side.collected else []

        gates.by_keys("sequences", lambda x: ends(a, x), lambda y: ends(b, y))
        trees = {
            b.fault_tree(b.gates[y]): a.fault_tree(a.gates[x])
            for x, y in gates.to_b.items()
            if x in a.gates and y in b.gates and (x in a.collected or y in b.collected)
        }

        def local(
            side: Side, name: str, renamed: Mapping[str | None, str | None]
        ) -> list[Hashable]:
            if (gate := side.gates.get(name)) is None:
                return []
            tree = side.fault_tree(gate)
            return [(renamed.get(tree, tree), gate.local_name)]

        gates.by_keys("place", lambda x: local(a, x, {}), lambda y: local(b, y, trees))

    def _match_common_causes(self) -> None:
        """The events of a group are named after it and its members, so they follow the members."""

        def causes(side: Side, renamed: Mapping[str, str]) -> Keys:
            failed = defaultdict(set)
            for member in side.written.ccf_members:
                for event in side.model.inputs_of(member):
                    failed[event].add(renamed.get(member, member))
            return lambda event: [frozenset(failed.get(event, ()))]

        self.events.by_keys("place", causes(self._a, {}), causes(self._b, self.gates.to_a))


def _gates_and_sequences(side: Side) -> Labels:
    labels = {s.name: s.label for s in side.model.sequences}
    tops = {name: labels.get(name) for name in side.tops}
    return tops | {name: gate.label for name, gate in side.gates.items()}


def _sequences_after(side: Side, renamed: Mapping[str, str]) -> dict[str | None, frozenset[str]]:
    found = defaultdict(set)
    for name, top in side.tops.items():
        if top.kind == "sequence":
            found[top.initiator].add(renamed.get(name, top.name))
    return {initiator: frozenset(names) for initiator, names in found.items()}


def _head_names(side: Side) -> dict[str, set[str | None]]:
    """The names by which each gate that a fork collects may be known."""
    labels = {each.name: each.label for each in side.model.containers}
    found: dict[str, set[str | None]] = {name: {name} for name in side.model.top_names}
    for name, (functional, _) in side.collected.items():
        tree = side.fault_tree(side.gates[name])
        found[name] = {name, side.gates[name].label, tree, labels.get(tree or ""), *functional}
    return found
