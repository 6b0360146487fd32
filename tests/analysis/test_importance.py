"""Importance against published examples, rational brute force and SCRAM."""

import math
import random
import subprocess
from dataclasses import replace
from fractions import Fraction
from xml.etree import ElementTree

import pytest

import ftx
from ftx.analysis.importance import measures
from ftx.analysis.options import SolverOptions
from ftx.analysis.scope import scope_of
from ftx.analysis.study import Study
from ftx.exact.bdd.kernel.gradient import gradient
from ftx.report.terminal import importance as report
from tests.support import brute_cut_sets, close, random_model, states, tree, true_states


def rows_of(model, **options):
    (result,) = ftx.analyze(model, importance=True, **options).results
    return {row.event: row for row in result.importance}


def quotient(part, whole, neutral):
    return float(part / whole) if whole else (math.copysign(math.inf, part) if part else neutral)


def brute(model, name):
    p = {e.name: Fraction(e.expression) for e in model.basic_events}
    true = set(true_states(model, "top"))
    others = states(n for n in p if n != name)
    mass = {s: math.prod(p[n] if n in s else 1 - p[n] for n in p if n != name) for s in others}
    on, off = {s for s in others if s | {name} in true}, {s for s in others if s in true}
    sets = [c - {name} for c in brute_cut_sets(model, "top") if name in c]
    union = p[name] * sum(mass[s] for s in others if any(c <= s for c in sets))
    q1, q0, failure, repair = (sum(map(mass.get, x)) for x in (on, off, on - off, off - on))
    q = p[name] * q1 + (1 - p[name]) * q0
    return {
        "birnbaum": float(q1 - q0),
        "criticality": quotient(q - q0, q, 0),
        "fussell_vesely": quotient(union, q, 0),
        "raw": quotient(q1, q, 1),
        "rrw": quotient(q, q0, 1),
        "structural": (len(on) - len(off)) / len(others),
        "failure": float(failure),
        "repair": float(repair),
    }


def with_extremes(model, seed):
    rng = random.Random(seed)
    probabilities = [0.0, 1.0, 1e-25, 1e-13, 1e-7, 0.3, 0.3, 1 - 2**-40]
    events = tuple(replace(e, expression=rng.choice(probabilities)) for e in model.basic_events)
    return replace(model, basic_events=events)


@pytest.mark.parametrize("coherent", [True, False])
@pytest.mark.parametrize("extreme", [False, True])
def test_every_measure_agrees_with_brute_force(coherent, extreme):
    for seed in range(100):
        model = random_model(seed, coherent)
        model = with_extremes(model, seed) if extreme else model
        rows = rows_of(model)
        for event in model.basic_events:
            expected = brute(model, event.name)
            if event.name not in rows:
                assert expected["failure"] == expected["repair"] == 0
                continue
            found = rows[event.name]._asdict()
            if found["failure"] is None:
                found |= {"failure": found["birnbaum"], "repair": 0}
            if expected["failure"] and expected["repair"]:  # the two effects truly cancel
                slack = 1e-12 * expected["failure"]
                assert found["birnbaum"] == pytest.approx(expected.pop("birnbaum"), 1e-9, slack)
                criticality = expected.pop("criticality")
                assert found["criticality"] == pytest.approx(criticality, 1e-9, 1e-12)
            assert {key: found[key] for key in expected} == close(expected), (seed, event.name)


def test_the_gradient_agrees_with_brute_force():
    for seed in range(40):
        model = random_model(seed)
        study = Study(scope_of(model), SolverOptions())
        slopes = gradient(
            study.solution(study.roots[0]).function(), study.probabilities, study.limits
        )
        for node, variable in study.circuit.variables.items():
            assert slopes[node] == pytest.approx(brute(model, variable.name)["birnbaum"], abs=1e-14)


