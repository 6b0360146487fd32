"""The suites on trees whose BDD may not fit."""

from benchmarks import values
from benchmarks.bench import Bench, read_table
from benchmarks.pairs import Pair, losses, rows
from benchmarks.process import Run
from benchmarks.report import Section, Target, memory, seconds

_EXACT = ("c1-300", "c1-400", "c1-500")
_BOUNDED = ("c1-1000", "c1-5000")
# nus9601 by Monte Carlo, 2.6e8 trials: the estimate and its standard error.
_ESTIMATE, _ERROR = 9.84e-6, 0.20e-6


def _span(run: Run) -> tuple[float, float] | None:
    found = values.results(run)
    return values.interval(found[0]) if found else None


def synthetic(bench: Bench) -> Section:
    """Generated trees that are hard for BDDs. The small ones have values to check."""
    table = read_table(bench.corpus / "synthetic" / "expected.csv")
    known = {row["model"]: float(row["probability"]) for row in table}
    targets, pairs = [], []
    for path in bench.select("synthetic", (*known, *_EXACT, *_BOUNDED)):
        name = path.stem
        run = bench.ftx("analyze", path, limit=20 if name in _BOUNDED else 300)
        span = _span(run)
        measured = f"{values.show(span)} in {seconds(run)}, {memory(run)}"
        if name in _BOUNDED:
            bounded = span is not None and span != (0, 1)
            targets.append(Target(f"{name} at least bounded", measured, bounded))
            continue
        if name in _EXACT:
            met = values.exact(run) and run.seconds <= 300
            targets.append(Target(f"{name} exact within 5 minutes", measured, met))
        if name in known:
            bench.expect(path, run, {"": known[name]}, values.SIX_DIGITS)
        pairs.append(Pair(name, run, bench.scram(path, 20)))
        bench.expect_scram(path, run, pairs[-1].scram)
    return Section(targets, rows(pairs), [losses(pairs)] if pairs else [])


def nus9601(bench: Bench) -> Section:
    """The Aralia tree that has no published value, and that SCRAM refuses."""
    (path,) = bench.select("aralia", ["nus9601"])
    run = bench.ftx("analyze", path, limit=590)  # leaves time to start and to print
    span = _span(run)
    consistent = span and span[0] - 3 * _ERROR <= _ESTIMATE <= span[1] + 3 * _ERROR
    if span and not consistent:
        bench.problems.append(f"nus9601: {values.show(span)} is far from Monte Carlo's {_ESTIMATE}")
    gap = span[1] / span[0] - 1 if span and span[0] else float("inf")
    return Section(
        [
            Target("Exact, or bounds within 1%", f"{values.show(span)}: {gap:.2%}", gap <= 0.01),
            Target(
                "In 10 minutes and 16 GB",
                f"{seconds(run)}, {memory(run)}",
                span is not None and run.seconds <= 600 and run.peak <= 16e9,
            ),
            Target(
                "Within 3 standard errors of Monte Carlo",
                f"{values.show(span)} against {_ESTIMATE:g} ± {_ERROR:g}",
                bool(consistent) if span else None,
            ),
        ]
    )
