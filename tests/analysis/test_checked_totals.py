"""Verdicts, cut sets and sweeps of totals, and the first screen."""

import json
import math
from dataclasses import replace

import pytest

import ftx
from ftx.formats.sequence_rows import Row, Table, Top, with_tables
from ftx.model.elements import Element
from ftx.model.event_trees import InitiatingEvent
from ftx.report.overview import overview
from ftx.report.terminal import analyze, check
from ftx.report.terminal.overview import tables
from tests.support import close, tree
from tests.support.end_states import two_trees
from tests.support.rule_plants import FREQUENCY, sequences
from tests.support.small_plant import MELT, PLANT


@pytest.fixture
def plant(tmp_path):
    (path := tmp_path / "plant.xml").write_text(PLANT)
    return path


def one_tree(text, p, rows, frequency=1.0):
    """Each row is written as its failed tops, and its succeeded ones after a slash."""
    made = tuple(
        Row(Element(f"S{n}"), tuple(Top(x.lstrip("/"), x[0] != "/") for x in row.split()))
        for n, row in enumerate(rows)
    )
    start = InitiatingEvent("I", frequency=frequency)
    return with_tables(tree(text, p), [Table(start, Element("T"), made)])


def ladder(count):
    """Sequence n is the failure of system n after the success of those before it."""
    text = "; ".join(f"G{n} = e{n} | e{n}" for n in range(count))
    rows = [" ".join([*(f"/G{k}" for k in range(n)), f"G{n}"]) for n in range(count)]
    return one_tree(text, {f"e{n}": 0.01 / 3**n for n in range(count)}, rows)


def test_the_sets_of_a_total_are_minimal_across_its_sequences(plant):
    (result,) = ftx.cutsets(plant, tops="Melt").results
    assert [(s.events, s.case, s.frequency) for s in result.sets] == [
        (("pump",), "CD-late", close(0.6)),
        (("bus",), "CD-early", close(0.04)),
    ]
    assert (result.kind, result.cut_sets.count) == ("total", 2)
    assert result.cut_sets.mcub == close(2 * MELT)
    primes = ftx.cutsets(plant, tops="Melt", prime_implicants=True).results[0].sets
    assert [(s.events, s.negated) for s in primes] == [(("pump",), ()), (("bus",), ())]


def test_a_total_is_judged_by_the_sum_of_its_sequences(plant):
    found = ftx.check(plant, tops="Melt", sets=5)
    (result,) = found.results
    summed = 2 * (0.3 + 1 - 0.98 * (1 - 0.12))
    assert (result.conventional, result.verdict, found.status) == (close(summed), "over", 1)
    assert (result.retained.count, result.merged.count, len(result.sets)) == (3, 2, 2)
    assert sum(result.error[1:]) == close(summed / (2 * MELT) - 1)
    assert {t.name: t.verdict for t in found.totals} == {
        "late": "over",
        "early": "pass",
        "Melt": "over",
    }
    assert ftx.check(plant, tops="Melt", tolerance=0.4).status == 0  # although CD-late is 70% over


def test_equal_factors_do_not_merge_the_sets_of_their_paths(plant):
    half = '<collect-expression><float value="0.5"/></collect-expression>'
    text = PLANT.replace('<collect-formula><not><gate name="bleed"/></not></collect-formula>', half)
    plant.write_text(text.replace('<collect-formula><gate name="bleed"/></collect-formula>', half))
    (result,) = ftx.cutsets(plant, tops="Melt").results
    assert (result.cut_sets.count, result.cut_sets.mcub) == (4, close(2 * MELT))


@pytest.mark.parametrize("seed", range(200, 240))
def test_a_total_after_rules_meets_its_definition(seed):
    model, expected = sequences(seed)
    cutoff = (1e-9, 0.0037, 0.031)[seed % 3]
    merged = set()
    for start in ("I1", "I2"):
        sets = {s for x in expected.values() if x.initiator == start for s in x.retained(cutoff)}
        merged |= {(start, s) for s in sets if not any(other < s for other in sets)}

    def listed(sets):
        return {
            (
                expected[s.case].initiator,
                frozenset([*s.events, *(f"/{x}" for x in s.negated or ())]),
            )
            for s in sets
        }

    def conventional(least):
        each = (1 - math.prod(1 - x.value(s) for s in x.retained(least)) for x in expected.values())
        return pytest.approx(FREQUENCY * sum(each), rel=1e-9, abs=1e-15)

    (gathered,) = ftx.cutsets(model, tops="all", cutoff=cutoff, limit=None).results
    assert listed(gathered.sets) == merged and gathered.retained.count == len(merged)
    (result,) = ftx.check(model, tops="all", cutoff=cutoff, sets=10_000, sweep=True).results
    assert result.conventional == conventional(cutoff)
    if result.value is not None:
        assert listed(result.sets) == merged
        for point in result.sweep.cutoffs:
            assert point.conventional == conventional(point.cutoff * (1 - 1e-12))


