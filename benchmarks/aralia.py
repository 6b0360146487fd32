"""The suites on the Aralia trees."""

from pathlib import Path
from statistics import geometric_mean

from benchmarks import d4, models, values
from benchmarks.bench import TIMEOUT, Bench, Skip, read_table
from benchmarks.pairs import Pair, ahead, every, losses, rows, summary, total
from benchmarks.process import Run
from benchmarks.report import Section, Target, memory, seconds

HARDEST = "das9701"
_SEEDS = (1, 2, 3)
_NOISE = 1.2  # by which two runs of one short command can differ
_SHOWN = 5  # rows of a table of the worst cases


def _trees(bench: Bench) -> dict[Path, dict[str, str]]:
    table = {row["model"]: row for row in read_table(bench.corpus / "aralia" / "expected.csv")}
    return {path: table[path.stem] for path in bench.select("aralia", table)}


def scram_seconds(bench: Bench) -> float:
    """S, the yardstick of other suites: SCRAM's time for all the trees, whatever `--only` says."""
    folder = bench.corpus / "aralia"
    paths = (folder / f"{row['model']}.xml" for row in read_table(folder / "expected.csv"))
    return sum(bench.scram(path).seconds for path in paths)


def _checked(bench: Bench, command: str, path: Path, row: dict[str, str], *options: str) -> Run:
    run = bench.ftx(command, path, *options)
    bench.expect(path, run, {"": float(row["probability"])}, 1e-9)
    return run


def _pair(bench: Bench, command: str, path: Path, row: dict[str, str]) -> Pair:
    peer = bench.scram(path)
    run = _checked(bench, command, path, row)
    bench.expect_scram(path, run, peer)
    return Pair(path.stem, run, peer)


def probability(bench: Bench) -> Section:
    """The exact probability of each tree."""
    trees = _trees(bench)
    pairs = [_pair(bench, "analyze", path, row) for path, row in trees.items()]
    ours = {path: pair.ftx for path, pair in zip(trees, pairs, strict=True)}
    slow = [pair for pair in pairs if pair.scram.seconds > 0.5]
    wins = [ahead([pair], 1) for pair in slow]
    targets = [
        Target(
            f"{len(pairs)} trees in at most 1/5 of SCRAM's time", summary(pairs), ahead(pairs, 5)
        ),
        Target(
            "Faster wherever SCRAM needs over 0.5 s",
            f"{wins.count(True)} of {len(slow)}",
            every(wins),
        ),
        _no_slower(bench, ours),
    ]
    for pair in pairs:
        if pair.name == HARDEST:
            smaller = pair.ftx.peak < pair.scram.peak
            targets += [
                Target(f"{HARDEST} at least 10 times faster", summary([pair]), ahead([pair], 10)),
                Target(
                    f"{HARDEST} in less memory",
                    f"{memory(pair.ftx)} against {memory(pair.scram)}",
                    values.exact(pair.ftx) and (smaller or (None if pair.scram.status else False)),
                ),
            ]
    notes = [f"All {len(pairs)} trees: {summary(pairs)}.", losses(pairs), d4.beside(bench, ours)]
    return Section(targets, rows(slow), notes, rows(pairs))


def _no_slower(bench: Bench, ours: dict[Path, Run]) -> Target:
    goal = f"No tree slower than in the release, by over {_NOISE - 1:.0%}"
    if not bench.released:
        return Target(goal, "not measured: give --released", None)
    theirs = {
        path: bench.once(bench.released, ("analyze", str(path), "--json"), bench.timeout or TIMEOUT)
        for path in ours
    }
    if any(run.failed for run in theirs.values()):
        return Target(goal, "the release failed", None)
    ratios = {path.stem: run.seconds / theirs[path].seconds for path, run in ours.items()}
    worst = max(ratios, key=ratios.__getitem__)
    return Target(goal, f"at worst {ratios[worst]:.2f}×, on {worst}", ratios[worst] <= _NOISE)


