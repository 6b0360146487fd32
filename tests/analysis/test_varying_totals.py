"""Trials, curves and means of totals, against closed forms."""

import math
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest

import ftx
from ftx.analysis.batch.latin import Stratified
from ftx.core.errors import UsageError
from ftx.exact.rules import solver
from ftx.model.elements import Parameter
from ftx.model.expression import MISSION_TIME, Operation, ParameterRef
from tests.support import close
from tests.support.rule_plants import rare_sequences
from tests.support.two_trees import two_trees

UNIFORM = Operation("uniform-deviate", (0, 0.5))
MEAN, SQUARE = 0.25, 0.25 / 3


def sampled(model, sampling, trials=20_000):
    return ftx.analyze(model, tops="Damage", trials=trials, sampling=sampling).results[0]


@pytest.mark.parametrize("sampling", ["random", "lhs"])
@pytest.mark.parametrize("shared", [False, True])
def test_the_mean_of_a_total_and_what_correlation_adds(sampling, shared):
    model = two_trees(ParameterRef("p") if shared else UNIFORM)
    found = sampled(replace(model, parameters=(Parameter("p", UNIFORM),) * shared), sampling)
    point, both = 2 * MEAN + 3 * MEAN**2, SQUARE if shared else MEAN**2
    spread = found.uncertainty
    assert spread.point_value == found.frequency == close(point)
    assert abs(spread.mean - (2 * MEAN + 3 * both)) < 4 * spread.standard_error < 0.02
    assert spread.mean_shift == close(spread.mean / point - 1)
    shift = 3 * (both - MEAN**2) / point
    assert abs(spread.correlation_shift - shift) <= 4 * spread.correlation_shift_error < 0.005
    assert bool(spread.correlation_shift) == bool(shift)


def test_all_sequences_share_the_draws_of_a_trial():
    model = replace(two_trees(ParameterRef("p")), parameters=(Parameter("p", UNIFORM),))
    found = sampled(model, "lhs", 2_000).uncertainty
    draws = np.linspace(0, 0.5, 101)
    assert found.percentiles == pytest.approx(2 * draws + 3 * draws**2, abs=2e-3)


def test_an_initiator_that_shares_a_parameter_is_correlated_too():
    model = two_trees(ParameterRef("p"), ParameterRef("p"), 0.0)
    found = sampled(replace(model, parameters=(Parameter("p", UNIFORM),)), "lhs").uncertainty
    assert (found.mean, found.correlation_shift) == close((SQUARE, 1 / 3), 1e-3)


def test_a_latin_hypercube_has_one_draw_in_each_stratum():
    source, count = Stratified(np.random.default_rng(1)), 500
    normal = [NormalDist().cdf(x) for x in source.standard_normal(count)]
    for levels in (source.random(count), np.array(normal)):
        assert sorted((levels * count).astype(int)) == list(range(count))
    middles = (np.arange(count) + 0.5) / count
    for levels in (-np.expm1(-source.standard_gamma(1, count)), source.beta(2, 1, count) ** 2):
        assert abs(np.sort(levels) - middles).max() < 0.012
        assert abs(np.corrcoef(levels, middles)[0, 1]) < 0.2


@pytest.mark.parametrize("options", [{"sampling": "lhs"}, {"sampling": "sobol", "trials": 9}])
def test_sampling_is_checked(options):
    with pytest.raises(UsageError, match="sampling"):
        ftx.analyze(two_trees(UNIFORM), **options)


def ageing():
    return replace(two_trees(Operation("exponential", (0.01, MISSION_TIME))), mission_time=100.0)


ONCE = math.exp(-1)
TWICE = 1 - 2 * (1 - math.exp(-1)) + (1 - math.exp(-2)) / 2


def test_the_curve_of_a_total():
    curve = ftx.analyze(ageing(), tops="Damage", points=5).results[0].curve
    failed = [-math.expm1(-0.01 * point.time) for point in curve.points]
    assert [x.frequency for x in curve.points] == close([2 * q + 3 * q * q for q in failed])
    assert curve.mean_frequency == close(2 * ONCE + 3 * TWICE)
    assert {curve.mean_unavailability, *(x.unavailability for x in curve.points)} == {None}


def test_the_curve_of_one_initiator_has_its_conditional_probability():
    curve = ftx.analyze(ageing(), tops="Fire", points=5).results[0].curve
    assert (curve.mean_unavailability, curve.mean_frequency) == close((1, 2))


def test_the_mean_of_a_total_over_the_mission():
    found = ftx.analyze(ageing(), tops="Damage", average=True).results[0]
    assert found.frequency == close(2 * ONCE + 3 * TWICE)


def test_the_command_prints_and_serialises_all_of_it(tmp_path, cli):
    path = tmp_path / "plant.json"
    law = Operation("exponential", (ParameterRef("p"), MISSION_TIME))
    model = replace(two_trees(law), parameters=(Parameter("p", UNIFORM),), mission_time=2.0)
    ftx.write(model, path)
    args = ("analyze", path, "--top", "Damage", "--trials", "200", "--sampling", "lhs", "--curve")
    assert "correlation by shared parameters" in cli(*args).out
    assert cli(*args, "--json").json["results"][0]["uncertainty"]["sampling"] == "lhs"


def test_check_samples_what_analyze_does(tmp_path, cli):
    path, page = tmp_path / "plant.json", tmp_path / "page.html"
    ftx.write(replace(two_trees(ParameterRef("p")), parameters=(Parameter("p", UNIFORM),)), path)
    args = (path, "--top", "Damage", "--top", "Both", "--trials", "200", "--seed", "3")
    checked, analyzed = (cli(x, *args, "--json").json["results"] for x in ("check", "analyze"))
    for first, second in zip(checked, analyzed, strict=True):
        assert first["uncertainty"]["percentiles"] == close(second["uncertainty"]["percentiles"])
    assert "Damage in 200 trials" in cli("check", *args, "--html", page).out
    assert "Distribution of the frequency" in page.read_text("utf-8")


@pytest.mark.parametrize("seed", range(125, 131))
def test_sequences_without_trials_are_named(seed, monkeypatch):
    monkeypatch.setattr(solver, "_SPARE_SHARE", 10**12)
    model, _ = rare_sequences(seed, monkeypatch)
    first, *others = model.basic_events
    spread = Operation("uniform-deviate", (0, min(1, 2 * first.expression)))
    model = replace(model, basic_events=(replace(first, expression=spread), *others))
    found = ftx.analyze(model, trials=10)
    said = " ".join(d.message for d in found.diagnostics if d.code == "negligible-sequences")
    for result in found.results:
        assert (result.value is None) == (result.kind == "sequence" and result.name in said)
