"""Several families of cut sets as one, without the sets that repeat or contain another."""

from array import array
from collections.abc import Sequence

from ftx.exact.bdd.cut_sets import CutSetZbdd
from ftx.exact.bdd.diagram import Diagram, empty_nodes
from ftx.exact.bdd.kernel.extraction import Extractor
from ftx.exact.bdd.kernel.families import ZbddTable
from ftx.exact.bdd.kernel.passes import link
from ftx.exact.effort import Effort
from ftx.exact.threads import with_depth


def merge(
    families: Sequence[CutSetZbdd], effort: Effort, shared_out: bool
) -> tuple[CutSetZbdd, list[CutSetZbdd]]:
    """The minimal sets among all of them. Raises one of `STOPS`.

    If they are `shared_out`, each also goes to the first family that has it.
    """
    by_size = sorted(families, key=lambda family: -family.diagram.size)
    suited = (node for family in by_size if family.diagram.size for node in family.order())
    held = {node for family in families for node in set(family.diagram.nodes[3::3]) if node >= 0}
    order = [node for node in dict.fromkeys((*suited, *sorted(held))) if node in held]
    levels = array("i", [0]) * (max(order, default=0) + 1)
    for level, node in enumerate(order):
        levels[node] = level
    table = ZbddTable(effort.limits, effort.pass_steps)
    extract = Extractor(table).extract

    def family_of(edge: int) -> CutSetZbdd:
        nodes = empty_nodes()
        return by_size[0].like(Diagram(nodes, link(nodes, extract(edge), order)))

    def work() -> tuple[CutSetZbdd, list[CutSetZbdd]]:
        edges = [table.gather(family.diagram, levels) for family in families]
        left = 0
        for edge in edges:
            left = table.unite(left, edge)
        left = table.smallest(left)
        whole, parts = family_of(left), []
        for edge in edges if shared_out else ():
            before, left = left, table.difference(left, edge)
            parts.append(family_of(table.difference(before, left)))
        return whole, parts

    return with_depth(2 * len(order), effort.limits, work)
