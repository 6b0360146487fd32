"""The terminal report of `info`."""

from collections.abc import Iterator, Sequence

from ftx.analysis.info import Info
from ftx.analysis.orders import BUDGET, OrderTrial
from ftx.core.wording import listed
from ftx.report.terminal.analyze import title
from ftx.report.text import counted, styled, table

SIZE_LABELS = ("Gates", "Basic events", "Gate inputs", "Depth", "Modules", "Largest module")
_REACHES = {
    "everything": "every result",
    "sequences": "all sequences",
    "gates": "all fault trees",
    "event-tree": "single event trees",
    "sequence": "single sequences",
    "gate": "single fault trees",
}


def _counted(count: int, part: str) -> str:
    plural = part.replace("_", " ").replace("ccf", "CCF").replace("cut set", "post-processing")
    return counted(1, plural.replace("ies", "ys")[:-1]) if count == 1 else f"{count:,} {plural}"


def lines(info: Info) -> Iterator[str]:
    """The model's definitions, then each top's sizes as written and as reduced."""
    yield styled(info.name or ", ".join(info.files), "bold")
    kinds = [_counted(n, part) for part, n in info.definitions.items()]
    yield ", ".join(kinds) or "No definitions."
    yield from _plant(info)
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
    yield styled("Each size is given as written > after ftx has simplified the logic.", "dim")
    yield styled("A module is a gate whose events appear nowhere else under the top.", "dim")
    if len(info.results) == 1 and info.results[0].modules:
        yield f"Gates that head a module: {listed(info.results[0].modules, 20)}."
    for top in info.results:
        if top.orders:
            yield ""
            yield styled(f"Orders for {title(top.name, top.initiator, top.alignment)}", "bold")
            yield from _orders(top.orders)
    if info.results[0].orders:
        yield ""
        yield styled("A BDD (binary decision diagram) holds the logic; smaller is faster.", "dim")
        yield styled("Steps are the work of building it, without that of finding the order.", "dim")
        yield styled(f"Each order may take {BUDGET:,} steps on a module.", "dim")


def _plant(info: Info) -> Iterator[str]:
    if info.convention:
        yield f"Cut-set convention: {info.convention}."
    sets = info.flag_sets or ()
    if defined := [each for each in sets if each.events is not None]:
        users = sum(each.users or 0 for each in defined)
        names = listed([each.name for each in defined], 8)
        yield f"Flag sets, which apply to {counted(users, 'result')}: {names}."
    if missing := [each for each in sets if each.events is None]:
        users = sum(each.users or 0 for each in missing)
        names = listed([each.name for each in missing], 8)
        yield f"Flag sets that are not defined, for {counted(users, 'result')}: {names}."
    if info.change_sets:
        changes = (f"{x.name} ({counted(x.events or 0, 'event')})" for x in info.change_sets)
        yield f"Change sets, for --change-set: {', '.join(changes)}."
    for reach, count, unsupported in info.cut_set_rules or ():
        lost = f", of which ftx cannot carry out {unsupported:,}" if unsupported else ""
        yield f"Post-processing rules for {_REACHES[reach]}: {count:,}{lost}."


def _orders(trials: Sequence[OrderTrial]) -> list[str]:
    sizes = {trial.bdd_nodes for trial in trials if trial.bdd_nodes is not None}
    differ = len(sizes) > 1
    rows = [["Order", "BDD nodes", "Steps", ""]]
    for order, status, nodes, steps in trials:
        size = status.replace("-", " ") if nodes is None else f"{nodes:,}"
        remark = "smallest" if differ and nodes == min(sizes) else ""
        rows.append([order, size, "" if steps is None else f"{steps:,}", remark])
    return table(rows, "lrrl")
