"""The suites on models of whole plants."""

import random

import ftx
from benchmarks import values
from benchmarks.aralia import HARDEST
from benchmarks.bench import Bench, Skip, read_table
from benchmarks.pairs import Pair, ahead, every, losses, rows, summary
from benchmarks.report import Section, Target, memory, run_rows, seconds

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


def pwr_importance(bench: Bench) -> Section:
    """The importance of every event for the whole PWR project, against its value alone."""
    (path,) = bench.select("pwr-project", ["G-PWR"], ".zip")
    words = str(path.with_name("flag-sets.csv")), "--top", "all"
    alone = bench.ftx("analyze", path, *words, limit=600)
    ranked = bench.ftx("analyze", path, *words, "--importance", limit=600)
    found = {row["event"]: row for r in values.results(ranked) for row in r.get("importance", ())}
    table = read_table(path.with_name("expected-importance.csv"))
    errors = []
    for row in table:
        # A CCF object is one event, where the table may name one of its combinations.
        own = found.get(row["event"]) or found.get(row["event"].rpartition("-")[0], {})
        errors += [
            abs(own.get(key, 0) / float(row[key]) - 1) for key in ("criticality", "raw") if row[key]
        ]
    if found and max(errors) > 0.02:
        bench.problems.append(f"{path.stem}: importance is {max(errors):.1%} from the corpus's")
    ratio = ranked.seconds / alone.seconds
    measured = f"{len(found)} events, {seconds(ranked)} against {seconds(alone)}: {ratio:.2f}×"
    met = bool(found) and not alone.status and ratio <= 2
    accuracy = f"{len(table)} events, the worst by {max(errors):.2%}"
    return Section(
        [
            Target("At most twice the time of the value alone", measured, met),
            Target("Criticality and RAW within 2% of the corpus's", accuracy, max(errors) <= 0.02),
        ],
        run_rows({"The total": alone, f"With the importance of {len(found)} events": ranked}),
    )


def pwr_what_if(bench: Bench) -> Section:
    """Trials and scenarios for the whole PWR project, against its value alone."""
    (path,) = bench.select("pwr-project", ["G-PWR"], ".zip")
    flags = path.with_name("flag-sets.csv")
    words = str(flags), "--top", "all"
    trains = sorted(x.name for x in ftx.read(path, flags).basic_events if "-TM-" in x.name)
    rng, table = random.Random(0), bench.scratch / "outages.csv"
    outages = [rng.sample(trains, 1 + number % 3) for number in range(100)]
    lines = (f"S{number},{event},1\n" for number, own in enumerate(outages) for event in own)
    table.write_text("scenario,event,value\n" + "".join(lines), encoding="utf-8")
    alone = bench.ftx("analyze", path, *words, limit=600)
    sampled = bench.ftx("analyze", path, *words, "--trials", "1000", limit=600)
    varied = bench.ftx("analyze", path, *words, "--scenarios", str(table), limit=600)
    targets = []
    for name, run in (("1,000 trials", sampled), ("100 scenarios", varied)):
        ratio = run.seconds / alone.seconds
        measured = f"{seconds(run)} against {seconds(alone)}: {ratio:.2f}×"
        met = not (run.status or alone.status) and ratio <= 3
        targets.append(Target(f"{name}: at most three times the value alone", measured, met))
    if found := values.document(varied).get("scenarios"):
        worst = max(found, key=lambda each: each["results"][0].get("value", 0))
        settings = (f"--set={event}=1" for event in worst["settings"])
        run = bench.ftx("analyze", path, *words, *settings, limit=600)
        expected = {"all": worst["results"][0].get("value", 0)}
        again = [r["after_rules"] | {"name": r["name"]} for r in values.results(run)]
        wrong = list(values.disagreements(again, expected, 1.5e-3, "frequency"))
        bench.problems += [f"{path.stem}: {text} (against a scenario)" for text in wrong]
        measured = (
            f"{expected['all']:.4e}, {worst['results'][0].get('ratio', 0):,.0f} times the base"
        )
        targets.append(Target("The worst scenario as with `--set`", measured, not wrong))
    runs = {"The total": alone, "With 1,000 trials": sampled, "With 100 scenarios": varied}
    return Section(targets, run_rows(runs))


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
