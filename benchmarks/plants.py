"""The suites on models of whole plants."""

from benchmarks import values
from benchmarks.aralia import HARDEST
from benchmarks.bench import Bench, Skip, read_table
from benchmarks.pairs import Pair, ahead, every, losses, rows, summary
from benchmarks.report import Section, Target, memory, seconds

# SCRAM loses its sixth digit here: it prints 6.31606e-13 for a sequence of 6.315958e-13.
_SCRAM_ON_SEQUENCES = 1e-4


def pwr(bench: Bench) -> Section:
    """The event trees of the generic PWR, as MEF."""
    table = read_table(bench.corpus / "pwr" / "expected-mef-sequences.csv")
    pairs = []
    for path in bench.select("pwr", (row["model"] for row in table)):
        peer, run = bench.scram(path), bench.ftx("analyze", path)
        expected = {
            r["sequence"]: float(r["probability"]) for r in table if r["model"] == path.stem
        }
        bench.expect(path, run, expected, 1e-9)
        bench.expect_scram(path, run, peer, _SCRAM_ON_SEQUENCES)
        pairs.append(Pair(path.stem, run, peer))
    slow = [pair for pair in pairs if pair.scram.seconds > 5 or pair.scram.stopped]
    wins = [ahead([pair], 15) for pair in slow]
    goal = "At least 15 times faster wherever SCRAM needs over 5 s"
    target = Target(goal, f"{wins.count(True)} of {len(slow)}", every(wins))
    return Section([target], rows(pairs), [losses(pairs)])


def mhtgr(bench: Bench) -> Section:
    """Every top of two FTAP files. SCRAM cannot read them, so its hardest tree is the yardstick."""
    table = read_table(bench.corpus / "mhtgr" / "expected.csv")
    paths = bench.select("mhtgr", (row["model"] for row in table), ".ftp")
    hardest = bench.corpus / "aralia" / f"{HARDEST}.xml"
    if not hardest.is_file():
        raise Skip(f"{hardest} is missing")
    peer = bench.scram(hardest)
    targets = []
    for path in paths:
        run = bench.ftx("analyze", path, limit=120)
        expected = {r["top"]: float(r["frequency"]) for r in table if r["model"] == path.stem}
        agrees = bench.expect(path, run, expected, 1e-6, "frequency")
        found = values.results(run)
        pair = [Pair(path.stem, run, peer)]
        targets += [
            Target(
                f"{path.stem}: every top exact, and as expected",
                f"{sum(result['exact'] for result in found)} of {len(found)} exact, {memory(run)}",
                agrees and values.exact(run),
            ),
            Target(f"{path.stem}: within SCRAM's {HARDEST} time", summary(pair), ahead(pair, 1)),
        ]
    return Section(targets, notes=[f"SCRAM took {seconds(peer)} on {HARDEST}."])
