"""The hybrid of connection and ite (Remenyte-Prescott 2007, section 4.9). Its BDD is ordered."""

from ftx.exact.reference.connection.forest import ONE, Forest


def hybrid(forest: Forest, advanced: bool) -> int:
    """The basic method uses rules 1 and 3, and the advanced one rule 2 as well."""
    merger = _Merger(forest)
    built: dict[int, int] = {}
    for gate in forest.gates():
        link, events, gates = forest.gate(gate)
        chain = forest.chain(link, sorted(events, key=forest.number))  # rule 1
        inputs = sorted([chain, *map(built.__getitem__, gates)], key=lambda n: forest.nodes[n][0])
        rest = inputs.pop()
        for main in reversed(inputs):
            if advanced and not forest.repeats[main] & forest.repeats[rest]:
                rest = merger.spliced(main, rest, link)  # rule 2
            else:
                rest = merger.ite(main, rest, link)  # rule 3
        built[gate] = rest
    return built[forest.top]


class _Merger:
    def __init__(self, forest: Forest) -> None:
        self._forest, self._nodes = forest, forest.nodes
        self._merged: dict[tuple[int, int, int], int] = {}
        self._swapped: dict[tuple[int, int, int], int] = {}

    def ite(self, f: int, g: int, link: int) -> int:
        """AND or OR by Shannon's expansion."""
        f, g = min(f, g), max(f, g)
        if f <= ONE or f == g:
            return g if f == link or g == 1 - link else f
        if (f, g, link) not in self._merged:
            event, (f1, f0), (g1, g0) = self._split(f, g)
            high, low = self.ite(f1, g1, link), self.ite(f0, g0, link)
            self._merged[f, g, link] = self._forest.node(event, high, low)
        return self._merged[f, g, link]

    def spliced(self, main: int, secondary: int, link: int) -> int:
        """The secondary diagram at the linking terminals of a main one with other events."""
        if main <= ONE:
            return secondary if main == link else main
        if (main, secondary, link) not in self._merged:
            event, high, low = self._nodes[main]
            high, low = self.spliced(high, secondary, link), self.spliced(low, secondary, link)
            self._merged[main, secondary, link] = self._in_order(event, high, low)
        return self._merged[main, secondary, link]

    def _in_order(self, event: int, high: int, low: int) -> int:
        """The node, after swaps with the level below have taken its event to its place."""
        first, (f1, f2), (f3, f4) = self._split(high, low)
        if event < first:
            return self._forest.node(event, high, low)
        if (event, high, low) not in self._swapped:
            branches = self._in_order(event, f1, f3), self._in_order(event, f2, f4)
            self._swapped[event, high, low] = self._forest.node(first, *branches)
        return self._swapped[event, high, low]

    def _split(self, f: int, g: int) -> tuple[int, tuple[int, int], tuple[int, int]]:
        """The earlier root event of two diagrams, and the branches of both on it."""
        (x, f1, f0), (y, g1, g0) = self._nodes[f], self._nodes[g]
        return min(x, y), (f1, f0) if x <= y else (f, f), (g1, g0) if y <= x else (g, g)
