"""Both models in one circuit, over shared variables."""

from collections.abc import Sequence

from ftx.analysis.diff.matching import Matching
from ftx.analysis.diff.side import Side
from ftx.logic.circuit import FALSE, TRUE, Circuit, Variable, node_of
from ftx.logic.from_model import Builder
from ftx.model.elements import HouseEvent


class View:
    """One model's place in the joint circuit. `names` has the joint name of each of its events."""

    def __init__(self, side: Side, circuit: Circuit, names: dict[str, str]) -> None:
        self.side, self.circuit, self.names = side, circuit, names
        self.constants: dict[str, int] = {}
        self.houses: dict[str, int] = {}
        self.initiators = {
            names.get(e.name, e.name) for e in side.model.basic_events if e.initiator
        }
        self._image = {0: FALSE}

    def variable(self, name: str) -> int:
        """The joint literal of a basic or house event."""
        if name in self.constants:
            return self.constants[name]
        if name in self.houses:
            return self.houses[name]
        return self.circuit.variable(Variable(self.names.get(name, name)))

    def literal(self, own: int) -> int:
        """The joint literal for a literal of the model's own circuit."""
        return self.side.circuit.copy_into(
            self.circuit, [own], self._image, lambda each: self.variable(each.name)
        )[0]

    def gate(self, name: str) -> int:
        """The joint literal of a gate."""
        return self.literal(self.side.builder.event(name))

    def builder(self, known: dict[str, int]) -> Builder:
        """A builder in the joint circuit for which the `known` gates are already built."""
        builder = Builder(self.side.model, self.circuit)
        builder.literals.update({name: self.variable(name) for name in self.side.leaves})
        builder.literals.update(known)
        return builder


class Joint:
    """Matched events are one variable, under its name in `a`.

    `impossible` holds the variables whose probability is 0 wherever they occur, and `padding`
    those of them that only one model has. A house event that has one value in both is a variable
    of `switches`, which is true where it is set to the other value.
    """

    def __init__(self, a: Side, b: Side, matching: Matching) -> None:
        self.circuit = Circuit()
        events = matching.events
        clashing = [name for name in b.leaves if name in a.leaves and name not in events.to_a]
        self.a = View(a, self.circuit, {})
        self.b = View(b, self.circuit, events.to_a | {name: f"{name} (B)" for name in clashing})
        disputed = self.a.initiators ^ self.b.initiators
        self.initiators_disputed = any(name in events.to_b for name in disputed)
        self.initiators = self.a.initiators | self.b.initiators
        self.switches: dict[int, bool] = {}
        for view in (self.a, self.b):
            view.houses = {x.name: TRUE if x.value else FALSE for x in view.side.model.house_events}
        for house in a.model.house_events:
            namesake = events.to_b.get(house.name, "")
            if house.name not in a.houses or namesake not in b.houses:
                continue
            if self.a.houses[house.name] == self.b.houses[namesake]:
                switch = self.circuit.variable(Variable(house.name))
                self.a.houses[house.name] = self.b.houses[namesake] = switch ^ house.value
                self.switches[node_of(switch)] = not house.value
        for view, names in zip((self.a, self.b), matching.fillers, strict=True):
            view.constants |= dict.fromkeys(names, FALSE)
        zero: dict[int, list[bool]] = {}
        for view, other, twins in ((self.a, b, events.to_b), (self.b, a, events.to_a)):
            for name, event in view.side.leaves.items():
                if isinstance(event, HouseEvent) or name in view.constants:
                    continue
                value = view.side.value(event.expression)
                twin = other.leaves.get(twins.get(name, ""))
                if isinstance(twin, HouseEvent) and value == twin.value:
                    # Formats without house events write them as certain or impossible events.
                    view.constants[name] = TRUE if value else FALSE
                else:
                    zero.setdefault(node_of(view.variable(name)), []).append(value == 0)
        self.impossible = {node: FALSE for node, flags in zero.items() if all(flags)}
        self.padding = {node: FALSE for node in self.impossible if len(zero[node]) == 1}

    def without(
        self, nodes: dict[int, int], pairs: Sequence[tuple[int, int]]
    ) -> list[tuple[int, int]]:
        """The pairs of literals with some variables held false."""
        if not nodes:
            return list(pairs)
        flat = self.circuit.substitute([x for pair in pairs for x in pair], nodes)
        return list(zip(flat[::2], flat[1::2], strict=True))