def test_estimates_and_crossings_agree_with_the_listed_sets():
    crossed = 0
    for seed in range(60):
        model = random_model(seed, coherent=seed % 2)
        p = {e.name: Fraction(e.expression) for e in model.basic_events}
        (result,) = ftx.check(model, cutoff=0.0037, importance=True).results
        kept = [c for c in brute_cut_sets(model, "top") if math.prod(map(p.get, c)) >= 0.0037]
        expected = set()
        for row in result.importance:
            s, s0, s1 = (
                sum(math.prod(x if n == row.event else p[n] for n in c) for c in kept)
                for x in (p[row.event], 0, 1)
            )
            share, raw = quotient(s - s0, s, 0), quotient(s1, s, 1)
            assert row.estimate == close((float(s1 - s0), share, raw, quotient(s, s0, 1)))
            truth = brute(model, row.event)
            for measure, guess, line in (("fussell_vesely", share, 0.005), ("raw", raw, 2)):
                if (round(truth[measure], 10) > line) != (round(guess, 10) > line):
                    expected.add((row.event, measure))
        assert {(c.event, c.measure) for c in result.crossings} == expected
        crossed += len(expected)
    assert crossed > 10


def test_an_event_in_every_cut_set_has_infinite_rrw():
    row = rows_of(tree("top = a & b & c | a & c & d | d & b & a", 0.3))["a"]
    assert (row.rrw, row.criticality) == (math.inf, 1)


def test_digits_survive_beside_much_larger_terms():
    model = tree("top = a & b | b & c | c & d", {"a": 0.1, "b": 0.1, "c": 1e-7, "d": 1e-7})
    (result,) = ftx.check(model, cutoff=0, importance=True).results
    rows = {row.event: row for row in result.importance}
    assert rows["b"].rrw == close(brute(model, "b")["rrw"], 1e-13)
    assert rows["b"].estimate.rrw == close((1e-2 + 1e-8 + 1e-14) / 1e-14, 1e-13)
    nearly_certain = tree("top = " + " | ".join(f"x{i}" for i in range(30)), 0.875)
    assert rows_of(nearly_certain)["x7"].birnbaum == close(0.125**29)


@pytest.mark.parametrize("formula", ["a | a & b", "a | b & False", "a | b & ~b"])
def test_events_without_effect_are_listed(formula):
    assert rows_of(tree(f"top = {formula}", 0.2))["b"][:8] == ("b", 0.2, 0, 0, 0, 1, 1, 0)


def test_reay_2002_section_7_4():
    rows = rows_of(tree("top = c | d & (a | b)", {"a": 0.1, "b": 0.2, "c": 0.3, "d": 0.4}))
    expected = [0.4 * 0.7 * 0.8, 0.4 * 0.7 * 0.9, 1 - 0.4 * 0.28, 0.7 * 0.28]
    assert [rows[name].birnbaum for name in "abcd"] == close(expected)


def test_reay_2002_section_7_7():
    p = [8, 5, 8, 6, 7, 10, 3, 2, 4, 9, 5, 15]
    text = "top = M1 & (M2 | b) | a & M2; M1 = c & (d | e); M2 = l & (g | k | j) | f & i & h"
    rows = rows_of(tree(text, {n: x / 1000 for n, x in zip("abcdefghijkl", p, strict=True)}))
    expected = [2.538e-4, 1.036e-4, 6.804e-5, 4.171e-5, 4.175e-5, 6.480e-8, 1.198e-4, 3.240e-7]
    expected += [1.620e-7, 1.206e-4, 1.201e-4, 1.370e-4]
    assert [rows[name].birnbaum for name in sorted(rows)] == close(expected, 5e-4)


def test_reay_2002_chapter_8():
    """The values of e, m, r and s correct a slip in table 8.11."""
    p = [3, 4.5, 8, 10, 3.5, 2.5, 15, 12, 9, 4, 7, 15, 5, 8, 6.5, 12, 6]
    text = """top = G2 & (d & i | g & h | b) & (c | d) & ((j | p | q) & k | n)
              G2 = ((r | s) & e | m) & e | a & f | a"""
    rows = rows_of(tree(text, {n: x / 1000 for n, x in zip("abcdefghijkmnpqrs", p, strict=True)}))
    expected = [889, 285, 74.0, 217, 29.0, 0, 3.40, 4.25, 159, 3.71, 9.88, 3.05, 540, 3.72, 3.72]
    expected += [3.04, 3.02]
    assert [1e9 * rows[name].birnbaum for name in sorted(rows)] == close(expected, 4e-3)


