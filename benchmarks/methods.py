"""The suites on the published methods: each beside the default, and a phased mission."""

import math
from pathlib import Path
from typing import NamedTuple

from benchmarks import models, values
from benchmarks.bench import Bench
from benchmarks.process import Run
from benchmarks.report import Section, Target, memory, seconds

_PHASES, _COMPONENTS = 10, 200
_THESIS = "Remenyte-Prescott 2007"


class _Method(NamedTuple):
    name: str
    source: str
    model: str
    command: str
    options: str
    default: str = ""


def _engine(name: str, source: str, engine: str, model: str = "chinese") -> _Method:
    return _Method(name, source, model, "analyze", f"--engine {engine}")


def _order(name: str, source: str, order: str) -> _Method:
    return _Method(name, source, "edfpa14b", "analyze", f"--order {order}")


def _implicants(name: str, section: str, method: str) -> _Method:
    options = f"--prime-implicants --method {method}"
    return _Method(
        name, f"{_THESIS}, {section}", "baobab3", "cutsets", options, "--prime-implicants"
    )


_METHODS = (
    _order("Depth-first order", "Reay 2002, 4.2", "depth-first"),
    _order("Dynamic top-down weights, one of eight schemes", "Reay 2002, 5.2", "dynamic-weights"),
    _order("Banov's heuristic", "Banov 2020, 4.2.2", "banov"),
    _order("Sifting", "Rudell 1993", "sifting"),
    _engine("CUDD with dynamic sifting", "the dd package", "dd", "edfpa14b"),
    _engine("Variable elimination", "Dechter 1999", "elimination", "edfpa14b"),
    _engine("Connection, top-down", f"{_THESIS}, 4", "top-down"),
    _engine("Connection, bottom-up", f"{_THESIS}, 4.6.3", "bottom-up"),
    _engine("Connection with sub-node sharing", f"{_THESIS}, 4.8", "sharing"),
    _engine("Hybrid of connection and ite", f"{_THESIS}, 4.9", "hybrid", "baobab1"),
    _Method("Every engine that fits", "", "baobab1", "check", "--second-opinion"),
    _Method(
        "Prime implicants as a ZBDD",
        f"{_THESIS}, 6.3.3.2",
        "das9601",
        "cutsets",
        "--prime-implicants",
    ),
    _implicants("Ternary decision diagram", "6.3.2", "tdd"),
    _implicants("Meta-products", "6.3.3.1", "meta-products"),
    _implicants("Labelled BDD", "6.3.3.3", "labelled"),
    _Method("Importance", "Reay 2002, 7.5", "edfpa14b", "analyze", "--importance"),
    _Method(
        "Fussell-Vesely importance", "Reay 2002, 2.4.5", "edfpa14b", "analyze", "--fussell-vesely"
    ),
)


def methods(bench: Bench) -> Section:
    """Each method's time, and that of the same command without it."""
    rows = [("Method", "Source", "Command", "Tree", "Time", "Default")]
    for method in _METHODS:
        if bench.only and method.model not in bench.only:
            continue
        (path,) = bench.select("aralia", [method.model])
        run, usual = (
            bench.ftx(method.command, path, *options.split())
            for options in (method.options, method.default)
        )
        if method.command == "analyze":
            known = {r["name"]: r["probability"] for r in values.results(usual)}
            bench.expect(path, run, known, 1e-9, source="the default")
        elif method.default and values.exact(run) and _counts(run) != _counts(usual):
            bench.problems.append(f"{method.model}: {method.options} counts other implicants")
        cost = seconds(run) if values.exact(run) else f"stops at its budget, {seconds(run)}"
        command = f"`{method.command} {method.options}`"
        rows.append((method.name, method.source, command, method.model, cost, seconds(usual)))
    run = _mission(bench)[1]
    command = "`mission --phase TOP:HOURS…`"
    rows.append(("Phased mission", f"{_THESIS}, 7", command, "generated", seconds(run), "-"))
    return Section([], rows)


def _counts(run: Run) -> list[object]:
    return [result["cut_sets"]["by_order"] for result in values.results(run)]


def mission(bench: Bench) -> Section:
    """A generated mission. Its first phase is an ordinary fault tree, which SCRAM can check."""
    path, run = _mission(bench)
    found = [phase for result in values.results(run) for phase in result["phases"]]
    peer = bench.scram(path, options=("--mission-time", "1"))
    first = values.scram_values(peer).get("phase1")
    if found and first and not math.isclose(found[0]["probability"], first, rel_tol=1e-5):
        bench.problems.append(f"the first phase is {found[0]['probability']:g}, not {first:g}")
    goal = f"{_PHASES} phases over {_COMPONENTS} components, solved exactly"
    met = values.exact(run) and len(found) == _PHASES
    return Section([Target(goal, f"{seconds(run)}, {memory(run)}", met)])


def _mission(bench: Bench) -> tuple[Path, Run]:
    path = bench.scratch / "mission.xml"
    models.mission(path, _PHASES, _COMPONENTS)
    phases = [word for i in range(1, _PHASES + 1) for word in ("--phase", f"phase{i}:{i}")]
    return path, bench.ftx("mission", path, *phases)
