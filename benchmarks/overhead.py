"""The suites on what ftx costs outside the analysis."""

import sys
from pathlib import Path

from benchmarks import models
from benchmarks.bench import TIMEOUT, Bench, program
from benchmarks.process import Run, measure
from benchmarks.report import Section, Target, memory, seconds

_SMALL = Path(__file__).resolve().parent.parent / "fixtures" / "cooling.xml"
_BASELINE = "import typer, lxml.etree"


def start_up(bench: Bench, repeats: int = 15) -> Section:
    """A small model, against an interpreter that only imports a CLI library and an XML parser."""
    commands: dict[str, list[str | Path]] = {
        f'python -c "{_BASELINE}"': [sys.executable, "-c", _BASELINE],
        f"ftx analyze {_SMALL.name}": [program("ftx"), "analyze", _SMALL],
    }
    runs: dict[str, list[Run]] = {name: [] for name in commands}
    for _ in range(repeats):  # in turns, so that a change of load falls on both
        for name, command in commands.items():
            runs[name].append(measure(command, bench.timeout or TIMEOUT))
    broken = [name for name in runs if any(run.status for run in runs[name])]
    bench.problems += [f"{name} failed" for name in broken]
    medians = {name: sorted(runs[name], key=lambda r: r.seconds)[repeats // 2] for name in runs}
    base, ours = medians.values()
    ratio = ours.seconds / base.seconds
    return Section(
        [Target("At most twice the baseline", f"{ratio:.2f}×", ratio <= 2 and not broken)],
        [
            ("Command", f"Median of {repeats}", "Memory"),
            *((f"`{n}`", f"{r.seconds * 1000:.0f} ms", memory(r)) for n, r in medians.items()),
        ],
    )


def scaling(bench: Bench, gates: int = 10_000) -> Section:
    """Validating and converting a generated model, and one ten times its size."""
    paths = {size: bench.scratch / f"gates-{size}.xml" for size in (gates, 10 * gates)}
    for size, path in paths.items():
        models.generate(path, size)
    measured = {
        "validate": [bench.ftx("validate", path) for path in paths.values()],
        "convert": [
            bench.ftx("convert", path, "-o", str(path.with_suffix(".json")))
            for path in paths.values()
        ],
    }
    rows = [
        [f"`{x}`", *(f"{seconds(r)}, {memory(r)}" for r in runs)] for x, runs in measured.items()
    ]
    return Section(_growth(measured), [["Command", *(f"{x:,} gates" for x in paths)], *rows])


def tops(bench: Bench, count: int = 450) -> Section:
    """Checking and comparing a model of many small tops, and one with ten times as many."""
    measured: dict[str, list[Run]] = {"check": [], "diff": []}
    for size in (count, 10 * count):
        path, other = (bench.scratch / f"tops-{size}{end}.xml" for end in ("", "-reordered"))
        models.many_tops(path, size)
        models.many_tops(other, size, reverse=True)
        measured["check"].append(bench.ftx("check", path))
        measured["diff"].append(bench.ftx("diff", path, str(other)))
    return Section(_growth(measured), notes=[f"From {count:,} to {10 * count:,} tops."])


def _growth(measured: dict[str, list[Run]]) -> list[Target]:
    """Each command's time and memory on a model, and on one ten times its size."""
    targets = []
    for command, (small, large) in measured.items():
        done = not (small.status or large.status)
        for what, show, growth in (
            ("time", seconds, large.seconds / small.seconds),
            ("memory", memory, large.peak / small.peak),
        ):
            targets.append(
                Target(
                    f"`{command}`: {what} grows at most 12-fold",
                    f"{show(small)} to {show(large)}: {growth:.1f}×",
                    done and growth <= 12,
                )
            )
    return targets
