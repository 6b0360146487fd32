"""Top-down connection (Remenyte-Prescott 2007, sections 4.2 and 4.3)."""

from ftx.exact.reference.connection.forest import ONE, ZERO, Forest


def top_down(forest: Forest) -> int:
    """Replaces each gate by the chain of its inputs, and then settles the repeated events."""

    def replaced(literal: int, true: int, false: int) -> int:
        """The chain of a gate, with the old branches of its node at its terminals."""
        if forest.is_event(literal):
            return forest.decide(literal, true, false)
        link, events, gates = forest.gate(literal)
        gates.sort(key=lambda gate: len(forest.gate(gate)[1]))
        for x in reversed(events + gates):
            if link == ONE:
                true = replaced(x, true, false)
            else:
                false = replaced(x, true, false)
        return true if link == ONE else false

    def settled(node: int, ones: int, zeros: int) -> int:
        """Where an event recurs on a path, takes the branch that was taken before."""
        if not forest.repeats[node]:
            return node
        event, high, low = forest.nodes[node]
        bit = forest.bits[event]
        if bit & (ones | zeros):
            forest.spend()
            return settled(high if bit & ones else low, ones, zeros)
        return forest.node(event, settled(high, ones | bit, zeros), settled(low, ones, zeros | bit))

    return settled(replaced(forest.top, ONE, ZERO), 0, 0)
