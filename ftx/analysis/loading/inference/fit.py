"""Whether stored sets are minimal cut sets of their results, for any choice of the unknown flags.

All sets are tried at once. Each has one bit in which it must fail its result, and one for each of
its events in which, without that event, it must not. As in SAPHIRE, `/x` counts as an event.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from ftx.analysis.loading.inference.evidence import Solved, TakenBranch
from ftx.logic.circuit import FALSE, TRUE, Circuit, Variable
from ftx.logic.from_model import Builder
from ftx.model.model import Model


class Guess(NamedTuple):
    """A flag that an undefined set may hold."""

    flag_set: str
    event: str
    value: bool


class Fit:
    """`guesses` has the flag that each free variable of `circuit` stands for."""

    def __init__(self, model: Model, evidence: list[Solved]) -> None:
        self.circuit = Circuit()
        self.guesses: dict[int, Guess] = {}
        self._houses = {each.name: each.value for each in model.house_events}
        self._unknown = {name for each in evidence for name in each.unknown}
        self._values: dict[int, int] = {}
        self._holding: dict[tuple[str, bool], int] = defaultdict(int)
        self._flagged: dict[tuple[str | None, str, bool], int] = defaultdict(int)
        self._taking: dict[TakenBranch, int] = defaultdict(int)
        self._whole = self._ones = 0
        for each in evidence:
            self._add(each)
        self._root = self._verdict(Builder(replace(model, house_events=(), ccf_groups=())))
        nodes, free = self.circuit.cone([self._root]), set(self.guesses)
        for node in nodes:
            if any(x >> 1 in free for x in self.circuit.inputs[node]):
                free.add(node)
        self.circuit.simulate((x for x in nodes if x not in free), self._values, self._ones)
        self._free = [node for node in nodes if node in free]
        edge = {x >> 1 for node in self._free for x in self.circuit.inputs[node]}
        self._values = {x: self._values[x] for x in (edge | {self._root >> 1}) - free}

    def objection(self, chosen: Collection[int]) -> int | None:
        """A condition on the guesses that the sets impose and this choice breaks, if any."""
        values = self._values | dict.fromkeys(chosen, self._ones)
        self.circuit.simulate(self._free, values, self._ones)
        misfits = values[self._root >> 1] ^ (0 if self._root & 1 else self._ones)
        if not misfits:
            return None
        bit = misfits.bit_length() - 1
        fixed = {node: word >> bit & 1 for node, word in self._values.items()}
        return self.circuit.substitute([self._root], fixed)[0]

    def _add(self, result: Solved) -> None:
        holding: dict[tuple[str, bool], int] = defaultdict(int)
        whole = width = 0
        for events, negated in result.sets:
            bits = (2 << len(events)) - 1
            for place, name in enumerate(events, 1):
                holding[name, True] |= (bits ^ 1 << place) << width
            for name in negated:
                holding[name, False] |= bits << width
            whole |= 1 << width
            width += len(events) + 1
        start = self._ones.bit_length()
        own = (1 << width) - 1 << start
        self._ones |= own
        self._whole |= whole << start
        for key, word in holding.items():
            self._holding[key] |= word << start
        for branch in result.branches:
            self._taking[branch] |= own
        for flag_set, flags in result.flags.items():
            for name, value in flags.items():
                self._flagged[flag_set, name, value] |= own

    def _verdict(self, builder: Builder) -> int:
        """The literal that is true in each bit that fits."""
        circuit, fails, deleted = self.circuit, [], []
        images: dict[str | None, dict[int, int]] = defaultdict(lambda: {FALSE: FALSE, TRUE: TRUE})
        for (tree, flag_set, role), word in self._taking.items():
            literal = builder.event(tree) ^ (role == "dual")
            image = self._image(builder.circuit, literal, flag_set, images[flag_set])
            if role == "delete-term":
                deleted.append(circuit.conjoin([self._given(word), image]))
            else:
                fails.append(circuit.disjoin([self._given(word) ^ 1, image]))
        whole, failed = self._given(self._whole), circuit.conjoin(fails)
        is_cut_set = circuit.conjoin([whole, failed, circuit.disjoin(deleted) ^ 1])
        return circuit.disjoin([is_cut_set, circuit.conjoin([whole ^ 1, failed ^ 1])])

    def _image(self, logic: Circuit, root: int, flag_set: str | None, known: dict[int, int]) -> int:
        """The literal that says that a set holds a cut set of the root."""
        needed, stack = set(), [root]
        while stack:
            if (literal := stack.pop()) not in known and literal not in needed:
                needed.add(literal)
                stack += [x ^ (literal & 1) for x in logic.inputs[literal >> 1]]
        for literal in sorted(needed):
            node, negated = divmod(literal, 2)
            if node in logic.variables:
                known[literal] = self._event(flag_set, logic.variables[node].name, not negated)
            else:
                inputs, votes = [known[x ^ negated] for x in logic.inputs[node]], logic.votes[node]
                votes = len(inputs) - votes + 1 if negated else votes
                known[literal] = self.circuit.at_least(votes, inputs)
        return known[root]

    def _event(self, flag_set: str | None, name: str, state: bool) -> int:
        on, off = (self._flagged.get((flag_set, name, x), 0) for x in (state, not state))
        if name not in self._houses:
            return self._given((self._holding.get((name, state), 0) | on) & ~off)
        word = (self._ones if self._houses[name] == state else on) & ~off
        literal = self._given(word if state else word ^ self._ones)
        if flag_set in self._unknown:
            true, false = (self._guess(Guess(flag_set, name, x)) for x in (True, False))
            literal = self.circuit.disjoin([true, self.circuit.conjoin([literal, false ^ 1])])
        return literal ^ (not state)

    def _guess(self, guess: Guess) -> int:
        literal = self.circuit.variable(Variable(repr(guess)))
        self.guesses[literal >> 1] = guess
        return literal

    def _given(self, word: int) -> int:
        if word in (0, self._ones):
            return TRUE if word else FALSE
        literal = self.circuit.variable(Variable(str(len(self._values))))
        self._values[literal >> 1] = word
        return literal
