"""Bottom-up connection, and sub-node sharing (Remenyte-Prescott 2007, sections 4.6.3 and 4.8)."""

from collections.abc import Callable

from ftx.exact.reference.connection.forest import ONE, Forest

Trial = Callable[[Forest, int, int, int], bool]
"""Whether the second of two diagrams should be the main one, when a given terminal links them."""


def as_listed(forest: Forest, first: int, second: int, link: int) -> bool:
    """Trial 1: the inputs in their listed order."""
    return False


def earliest_root(forest: Forest, first: int, second: int, link: int) -> bool:
    """Trial 2: the earliest event on the highest level that differs. Then a terminal wins."""
    levels = [{first}, {second}]
    while all(levels):
        forest.spend(sum(map(len, levels)))
        a, b = ((min(forest.nodes[n][0] for n in level), min(level) > ONE) for level in levels)
        if a != b:
            return b < a
        levels = [{x for n in level if n > ONE for x in forest.nodes[n][1:]} for level in levels]
    return False


def fewest_terminals(forest: Forest, first: int, second: int, link: int) -> bool:
    """Trial 3: the diagram with fewer terminals to replace."""
    return forest.terminals[second][link] < forest.terminals[first][link]


def bottom_up(forest: Forest, trial: Trial, sharing: bool = False) -> int:
    """Builds the inputs of each gate, and merges them two at a time."""
    built: dict[int, int] = {}
    for gate in forest.gates():
        link, events, gates = forest.gate(gate)
        if trial is earliest_root:
            events.sort(key=forest.number)
        main = forest.chain(link, events)
        for other in map(built.__getitem__, gates):
            chain_leads = events and trial is not fewest_terminals
            if not chain_leads and trial(forest, main, other, link):
                main, other = other, main
            main = _spliced(forest, main, other, link, sharing)
        built[gate] = main
    return built[forest.top]


def _spliced(forest: Forest, main: int, secondary: int, link: int, sharing: bool) -> int:
    """The main diagram with a copy of the secondary one at each linking terminal.

    `ones` and `zeros` record the repeated events on the path. With sharing, equal records get one
    copy. Since no node is ever altered, a record needs only the events that can still be met.
    """
    shared: dict[tuple[int, bool, int, int], int] = {}

    def copy(node: int, in_main: bool, ones: int, zeros: int) -> int:
        if in_main and node == link:
            node, in_main = secondary, False
        ahead = forest.repeats[secondary if in_main else node]
        ones, zeros = ones & ahead, zeros & ahead
        if node <= ONE or not (in_main or ones or zeros):
            return node
        key = (node, in_main, ones, zeros)
        if key in shared:
            return shared[key]
        event, high, low = forest.nodes[node]
        bit = forest.bits[event]
        if bit & (ones | zeros):  # the event recurs: take the branch that was taken before
            forest.spend()
            result = copy(high if bit & ones else low, in_main, ones, zeros)
        else:
            bit *= in_main
            high, low = (
                copy(high, in_main, ones | bit, zeros),
                copy(low, in_main, ones, zeros | bit),
            )
            result = forest.node(event, high, low)
        if sharing:
            shared[key] = result
        return result

    return copy(main, True, 0, 0)
