"""The conventional generator, against S: the time that SCRAM takes for the Aralia trees."""

from pathlib import Path
from typing import Any

from benchmarks import values
from benchmarks.aralia import scram_seconds
from benchmarks.bench import Bench, read_table
from benchmarks.report import Section, Target, memory, seconds

_NUS9601 = 9.94453321e-6
"""Its probability, as fuzzybit-org/fuzzybits records it."""
_ROUNDING = 1e-8
_CROSS_CHECK, _GENERATION = 0.5, 0.03


def generated(bench: Bench) -> Section:
    """Millions of sets from both sides, and the sets of a tree that has no BDD."""
    table = read_table(bench.corpus / "pwr" / "expected-totals.csv")
    paths = bench.select("pwr", (row["model"] for row in table), ".JSInp")
    (hardest,), yardstick = bench.select("aralia", ["nus9601"]), scram_seconds(bench)
    rows = [["Work", "Retained sets", "Bracket over true value", "Time", "Memory"]]
    runs = [bench.ftx("check", path) for path in paths]
    results = [each for run in runs for each in values.results(run)]
    for path, run in zip(paths, runs, strict=True):
        for each in values.results(run):
            _require_held(bench, path, each, each.get("frequency", each.get("probability")))
    sequences = [each for each in results if each["kind"] == "sequence"]
    count = sum(each.get("retained", {}).get("count", 0) for each in sequences)
    confirmed = sum(each["cross_checked"] for each in results)
    spent, largest = sum(run.seconds for run in runs), max(runs, key=lambda run: run.peak)
    span = _span(sequences, sum(each.get("frequency", 0) for each in sequences))
    work = f"`check` of {len(paths)} JSInp files"
    rows.append([work, f"{count:,}", span, f"{spent:.2f} s", memory(largest)])
    targets = [
        Target(
            f"Every sequence and tree cross-checked, in {_CROSS_CHECK} S",
            f"{confirmed} of {len(results)}, {spent / yardstick:.2f} S",
            all(map(values.results, runs))
            and confirmed == len(results)
            and spent <= _CROSS_CHECK * yardstick,
        )
    ]
    for cutoff in ("1e-12", "1e-20"):
        run = bench.ftx("cutsets", hardest, "--cutoff", cutoff, limit=300)
        found = [each for each in values.results(run) if each["exact"]]
        for each in found:
            _require_held(bench, hardest, each, _NUS9601)
        sets = f"{found[0]['retained']['count']:,}" if found else "stopped"
        work, share = f"`cutsets` of nus9601 at {cutoff}", run.seconds / yardstick
        rows.append([work, sets, _span(found, _NUS9601), seconds(run), memory(run)])
        met = bool(found) and share <= _GENERATION
        targets.append(Target(f"nus9601 at {cutoff} in {_GENERATION} S", f"{share:.3f} S", met))
    return Section(targets, rows, [f"S was {yardstick:.1f} s."])


def _require_held(bench: Bench, path: Path, result: dict[str, Any], true: float | None) -> None:
    if true is not None and (bracket := result.get("bracket")):
        low, high = bracket["low"], bracket["high"]
        if not low * (1 - _ROUNDING) <= true <= high * (1 + _ROUNDING):
            bench.problems.append(f"{path.stem}: {result['name']} is not in {low:g} to {high:g}")


def _span(results: list[dict[str, Any]], true: float) -> str:
    if not (true and results and all("bracket" in each for each in results)):
        return "none"
    low, high = (sum(each["bracket"][end] for each in results) / true for end in ("low", "high"))
    return f"{low:.4f} to {high:.4f}"
