"""The suites on trees whose BDD may not fit."""

from pathlib import Path

from benchmarks import d4, values
from benchmarks.aralia import scram_seconds
from benchmarks.bench import Bench, read_table
from benchmarks.pairs import Pair, losses, rows
from benchmarks.process import Run
from benchmarks.report import Section, Target, memory, run_rows, seconds

_EXACT = ("c1-300", "c1-400", "c1-500")
_HARDER = "c1-1000"
_BOUNDED = "c1-5000"
_NUS9601 = 9.94453321e-6  # as fuzzybit-org/fuzzybits records it
_SHARES = {"nus9601": 0.08, "c1-500": 0.16}
"""Of S, SCRAM's time for the Aralia trees: half of what release 0.1 takes."""
_FRUGAL = ("--jobs", "1", "--memory-limit", "3G")


def _span(run: Run) -> tuple[float, float] | None:
    found = values.results(run)
    return values.interval(found[0]) if found else None


def _measured(run: Run, yardstick: float) -> str:
    share = f"{run.seconds / yardstick:.2f} S"
    return f"{values.show(_span(run))} in {seconds(run)}, {share}, {memory(run)}"


def _within_share(bench: Bench, path: Path, limit: float) -> list[Target]:
    """On all cores, and on one with little memory."""
    share, yardstick, targets = _SHARES[path.stem], scram_seconds(bench), []
    for options in ((), _FRUGAL):
        run = bench.ftx("analyze", path, *options, limit=limit)
        goal = f"{path.stem} exact in {share:g} S" + f", with `{' '.join(options)}`" * bool(options)
        met = values.exact(run) and run.seconds <= share * yardstick
        targets.append(Target(goal, _measured(run, yardstick), met))
    return targets


def synthetic(bench: Bench) -> Section:
    """Generated trees that are hard for BDDs. The small ones have values to check."""
    table = read_table(bench.corpus / "synthetic" / "expected.csv")
    known = {row["model"]: float(row["probability"]) for row in table}
    paths = bench.select("synthetic", (*known, *_EXACT, _HARDER, _BOUNDED))
    targets, pairs, ours, yardstick = [], [], {}, scram_seconds(bench)
    for path in paths:
        name = path.stem
        limit = {_HARDER: 0.9 * yardstick, _BOUNDED: 20}.get(name, 300)
        run = bench.ftx("analyze", path, limit=limit)
        span, measured = _span(run), _measured(run, yardstick)
        if name == _BOUNDED:
            bounded = span is not None and span != (0, 1)
            targets.append(Target(f"{name} at least bounded", measured, bounded))
            continue
        if name == _HARDER:
            in_time = run.seconds <= yardstick
            close = in_time and span is not None and span[1] <= 1.001 * span[0]
            targets.append(Target(f"{name} within 0.1% in S", measured, close))
            targets.append(Target(f"{name} exact in S", measured, in_time and values.exact(run)))
        elif name in _SHARES:
            targets += _within_share(bench, path, 300)
        elif name in _EXACT:
            targets.append(Target(f"{name} exact within 5 minutes", measured, values.exact(run)))
        if name in known:
            bench.expect(path, run, {"": known[name]}, values.SIX_DIGITS)
        ours[path] = run
        pairs.append(Pair(name, run, bench.scram(path, 20)))
        bench.expect_scram(path, run, pairs[-1].scram)
    notes = [losses(pairs), d4.beside(bench, ours)] if pairs else []
    return Section(targets, rows(pairs), notes)


def nus9601(bench: Bench) -> Section:
    """The Aralia tree for which no BDD fits, and that SCRAM refuses."""
    (path,) = bench.select("aralia", ["nus9601"])
    targets = _within_share(bench, path, 600)
    alone = bench.ftx("analyze", path, limit=600)
    ranked = bench.ftx("analyze", path, "--importance", limit=600)
    for run in (alone, ranked, bench.ftx("analyze", path, *_FRUGAL, limit=600)):
        bench.expect(path, run, {"": _NUS9601}, 1e-8, source="the recorded value")
    events = sum(len(result.get("importance", ())) for result in values.results(ranked))
    ratio = ranked.seconds / alone.seconds
    measured = f"{events:,} events, {seconds(ranked)} against {seconds(alone)}: {ratio:.2f}×"
    goal = "Importance of every event in 4 times the probability alone"
    targets.append(Target(goal, measured, bool(events) and ratio <= 4))
    table = run_rows({"The probability": alone, f"The importance of {events:,} events": ranked})
    return Section(targets, table, [d4.beside(bench, {path: alone}, 120)])
