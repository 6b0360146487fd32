"""The terminal report of `info`."""

from collections.abc import Iterator, Sequence

from ftx.analysis.info import Info
from ftx.analysis.orders import BUDGET, OrderTrial
from ftx.model.wording import listed
from ftx.report.analyze import title
from ftx.report.text import counted, styled, table

SIZE_LABELS = ("Gates", "Basic events", "Gate inputs", "Depth", "Modules", "Largest module")


def _counted(count: int, part: str) -> str:
    plural = part.replace("_", " ").replace("ccf", "CCF")
    return counted(1, plural.replace("ies", "ys")[:-1]) if count == 1 else f"{count:,} {plural}"


def lines(info: Info) -> Iterator[str]:
    """The model's definitions, then each top's sizes as written and as reduced."""
    yield styled(info.name or ", ".join(info.files), "bold")
    kinds = [_counted(n, part) for part, n in info.definitions.items()]
    yield ", ".join(kinds) or "No definitions."
    if not info.results:
        return
    yield ""
    rows = [["Top", "Logic", *SIZE_LABELS]]
    for top in info.results:
        sizes = [f"{a:,} > {b:,}" for a, b in zip(top.written, top.reduced, strict=True)]
        logic = "coherent" if top.coherent else "negations"
        rows.append([title(top.name, top.initiator, top.alignment), logic, *sizes])
    yield from table(rows, "llrrrrrr", 0)
    yield ""
    yield styled("Each size is as written > after reduction.", "dim")
    if len(info.results) == 1 and info.results[0].modules:
        yield f"Gates that head a module: {listed(info.results[0].modules, 20)}."
    for top in info.results:
        if top.orders:
            yield ""
            yield styled(f"Orders for {title(top.name, top.initiator, top.alignment)}", "bold")
            yield from _orders(top.orders)
    if info.results[0].orders:
        yield ""
        yield styled("Steps build the BDD once its order is known; finding it is extra.", "dim")
        yield styled(f"Each order may take {BUDGET:,} steps on a module.", "dim")


def _orders(trials: Sequence[OrderTrial]) -> list[str]:
    sizes = {trial.bdd_nodes for trial in trials if trial.bdd_nodes is not None}
    differ = len(sizes) > 1
    rows = [["Order", "BDD nodes", "Steps", ""]]
    for order, status, nodes, steps in trials:
        size = status.replace("-", " ") if nodes is None else f"{nodes:,}"
        remark = "smallest" if differ and nodes == min(sizes) else ""
        rows.append([order, size, "" if steps is None else f"{steps:,}", remark])
    return table(rows, "lrrl")