def test_only_what_is_significant_is_judged():
    model = ladder(8)  # the cut-off loses the last two sequences, 0.1% of the total
    assert ftx.check(model, cutoff=2e-5).status == 1
    found = ftx.check(model, cutoff=2e-5, significant=0.01)
    assert found.status == 0
    assert [r.name for r in found.results if r.judged] == ["S0", "S1", "S2", "S3"]
    assert all(total.judged for total in found.totals)
    assert ftx.check(model, cutoff=2e-5, significant=1e-4).status == 1
    lost = ftx.check(model, cutoff=2e-3, significant=0.5)  # S0 passes, but the total is 11% low
    assert [each.verdict for each in lost.judged] == ["pass", "under", "under"]


def test_a_plateau_passes_the_test_of_convergence_and_misleads():
    many = " | ".join(f"x{n}" for n in range(300))
    p = {"a": 2e-3, "b": 2e-4, "c": 2e-5} | {f"x{n}": 2e-6 for n in range(300)}
    sweep = ftx.check(tree(f"top = a | b | c | {many}", p), sweep=True).results[0].sweep
    assert [point.change for point in sweep.cutoffs[2:4]] == close([0.1, 0.00909], 1e-2)
    assert sweep.convergence[::3] == (1e-5, "under") and sweep.convergence.misleading
    sound = ftx.check(tree("top = a | b", p), sweep=True).results[0].sweep.convergence
    assert (sound.cutoff, sound.change, sound.misleading) == (1e-5, 0, False)


@pytest.mark.parametrize(("run", "report"), [(ftx.check, check), (ftx.analyze, analyze)])
def test_many_sequences_fit_on_one_screen_that_opens_with_the_total(run, report):
    found = run(ladder(40), importance=True)
    total = 1 - math.prod(1 - 0.01 / 3**n for n in range(40))
    first = list(report.lines(found._replace(leading=None), False))
    assert first[0] == "All sequences (40 sequences; the probability is given I)"
    assert f"{total:.6e}" in first[1]
    assert len(first) < 40 and not any("S39" in line for line in first)
    assert any(line.startswith("Not shown: 3") for line in first)
    assert any("S39" in line for line in report.lines(found, True))
    (lead,) = found.leading
    assert {row.event: row.raw for row in lead.importance}["e0"] == close(1 / total)
    assert all(result.kind != "total" for result in found.results)


def test_the_commands_take_totals(cli, plant):
    status, out, _ = cli("check", plant, "--total", "CDF=CD-*", "--significant", "1%", "--json")
    found = json.loads(out)
    assert (status, found["results"][0]["name"], found["significant"]) == (1, "CDF", 0.01)
    assert found["totals"][0]["members"] == ["Trip/CD-late", "Trip/CD-early"]
    assert "[CD-late] pump" in cli("cutsets", plant, "--total", "CDF=CD-*", "--top", "CDF")[1]


def test_the_first_screen_says_what_the_hidden_failures_are_worth():
    found = ftx.check(ladder(40), cutoff=1e-9)  # it keeps the sets of S0 to S14
    line = next(x for x in check.lines(found, False) if x.startswith("UNDER among those"))
    assert "25 sequences" in line and line.endswith("most in I/S15.")


def test_the_first_screen_does_not_pass_off_a_bound_as_an_initiator_s_share():
    found = ftx.analyze(two_trees(), totals={"CDF": "CD*"})
    late = next(result for result in found.results if result.name == "Late")
    loose = replace(
        late, exact=False, probability=None, frequency=None, frequency_bounds=(0.1, 0.3)
    )
    results = [loose if result is late else result for result in found.results]
    lines = list(tables(overview(results, None, found.totals)))
    assert any(line.split()[:2] == ["Leak", "≥1.5960e-01"] for line in lines)  # 0.1 + 2 × 0.0298
    assert not any("all sequences all" in line for line in lines)


def test_a_total_that_is_only_bounded_by_its_sum_says_so_in_its_own_row(tmp_path):
    (rules := tmp_path / "rules.txt").write_text("if a * b then\n  DeleteRoot;\nendif\n")
    model = one_tree("A = a | b; B = b | c", 0.1, ["A", "B"])
    found = ftx.analyze(model, tops="all", rules=rules)
    assert found.results[0].overlap == (close(0.38), False)
    assert "an upper bound" in list(analyze.lines(found))[1]