def shuffled(bench: Bench) -> Section:
    """Copies with new names and a new order of inputs and definitions, against the originals."""
    trees = _trees(bench)
    plain = {path: _checked(bench, "analyze", path, row) for path, row in trees.items()}
    base = total(list(plain.values()))
    copies: dict[Path, list[Run]] = {path: [] for path in trees}
    targets = []
    for seed in _SEEDS:
        for path, row in trees.items():
            copy = bench.scratch / f"{path.stem}-seed{seed}.xml"
            models.shuffle(path, copy, seed)
            copies[path].append(_checked(bench, "analyze", copy, row))
        runs = [made[-1] for made in copies.values()]
        ratio = total(runs).seconds / base.seconds
        targets.append(
            Target(
                f"{len(trees)} trees within 1.5 times the unshuffled, seed {seed}",
                f"{seconds(total(runs))} against {seconds(base)}: {ratio:.2f}×",
                ratio <= 1.5 and all(map(values.exact, [*runs, *plain.values()])),
            )
        )
    worst = sorted(trees, key=lambda p: plain[p].seconds - max(run.seconds for run in copies[p]))
    table = [
        ("Model, most slowed first", "Unshuffled", *(f"Seed {seed}" for seed in _SEEDS)),
        *((path.stem, seconds(plain[path]), *map(seconds, copies[path])) for path in worst),
    ]
    return Section(targets, table[: _SHOWN + 1], details=table)


def check(bench: Bench) -> Section:
    """A full `ftx check`, against SCRAM's probability alone."""
    pairs, counted = [], 0
    for path, row in _trees(bench).items():
        pairs.append(_pair(bench, "check", path, row))
        counts = [r.get("cut_sets", {}).get("count") for r in values.results(pairs[-1].ftx)]
        if counts == [int(row["cut_sets"])]:
            counted += 1
        elif any(count is not None for count in counts):
            bench.problems.append(f"{path.stem}: {counts[0]} cut sets, not {row['cut_sets']}")
    targets = [
        Target("At most SCRAM's time for probability alone", summary(pairs), ahead(pairs, 1)),
        Target("All cut sets counted", f"{counted} of {len(pairs)} trees", counted == len(pairs)),
    ]
    slowest = sorted(pairs, key=lambda pair: -pair.ftx.seconds)
    notes = [f"All {len(pairs)} trees: {summary(pairs)}.", losses(pairs)]
    return Section(targets, rows(slowest[:_SHOWN]), notes, rows(pairs))


def sizes(bench: Bench) -> Section:
    """BDD sizes after sifting, against the means that Banov (2020) publishes."""
    source = bench.sizes or bench.corpus.resolve().parent / "methods" / "banov-bdd-sizes.csv"
    if not source.is_file():
        raise Skip(f"{source} is missing; give its place with --sizes")
    published = {r["model"]: float(r["new_avg"]) for r in read_table(source) if r["new_avg"]}
    runs, nodes = {}, {}
    for path, row in _trees(bench).items():
        if path.stem in published:
            run = runs[path.stem] = _checked(bench, "analyze", path, row, "--order", "sifting")
            if values.exact(run) and "bdd_nodes" in (result := values.results(run)[0]):
                nodes[path.stem] = max(1, result["bdd_nodes"])  # a mean needs positive sizes
    if not runs:
        raise Skip("no selected tree has a published size")
    ratios = {name: count / published[name] for name, count in nodes.items()}
    mean = geometric_mean(ratios.values()) if ratios else float("inf")
    late = [name for name in runs if runs[name].seconds > 10 or name not in nodes]
    slowest = max(runs, key=lambda name: runs[name].seconds)
    targets = [
        Target(
            "Geometric mean of size / published size at most 1",
            f"{mean:.2f} over {len(nodes)} of {len(runs)} trees",
            mean <= 1 and len(nodes) == len(runs),
        ),
        Target("At most 10 s a tree", f"slowest: {slowest}, {seconds(runs[slowest])}", not late),
    ]
    header = ("Model", "Nodes", "Published", "Time")
    table = {
        name: (name, str(nodes.get(name, "none")), f"{published[name]:.0f}", seconds(run))
        for name, run in runs.items()
    }
    behind = [row for name, row in table.items() if name in late or ratios[name] > 1]
    note = f"Larger than published, or late, on {len(behind)} of {len(runs)} trees."
    return Section(targets, [header, *behind], [note], [header, *table.values()])