def test_remenyte_prescott_2007():
    p = {"a": 0.1, "b": 0.2, "c": 0.3, "d": 0.4}
    rows = rows_of(tree("top = a & c | b & d | ~a & d", p))  # section 3.6.3
    assert [rows[name].birnbaum for name in "abcd"] == close([-0.044, 0.028, 0.092, 0.914])
    rows = rows_of(tree("top = a & b | ~a & c", p))  # section 6.4
    assert [rows[name].failure for name in "abc"] == close([0.14, 0.1, 0.9])
    assert [rows[name].repair for name in "abc"] == close([0.24, 0, 0])
    assert "repair" in report.lines(list(rows.values()))[-2]


def test_banov_2020_table_b0_1():
    p = dict.fromkeys(["E1", "E3", "E4", "E6"], 1e-4) | {"E2": 1e-2, "E8": 1e-2}
    p |= dict.fromkeys(["E5", "E7", "E9", "E10"], 1e-3)
    model = tree("top = E1 | (E2 | E3 | E4 | E5) & (E6 | E7 | E8 | E9 & E10)", p)
    rows = {row.event: row for row in ftx.check(model, importance=True).results[0].importance}
    for name, expected in (
        ("E1", (0.4463, 0.4458, 4463.11, 4458.25)),
        ("E2", (0.4943, 0.4948, 49.94, 49.99)),
    ):
        row = rows[name]
        found = (row.criticality, row.estimate.fussell_vesely, row.raw, row.estimate.raw)
        assert found == close(expected, 2e-4)


def test_measures_add_up_over_a_targets_cases():
    study = Study(scope_of(tree("one = a & b; two = a | c")), SolverOptions())
    cases = [
        target.cases[0]._replace(frequency={"one": 3.0, "two": 0.5}[target.name])
        for target in study.targets
    ]
    found = measures.exact(study, study.targets[0]._replace(cases=tuple(cases)))
    a, b = (next(row for row in found if row.event == name) for name in "ab")
    q = 3 * 0.01 + 0.5 * 0.19
    assert a[2:7] == close((0.75, 0.075 / q, 0.08 / q, 0.8 / q, q / 0.05))
    assert b[2:7] == close((0.3, 0.03 / q, 0.03 / q, 0.395 / q, q / 0.095))


def test_costly_fussell_vesely_waits_to_be_asked_for(monkeypatch):
    monkeypatch.setattr(measures, "_UNASKED_STEPS", 1)
    model = tree("top = atleast(3, a, b, c, d, e, f)", 0.001)
    found = ftx.check(model, importance=True, cutoff=1e-6)
    (result,) = found.results
    assert all(math.isnan(row.fussell_vesely) for row in result.importance)
    assert any("--fussell-vesely" in (d.fix or "") for d in found.diagnostics)
    assert {c.measure for c in result.crossings} == {"criticality", "raw"}
    assert "exact criticality" in "".join(
        report.compared_lines(result.importance, result.crossings)
    )
    asked = rows_of(model, fussell_vesely=True)["a"]
    assert asked.fussell_vesely == close(brute(model, "a")["fussell_vesely"])


def test_reports_fit_100_columns_and_keep_names_whole():
    names = [f"{'pump_' * (i % 15)}{i}_".replace(str(i), f"x{i}") for i in range(30)]
    model = tree(f"top = atleast(2, {', '.join(names)})", 1e-5)
    (result,) = ftx.check(model, importance=True, cutoff=1e-9).results
    rows = result.importance
    for lines in (report.lines(rows), report.compared_lines(rows, result.crossings)):
        assert max(map(len, lines)) <= 100
        assert {row.event for row in rows[:20]} <= set(" ".join(lines).split())
        assert "    and 10 more; --json lists all" in lines


@pytest.mark.parametrize("name", ["chinese", "baobab2"])
def test_scram_agrees(corpus, scram, name):
    path = corpus / "aralia" / f"{name}.xml"
    command = [scram, "--bdd", "--probability", "true", "--importance", "true", path]
    output = subprocess.run(command, capture_output=True, check=True, timeout=60).stdout
    theirs = ElementTree.fromstring(output).findall("results/importance/basic-event")
    rows = rows_of(path)
    assert {event.get("name") for event in theirs} == set(rows)
    for event in theirs:
        row = rows[event.get("name")]
        ours = (row.birnbaum, row.criticality, row.raw, row.rrw, row.probability * row.raw)
        expected = tuple(float(event.get(key)) for key in ("MIF", "CIF", "RAW", "RRW", "DIF"))
        assert ours == close(expected, 1e-5)
