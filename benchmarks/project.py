"""The whole PWR project, against S: the time that SCRAM takes for the Aralia trees."""

import math
from pathlib import Path
from typing import Any

from benchmarks import values
from benchmarks.aralia import scram_seconds
from benchmarks.bench import Bench, read_table
from benchmarks.process import Run
from benchmarks.report import Section, Target, memory, seconds

_CORES = 2
_SPEED_UP = 1.6


def plant(bench: Bench) -> Section:
    """Its logic, its values after rules, and its check with the audit, on one core and on two."""
    (path,) = bench.select("pwr-project", ["G-PWR"], ".zip")
    flags, yardstick = str(path.with_name("flag-sets.csv")), scram_seconds(bench)
    (expected,) = (
        x for x in read_table(path.with_name("expected-totals.csv")) if x["total"] == "all"
    )
    works = {
        "`analyze --no-rules`": ("analyze", ["--no-rules"], 0.15, 2e9, "logic"),
        "`analyze`": ("analyze", [], 0.6, 4e9, "after_rules"),
        "`check --against` the project": ("check", ["--against", str(path)], 1, 4e9, "after_rules"),
    }
    rows, targets, runs = [["Work", "One core", "Two cores", "Of S", "Largest process"]], [], []
    for name, (command, words, share, most, column) in works.items():
        one, two = (bench.ftx(command, path, flags, *words, "-j", str(n)) for n in (1, _CORES))
        runs.append(two)
        right = _agrees(bench, path, _total(two), float(expected[column]), 5e-3)
        if values.document(one) != values.document(two):
            bench.problems.append(f"{path.stem}: {name} depends on the number of cores")
        ratio, gain = two.seconds / yardstick, one.seconds / two.seconds
        rows.append([name, seconds(one), seconds(two), f"{ratio:.2f}", memory(two)])
        met = right and ratio <= share and _CORES * two.peak <= most
        targets += [
            Target(f"{name}: {share:g} S, {most / 1e9:g} GB", f"{ratio:.2f} S", met),
            Target(f"{name}: {_SPEED_UP}× on two cores", f"{gain:.2f}×", gain >= _SPEED_UP),
        ]
    flat = bench.scratch / "one-top.ftp"
    bench.ftx("convert", path, flags, "--no-rules", "--allow-loss", "--top", "all", "-o", str(flat))
    run = bench.ftx("analyze", flat, "-j", str(_CORES))
    found = next((result.get("frequency") for result in values.results(run)), None)
    same = _agrees(bench, flat, found, _total(runs[0]) or 0.0, 1e-6)
    share = run.seconds / yardstick
    rows.append(["`analyze` of it as one FTAP top", "", seconds(run), f"{share:.2f}", memory(run)])
    ratio = run.seconds / runs[0].seconds
    goal = "As one FTAP top: the same total, in twice the time of the logic"
    targets.append(Target(goal, f"{ratio:.2f}×", same and ratio <= 2))
    return Section(targets, rows, [f"S was {yardstick:.1f} s."])


def _total(run: Run) -> float | None:
    totals: list[dict[str, Any]] = values.document(run).get("totals", [])
    found = next((each for each in totals if each["kind"] == "all"), {})
    frequency: float | None = found.get("after_rules", found).get("frequency")
    return frequency


def _agrees(bench: Bench, path: Path, found: float | None, expected: float, within: float) -> bool:
    if found is not None and not math.isclose(found, expected, rel_tol=within):
        bench.problems.append(f"{path.stem}: the total is {found:.6e}, and not {expected:.6e}")
        return False
    return found is not None
