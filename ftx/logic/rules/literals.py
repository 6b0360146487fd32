"""Marked logic as a cut-set tool reads it: a negated event is an event of its own, `/x`.

The minimal p-cuts of the translated logic are then the tool's cut sets, whichever generator finds
them.
"""

from collections.abc import Iterator
from typing import NamedTuple

from ftx.core.graph import postorder
from ftx.logic.circuit import FALSE, TRUE, Circuit, Mark, Variable
from ftx.model.conventions import Convention, Treatment
from ftx.model.expression import Operation
from ftx.model.model import Model

EXACT = Convention("exact", "exact", True, "dual", {})
"""The reading that loses nothing, on which the exact value after rules is defined."""


class Recipe(NamedTuple):
    """The minimal p-cuts of `failed`, less those that hold one of `succeeded` or `impossible`.

    An `impossible` literal is an event together with its complement.
    """

    failed: int
    succeeded: tuple[int, ...] = ()
    impossible: tuple[int, ...] = ()

    def root(self, circuit: Circuit) -> int:
        """One literal with the same p-cuts, provided that `succeeded` has no negation."""
        return circuit.conjoin([self.failed, *(x ^ 1 for x in self.succeeded + self.impossible)])


class NegatedDeleteTermError(Exception):
    """A delete term lies under a further negation, where deleting has no meaning."""


