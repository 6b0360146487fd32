"""The suites on what is computed from a finished diagram: importance and uncertainty."""

from xml.etree import ElementTree

from benchmarks import models, values
from benchmarks.bench import Bench
from benchmarks.pairs import Pair, ahead, rows, summary
from benchmarks.report import Section, Target, seconds

_TRIALS = 10_000


def importance(bench: Bench) -> Section:
    """The importance of every event, against the probability alone."""
    (path,) = bench.select("aralia", ["edfpa14b"])
    alone, ranked = bench.ftx("analyze", path), bench.ftx("analyze", path, "--importance")
    known = {r["name"]: r["probability"] for r in values.results(alone) if r["exact"]}
    bench.expect(path, ranked, known, 1e-9, source="the probability alone")
    events = sum(len(result.get("importance", ())) for result in values.results(ranked))
    ratio = ranked.seconds / alone.seconds
    measured = f"{events} events, {seconds(ranked)} against {seconds(alone)}: {ratio:.2f}×"
    met = bool(events) and values.exact(alone) and ratio <= 2
    return Section([Target("At most twice the time of the probability alone", measured, met)])


def uncertainty(bench: Bench) -> Section:
    """Monte Carlo with lognormal data, against SCRAM's."""
    (path,) = bench.select("aralia", ["baobab1"])
    model = bench.scratch / f"{path.stem}-lognormal.xml"
    models.with_lognormals(path, model)
    peer = bench.scram(model, options=("--uncertainty", "1", "--num-trials", str(_TRIALS)))
    run = bench.ftx("analyze", model, "--trials", str(_TRIALS))
    bench.expect_scram(model, run, peer)
    found = [result["uncertainty"] for result in values.results(run) if "uncertainty" in result]
    notes = []
    if found and not peer.status:
        theirs = float(next(ElementTree.fromstring(peer.out).iter("mean")).attrib["value"])
        mean, error = found[0]["mean"], found[0]["standard_error"]
        notes.append(f"Mean: {mean:.4g} ± {error:.2g}; SCRAM's is {theirs:.4g}.")
        if abs(mean - theirs) > 6 * error:  # both are estimates: about 4 errors of the difference
            bench.problems.append(f"{model.stem}: the mean is {mean:g}, and SCRAM's {theirs:g}")
    pairs = [Pair(path.stem, run, peer)]
    met = bool(found) and ahead(pairs, 1)
    goal = Target(f"{_TRIALS:,} trials faster than SCRAM's", summary(pairs), met)
    return Section([goal], rows(pairs), notes)
