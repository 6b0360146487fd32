"""Monte Carlo over deviates."""

import math
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import pytest

import ftx
from benchmarks.models import with_lognormals
from ftx.model.elements import Parameter
from ftx.model.expression import Operation, ParameterRef
from tests.support import brute_probability, close, random_model, tree

N = 40_000
SIGMA = math.log(3) / 1.6448536269514722


def op(name, *args):
    return Operation(name, args)


LOGNORMAL = op("lognormal-deviate", 1e-3, 3, 0.95)
UNIT = op("uniform-deviate", 0, 1)
XML_UNIT = '<uniform-deviate><float value="0"/><float value="1"/></uniform-deviate>'


def sampled(model, **options):
    return ftx.analyze(model, trials=N, **options).results[0].uncertainty


def near(found, mean):
    return abs(found.mean - mean) < 4 * found.standard_error < 0.1 * mean


def test_a_shared_parameter_is_drawn_once():
    model = replace(tree("Top = a & b", ParameterRef("p")), parameters=(Parameter("p", LOGNORMAL),))
    found = sampled(model)
    assert near(found, 1e-6 * math.exp(SIGMA**2))
    median = 1e-6 * math.exp(-(SIGMA**2))
    assert (found.p05, found.p50, found.p95) == close((median / 9, median, median * 9), 0.05)
    assert found.error_factor == close(9, 0.05)
    assert near(sampled(tree("Top = a & b", LOGNORMAL)), 1e-6)


@pytest.mark.parametrize(
    ("deviate", "mean", "variance"),
    [
        (op("uniform-deviate", 0.1, 0.4), 0.25, 0.09 / 12),
        (op("normal-deviate", 0.5, 0.05), 0.5, 0.0025),
        (op("lognormal-deviate", -5, 0.2), math.exp(-4.98), math.expm1(0.04) * math.exp(-9.96)),
        (op("gamma-deviate", 4, 0.01), 0.04, 4e-4),
        (op("beta-deviate", 2, 6), 0.25, 12 / 64 / 9),
        (op("histogram", 0, 1, 0.1, 4, 0.5), 0.4, 0.03),
        (op("uniform-deviate", 0, UNIT), 0.25, 7 / 144),
        (op("sqrt", UNIT), 2 / 3, 1 / 18),
        (op("ite", op("gt", UNIT, 0.75), 1, 0), 0.25, 3 / 16),  # whose point value is 0
        (op("exponential", op("gamma-deviate", 1, 0.01), 100), 0.5, 1 / 12),
        (op("sub", 1, op("exp", op("mul", -1e-20, UNIT))), 5e-21, 1e-40 / 12),
    ],
)
def test_moments(deviate, mean, variance):
    found = sampled(tree("Top = a", deviate))
    assert near(found, mean)
    assert found.standard_deviation == close(math.sqrt(variance), 0.03)


@pytest.mark.parametrize("seed", range(25))
def test_deviates_of_no_width_give_the_exact_value(seed):
    model = random_model(seed)
    events = [
        replace(e, expression=op("normal-deviate", e.expression, 0)) if at % 3 != 1 else e
        for at, e in enumerate(model.basic_events)
    ]
    found = ftx.analyze(replace(model, basic_events=tuple(events)), trials=37).results[0]
    values = found.uncertainty[3:9:3] if found.uncertainty else (found.probability,) * 2
    assert values == close((brute_probability(model, "top"),) * 2)


def test_the_seed_alone_decides():
    model = tree("Other = c | b; Top = a & b", LOGNORMAL)
    both = ftx.analyze(model, trials=N, seed=5).results[1].uncertainty
    assert both == sampled(model, tops="Top", seed=5)
    assert both.mean != sampled(model, tops="Top", seed=6).mean


def test_clipping_is_counted():
    found = ftx.analyze(tree("Top = a", op("uniform-deviate", -0.5, 1.5)), trials=N)
    (message,) = [d.message for d in found.diagnostics if d.code == "draws-clipped"]
    assert int(message.split()[0].replace(",", "")) == close(N / 2, 0.02)
    assert (found.results[0].uncertainty.p05, found.results[0].uncertainty.p95) == (0, 1)


def test_a_draw_without_a_value_is_refused_unless_its_branch_is_not_taken():
    root = op("sqrt", ParameterRef("x"))
    x = (Parameter("x", op("uniform-deviate", -0.5, 1)),)
    with pytest.raises(ftx.ModelError, match="a has no valid value in"):
        sampled(replace(tree("Top = a", root), parameters=x))
    guarded = op("ite", op("gt", ParameterRef("x"), 0), root, 0)
    assert near(sampled(replace(tree("Top = a", guarded), parameters=x)), 4 / 9)


def written(tmp_path, body):
    path = tmp_path / "model.xml"
    path.write_text(f"<opsa-mef>{body}</opsa-mef>")
    return path


def test_a_ccf_group_shares_its_draw(tmp_path):
    pair = '<basic-event name="a"/><basic-event name="b"/>'
    body = f"""<define-fault-tree name="F"><define-gate name="Top"><and>{pair}</and></define-gate>
        </define-fault-tree><define-CCF-group name="G" model="beta-factor"><members>{pair}</members>
        <distribution>{XML_UNIT}</distribution><factor><float value="0.2"/></factor>
        </define-CCF-group>"""
    assert near(sampled(written(tmp_path, body)), 0.1 + 0.64 / 3 - 0.128 / 4)


def test_the_initiator_is_drawn_too():
    model = tree(
        "Top = start & a", {"start": op("mul", 8, ParameterRef("p")), "a": ParameterRef("p")}
    )
    events = tuple(replace(e, initiator=e.name == "start") for e in model.basic_events)
    found = sampled(replace(model, basic_events=events, parameters=(Parameter("p", UNIT),)))
    assert found.quantity == "frequency"
    assert near(found, 8 / 3)


def test_a_random_factor_on_a_path_is_refused(tmp_path):
    body = f"""<define-initiating-event name="I" event-tree="E"/><define-event-tree name="E">
        <define-sequence name="S"/><initial-state><collect-expression>{XML_UNIT}
        </collect-expression><sequence name="S"/></initial-state></define-event-tree>"""
    with pytest.raises(ftx.ModelError, match="depends on a deviate"):
        sampled(written(tmp_path, body))


def test_against_scram(corpus, scram, tmp_path, cli):
    path = tmp_path / "model.xml"
    with_lognormals(corpus / "aralia" / "chinese.xml", path)
    words = [scram, "--bdd", "--uncertainty", "1", "--num-trials", str(N), "--seed", "1", path]
    report = ElementTree.fromstring(subprocess.run(words, capture_output=True, check=True).stdout)
    mean, deviation = (
        float(next(report.iter(tag)).get("value")) for tag in ("mean", "standard-deviation")
    )
    found = cli("analyze", path, "--trials", N, "--json").json["results"][0]["uncertainty"]
    assert abs(found["mean"] - mean) < 6 * found["standard_error"]
    assert found["standard_deviation"] == close(deviation, 0.05)
    assert "Error factor" in cli("analyze", path, "--trials", 100).out


def test_no_deviates_and_wrong_usage(cli, tmp_path):
    ftx.write(tree("Top = a | b"), path := tmp_path / "model.xml")
    run = cli("analyze", path, "--trials", 10, "--json")
    assert (run.status, run.json["diagnostics"][-1]["code"]) == (0, "no-deviates")
    assert "uncertainty" not in run.json["results"][0]
    assert cli("analyze", path, "--trials", 0).status == 2
    assert cli("analyze", path, "--seed", 1).status == 2