class Translator:
    """Translates marked literals by one convention, each once.

    `complements` has the variable behind each `/x`, and may be shared between translators.
    """

    def __init__(
        self,
        circuit: Circuit,
        convention: Convention,
        model: Model,
        complements: dict[int, int],
    ) -> None:
        self._circuit, self._convention = circuit, convention
        self._flags = {f.name: f for f in model.process_flags if f.flag in convention.process_flags}
        self._settable = {each.name for each in (*model.basic_events, *model.house_events)}
        self._settable |= {flag.name for each in model.flag_sets for flag in each.flags}
        self._complements = complements
        self._images = {FALSE: FALSE, TRUE: TRUE}
        self._deleting: set[int] = set()  # images that more events can make false
        self._supports: dict[int, frozenset[int]] = {}

    def paths(self, marked: int) -> tuple[Recipe, ...]:
        """The ways to a result, which differ in the trees that succeed."""
        ways: dict[tuple[int, ...], list[int]] = {}
        for way in self._operands(marked ^ 1):
            failed, succeeded = [], []
            for x in self._operands(way ^ 1):
                if self._kind(x) in ("succeeded", "gate") and x & 1:
                    succeeded.append(self.image(self._inside(x)))
                else:
                    failed.append(self.image(x))
            key = tuple(dict.fromkeys(x for x in succeeded if x != FALSE))
            ways.setdefault(key, []).append(self._circuit.conjoin(failed))
        return tuple(self._recipe(self._circuit.disjoin(x), key) for key, x in ways.items())

    def whole(self, marked: int) -> Recipe:
        """All the cut sets of a result, minimal among each other."""
        failed, succeeded = [], []
        for x in self._operands(marked):
            image = self.image(x)
            if self._is_delete_term(x) and self.image(self._inside(x)) not in self._deleting:
                succeeded.append(image ^ 1)
            else:
                failed.append(image)
        kept = tuple(dict.fromkeys(x for x in succeeded if x != FALSE))
        return self._recipe(self._circuit.conjoin(failed), kept)

    def _recipe(self, failed: int, succeeded: tuple[int, ...]) -> Recipe:
        support, conjoin = self.support(failed), self._circuit.conjoin
        both = [(x, own) for x, own in self._complements.items() if x in support and own in support]
        return Recipe(failed, succeeded, tuple(conjoin([2 * x, 2 * own]) for x, own in both))

    def support(self, literal: int) -> frozenset[int]:
        """The variables under a literal. Sequences share their trees, so ANDs go by operand."""
        circuit, found = self._circuit, []
        operands = circuit.inputs[literal >> 1] if circuit.is_and(literal >> 1) else [literal]
        for node in {x >> 1 for x in operands}:
            if node not in self._supports:
                cone = circuit.cone([2 * node])
                self._supports[node] = frozenset(filter(circuit.variables.__contains__, cone))
            found.append(self._supports[node])
        return frozenset[int]().union(*found)

    def _operands(self, literal: int) -> Iterator[int]:
        """The literal as a conjunction, through unmarked ANDs."""
        circuit, stack, seen = self._circuit, [literal], set()
        while stack:
            if (x := stack.pop()) not in seen:
                seen.add(x)
                if x & 1 or x >> 1 in circuit.marks or not circuit.is_and(x >> 1):
                    yield x
                else:
                    stack += reversed(circuit.inputs[x >> 1])

    def _kind(self, literal: int) -> str | None:
        mark = self._circuit.marks.get(literal >> 1)
        return mark.kind if mark else None

    def _inside(self, literal: int) -> int:
        return self._circuit.inputs[literal >> 1][0]

    def _treatment(self, mark: Mark, negated: bool) -> str:
        if mark.kind in ("failed", "succeeded"):
            flag = self._flags.get(mark.name or "")
            chosen = self._convention.process_flags[flag.flag] if flag else Treatment()
            return chosen.succeeded if negated else chosen.failed
        if mark.kind == "delete-term":
            if not negated:
                raise NegatedDeleteTermError(mark.name)
            return "delete-term"
        return self._convention.negated_gates if negated and mark.kind == "gate" else "logic"

    def _is_delete_term(self, literal: int) -> bool:
        mark = self._circuit.marks.get(literal >> 1)
        return mark is not None and self._treatment(mark, bool(literal & 1)) == "delete-term"

    def image(self, literal: int) -> int:
        """The translation of a marked literal. May raise `NegatedDeleteTermError`."""
        if literal not in self._images:
            for x in postorder([literal], self._needs, self._images):
                inputs = [self._images[each] for each in self._needs(x)]
                image = self._images[x] = self._translated(x, inputs)
                negates = self._is_delete_term(x) or (not inputs and image & 1)
                if image > TRUE and (negates or not self._deleting.isdisjoint(inputs)):
                    self._deleting.add(image)
        return self._images[literal]

    def _needs(self, literal: int) -> list[int]:
        negated = literal & 1
        if mark := self._circuit.marks.get(literal >> 1):
            treatment = self._treatment(mark, bool(negated))
            if treatment == "event":
                return []
            negated &= treatment != "delete-term"
        return [x ^ negated for x in self._circuit.inputs[literal >> 1]]

    def _translated(self, literal: int, inputs: list[int]) -> int:
        circuit, node, negated = self._circuit, literal >> 1, literal & 1
        if mark := circuit.marks.get(node):
            if inputs:
                return inputs[0] ^ self._is_delete_term(literal)
            flag = self._flags[mark.name or ""]
            name, inside = flag.event or flag.name, self._inside(literal)
            if inside <= TRUE and name in self._settable:
                return inside ^ negated  # the tree's own event is set
            if getattr(circuit.variables.get(inside >> 1), "name", None) == name:
                return self._event(inside >> 1, negated ^ (inside & 1))
            if isinstance(flag.expression, bool):
                return flag.expression ^ negated
            own = circuit.variable(Variable(name, flag.expression))
            return self._event(own >> 1, negated)
        if not inputs:
            return self._event(node, negated)
        votes = circuit.votes[node]
        return circuit.at_least(len(inputs) - votes + 1 if negated else votes, inputs)

    def _event(self, node: int, negated: int) -> int:
        if not negated or not self._convention.keeps_negated_events:
            return 2 * node ^ negated
        name, value = self._circuit.variables[node]
        rest = None if value is None else Operation("sub", (1.0, value))
        complement = self._circuit.variable(Variable(f"/{name}", rest))
        self._complements[complement >> 1] = node
        return complement
