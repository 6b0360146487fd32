"""The circuit: a shared Boolean graph on integers.

A *literal* is `2 * node + negated`. Node 0 is the constant false. Every other node is a variable
or a gate that is true when at least `votes[node]` of `inputs[node]` are. An AND needs all its
votes; an OR is the negated AND of its negated inputs, so each rewriting rule serves for both.
Nodes come after their inputs, constants are folded, and equal gates are one node.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Literal, NamedTuple

from ftx.core.checkpoints import checkpoint
from ftx.model.expression import Expression

Node = int
Lit = int
"""A literal. Hot loops spell out the four functions below."""

FALSE = 0
TRUE = 1


def literal_of(node: Node, negated: bool = False) -> Lit:
    """The literal that says that a node is true or, if negated, false."""
    return 2 * node + negated


def node_of(literal: Lit) -> Node:
    """The variable or gate that a literal is about."""
    return literal >> 1


def is_negated(literal: Lit) -> bool:
    """Whether the literal says that its node is false."""
    return bool(literal & 1)


def negate(literal: Lit) -> Lit:
    """NOT."""
    return literal ^ 1


class Variable(NamedTuple):
    """A basic event under the name that results show, with its probability if it has one."""

    name: str
    expression: Expression | None = None


class Mark(NamedTuple):
    """How a literal was written, which Boolean logic forgets and cut-set tools do not.

    It is a negated "event", "gate" or "delete-term", or the branch of a sequence on which the fault
    tree `name` has "failed" or "succeeded".
    """

    kind: Literal["event", "gate", "delete-term", "failed", "succeeded"]
    name: str | None = None


class Circuit:
    """A growing graph. Nodes never change, so a literal stays valid as more are added."""

    def __init__(self) -> None:
        self.inputs: list[tuple[Lit, ...]] = [()]
        self.votes: list[int] = [0]
        self.variables: dict[Node, Variable] = {}
        self.marks: dict[Node, Mark] = {}
        self._nodes: dict[Hashable, int] = {}

    def copy(self) -> "Circuit":
        """A circuit with the same nodes, which grows apart from this one."""
        found = Circuit()
        vars(found).update({name: each.copy() for name, each in vars(self).items()})
        return found

    def variable(self, variable: Variable) -> Lit:
        """The literal of a variable."""
        literal = self._node(variable, 0, ())
        self.variables[literal >> 1] = variable
        return literal

    def marked(self, literal: Lit, mark: Mark) -> Lit:
        """A gate that equals the literal and bears the mark. Solvers take unmarked roots only."""
        if literal <= TRUE and mark.kind not in ("failed", "succeeded"):
            return literal
        gate = self._node((literal, mark), 1, (literal,))
        self.marks[gate >> 1] = mark
        return gate

    def unmarked(self, roots: Sequence[Lit]) -> list[Lit]:
        """The roots as plain logic."""
        return self.substitute(roots, {}, marks=False)

    def conjoin(self, literals: Iterable[Lit]) -> Lit:
        """AND."""
        distinct = dict.fromkeys(literals)
        distinct.pop(TRUE, None)
        if FALSE in distinct or any(x ^ 1 in distinct for x in distinct):
            return FALSE
        if len(distinct) < 2:
            return next(iter(distinct), TRUE)
        return self._gate(len(distinct), tuple(distinct))

    def disjoin(self, literals: Iterable[Lit]) -> Lit:
        """OR."""
        return self.conjoin([x ^ 1 for x in literals]) ^ 1

    def at_least(self, votes: int, literals: Iterable[Lit]) -> Lit:
        """A vote. A repeated literal counts each time."""
        counts = Counter(literals)
        votes -= counts.pop(TRUE, 0)
        counts.pop(FALSE, None)
        for x in counts:
            if pairs := min(counts[x], counts[x ^ 1]):  # x and not x always give one vote
                votes -= pairs
                counts[x] -= pairs
                counts[x ^ 1] -= pairs
        inputs = tuple(counts.elements())
        if votes <= 0 or votes > len(inputs):
            return TRUE if votes <= 0 else FALSE
        if votes == len(inputs):
            return self.conjoin(inputs)
        return self.disjoin(inputs) if votes == 1 else self._gate(votes, inputs)

    def xor(self, a: Lit, b: Lit) -> Lit:
        """Exclusive OR."""
        return self.disjoin([self.conjoin([a, b ^ 1]), self.conjoin([a ^ 1, b])])

    def is_and(self, node: Node) -> bool:
        """Whether the node is an AND gate."""
        return 0 < self.votes[node] == len(self.inputs[node])

    def like(self, node: Node, inputs: Sequence[Lit]) -> Lit:
        """The same kind of gate as `node`, over other inputs."""
        if self.is_and(node):
            return self.conjoin(inputs)
        return self.at_least(self.votes[node], inputs)

    def cone(
        self, roots: Iterable[Lit], is_leaf: Callable[[Node], bool] | None = None
    ) -> list[Node]:
        """The nodes under the root literals, inputs first, without the constant.

        Nodes for which `is_leaf` holds are listed but not entered.
        """
        seen = {root >> 1 for root in roots}
        stack = list(seen)
        while stack:
            node = stack.pop()
            if is_leaf is None or not is_leaf(node):
                for x in self.inputs[node]:
                    if x >> 1 not in seen:
                        seen.add(x >> 1)
                        stack.append(x >> 1)
        seen.discard(0)
        return sorted(seen)

    def substitute(
        self, roots: Sequence[Lit], values: dict[Node, Lit], marks: bool = True
    ) -> list[Lit]:
        """The roots with the given nodes replaced by literals, with their marks or without."""

        def rebuild(node: Node, inputs: tuple[Lit, ...]) -> Lit:
            if mark := self.marks.get(node):
                return self.marked(inputs[0], mark) if marks else inputs[0]
            return 2 * node if inputs == self.inputs[node] else self.like(node, inputs)

        return self.translate(roots, dict(values), rebuild)

    def translate(
        self,
        roots: Sequence[Lit],
        image: dict[Node, Lit],
        make: Callable[[Node, tuple[Lit, ...]], Lit],
    ) -> list[Lit]:
        """The images of the roots. `make` gives that of a node from those of its inputs.

        `image` has the nodes that are not to be entered, and gains the others.
        """
        image.setdefault(0, FALSE)
        for node in self.cone(roots, image.__contains__):
            if node not in image:
                image[node] = make(
                    node, tuple([image[x >> 1] ^ (x & 1) for x in self.inputs[node]])
                )
        return [image[root >> 1] ^ (root & 1) for root in roots]

    def copy_into(
        self,
        other: "Circuit",
        roots: Sequence[Lit],
        image: dict[Node, Lit],
        variable: Callable[[Variable], Lit] | None = None,
    ) -> list[Lit]:
        """`translate` into another circuit, less the marks. `variable` can replace variables."""

        def copy(node: Node, inputs: Sequence[Lit]) -> Lit:
            if inputs:
                return other.at_least(self.votes[node], inputs)
            return (variable or other.variable)(self.variables[node])

        return self.translate(roots, image, copy)

    def simulate(self, nodes: Iterable[Node], values: dict[int, int], ones: int) -> None:
        """Evaluates a cone on many states at once, one to a bit, adding to `values`.

        `ones` has a 1 for each state. A variable that `values` lacks is false.
        """
        values[0] = 0
        for node in nodes:
            if node in values:
                continue
            words = [values[x >> 1] ^ ones if x & 1 else values[x >> 1] for x in self.inputs[node]]
            if self.is_and(node):
                result = ones
                for word in words:
                    result &= word
            else:
                reached = [ones] + [0] * self.votes[node]
                for word in words:
                    for k in range(len(reached) - 1, 0, -1):
                        reached[k] |= reached[k - 1] & word
                result = reached[-1] if words else 0
            values[node] = result

    def _gate(self, votes: int, inputs: tuple[Lit, ...]) -> Lit:
        return self._node((votes, *sorted(inputs)), votes, inputs)

    def _node(self, key: Hashable, votes: int, inputs: tuple[Lit, ...]) -> Lit:
        checkpoint()
        node = self._nodes.setdefault(key, len(self.inputs))
        if node == len(self.inputs):
            self.inputs.append(inputs)
            self.votes.append(votes)
        return 2 * node
