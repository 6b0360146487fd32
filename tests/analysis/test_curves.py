"""Unavailability over time, failure intensity and their integrals."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

import ftx
from ftx.model.expression import MISSION_TIME as T
from ftx.model.expression import Operation
from ftx.model.stochastic.evaluate import Evaluator
from tests.support import close, holds, random_model, states, tree
from tests.support.examples import REAY_E, REAY_E_Q, REAY_F, REAY_F_Q

E_W = "3.92 2.88 19.4 .99 46.7 7.23 11 .83 16.5 42 .558 2.15"
F_W = "194 .99 2.15 13.7 3.92 .85 2.44 .64 2.27 3.92 62.2 8.76 4.86 112 .99 35.3 7.86"


def op(name, *args):
    return Operation(name, args)


def steady(q, w):
    """An event that has this unavailability and this intensity at all times."""
    return op("GLM", q, w / (1 - q), w / q, T)


def curve(text, data, end=1000.0, **options):
    return ftx.analyze(tree(text, data), curve=True, mission_time=end, **options).results[0].curve


@pytest.mark.parametrize(
    ("text", "q", "w", "expected", "digits"),
    [(REAY_E, REAY_E_Q, E_W, 1.135e-8, 5e-4), (REAY_F, REAY_F_Q, F_W, 1.80e-10, 3e-3)],
)
def test_reay(text, q, w, expected, digits):
    data = {n: steady(q[n], float(x) * 1e-6) for n, x in zip(sorted(q), w.split(), strict=True)}
    found = curve(text, data)
    assert [p.intensity for p in found.points] == close([expected] * 21, digits)
    assert found.expected_failures == close(1000 * found.points[0].intensity)


@pytest.mark.parametrize("engine", ["kernel", "dd"])
def test_remenyte_prescott_counts_repairs(engine):
    data = {"a": steady(0.1, 1e-3), "b": steady(0.2, 2e-4), "c": steady(0.3, 5e-5)}
    found = curve("Top = a & b | ~a & c", data, engine=engine)
    parts = {"a": (0.14 + 0.24) * 1e-3, "b": 0.1 * 2e-4, "c": 0.9 * 5e-5}
    assert found.mean_unavailability == close(0.29)
    assert found.points[-1].intensity == close(sum(parts.values()))
    assert {s.event: s.expected_failures / 1000 for s in found.barlow_proschan} == close(parts)


@pytest.mark.parametrize("seed", range(30))
def test_intensity_is_the_flow_into_failed_states(seed):
    rng, model = random.Random(seed), random_model(seed, coherent=seed % 3 == 0, events=5)
    rates = {e.name: (rng.random(), rng.choice([0, 3 * rng.random()])) for e in model.basic_events}
    events = [replace(e, expression=op("GLM", 0, *rates[e.name], T)) for e in model.basic_events]
    model = replace(model, basic_events=tuple(events))
    found = ftx.analyze(model, points=2, mission_time=2).results[0].curve
    x, weights = np.polynomial.legendre.leggauss(40)
    times = np.append(x + 1, 2)
    p = {n: a / (a + b) * -np.expm1(-(a + b) * times) for n, (a, b) in rates.items()}
    down, flows = 0 * times, {name: np.zeros(len(times)) for name in rates}
    for state in states(rates):
        chance = math.prod(p[n] if n in state else 1 - p[n] for n in p)
        if holds(model, "top", state):
            down += chance
            continue
        for name in rates:
            flows[name] += chance * rates[name][name in state] * holds(model, "top", state ^ {name})
    assert found.points[-1].unavailability == close(down[-1])
    assert found.points[-1].intensity == pytest.approx(sum(flows.values())[-1], abs=1e-13)
    assert found.mean_unavailability == close(down[:-1] @ weights / 2)
    shares = dict.fromkeys(rates, 0) | {s.event: s.expected_failures for s in found.barlow_proschan}
    assert shares == pytest.approx({n: f[:-1] @ weights for n, f in flows.items()}, abs=1e-10)


@pytest.mark.parametrize("points", [2, 11, 50])
def test_saw_teeth_whatever_the_points(points):
    found = curve("Top = a", {"a": op("periodic-test", 1e-3, 10, 10, T)}, points=points)
    assert len(found.points) == points
    assert found.expected_failures == close(100 * -math.expm1(-0.01))
    assert found.mean_unavailability == close(1 + math.expm1(-0.01) / 0.01)


def test_a_brief_transient_is_seen():
    found = curve("Top = a", {"a": op("GLM", 0.5, 1e-6, 10, T)}, 1e5)
    total = 10 + 1e-6
    mean = 1e-6 / total + (0.5 - 1e-6 / total) / total / 1e5
    assert found.mean_unavailability == close(mean)


@pytest.mark.parametrize(
    "law",
    [
        op("exponential", 1e-3, T),
        op("Weibull", 900, 0.3, 0, T),
        op("Weibull", 900, 0.5, 123, T),
        op("Weibull", 900, 4, 123, T),
        op("sub", 1, op("exp", op("mul", -1e-15, T))),
        op("ite", op("gt", T, 333), 0.25, 0),
    ],
)
def test_without_repair_expected_failures_are_the_unreliability(law):
    found = curve("Top = a & b | a & c", {"a": law, "b": op("exponential", 2e-3, T), "c": law})
    if law.op == "Weibull":
        assert found.points[-1].intensity > 0
    assert found.expected_failures == close(found.points[-1].unavailability, 1e-7)


def test_barlow_proschan_of_a_series_is_the_share_of_the_rate():
    found = curve("Top = a | b", {"a": op("exponential", 1e-3, T), "b": op("exponential", 3e-3, T)})
    assert {s.event: s.importance for s in found.barlow_proschan} == close({"a": 0.25, "b": 0.75})


def test_any_rising_expression_has_its_derivative():
    found = curve("Top = a", {"a": op("pow", op("div", T, 1000), 3)}, points=3)
    assert [p.intensity for p in found.points[1:]] == close([7.5e-4, 3e-3], 1e-8)
    assert found.mean_unavailability == close(0.25)  # although certain at the mission time


@pytest.mark.parametrize(
    "args",
    [
        (1e-3, 100, 50),
        (1e-3, 0.1, 100, 50),
        (1e-3, 5e-3, 0.1, 100, 50, 0, 25, True, 0.9, 0.1),
        (1e-3, 5e-3, 1e-3, 100, 0, 0.02, 25, False, 0.9, 0.1),
    ],
)
def test_tested_events_follow_their_point_values(args):
    model = tree("Top = a", op("periodic-test", *args, T))
    found = ftx.analyze(model, points=81, mission_time=1000).results[0].curve
    law = model.events["a"].expression
    expected = [Evaluator(model, point.time).value(law) for point in found.points]
    assert [point.unavailability for point in found.points] == close(expected)


def test_intensity_in_a_test_is_at_its_own_rate():
    law = op("periodic-test", 1e-3, 5e-3, 0.1, 100, 50, 0, 25, True, 1, 0, T)
    found = curve("Top = a", {"a": law}, 60)
    assert found.points[-1].intensity == close(5e-3 * math.exp(-0.1))
    assert found.expected_failures == close(-math.expm1(-0.1))


@pytest.mark.parametrize(
    ("text", "law"),
    [
        ("Top = odd", op("exp", op("mul", -1e-3, T))),
        ("Top = odd", op("add", 0.1, op("GLM", 0, 1e-3, 0.1, T))),
        ("Top = odd", op("periodic-test", 1e-3, 0, 0.1, 100, 50, 0, 2, False, 1, 0, T)),
        ("Top = ~odd", op("periodic-test", 1e-3, 100, 50, T)),
    ],
)
def test_an_event_without_an_intensity_is_named(text, law):
    found = ftx.analyze(tree(text, law), curve=True)
    assert found.results[0].curve.expected_failures is None
    assert found.results[0].curve.mean_unavailability > 0
    assert any(d.code == "no-intensity" and "odd" in d.message for d in found.diagnostics)


def test_a_mission_of_no_time():
    found = curve("Top = a", {"a": op("GLM", 0.1, 1e-3, 0.1, T)}, 0.0)
    assert (found.mean_unavailability, found.expected_failures) == (close(0.1), 0)


def test_a_value_out_of_range_on_the_way_is_refused():
    with pytest.raises(ftx.ModelError, match="a has no valid value at 0 h"):
        curve("Top = a", {"a": op("sub", 1.5, op("div", T, 1000))})


def test_command(cli, tmp_path):
    path = tmp_path / "model.xml"
    ftx.write(tree("Top = a & b", {"a": op("Weibull", 1e4, 0.5, 0, T), "b": 0.1}), path)
    points = cli("analyze", path, "--points", 3, "--json").json["results"][0]["curve"]["points"]
    assert [point["time"] for point in points] == [0, 4380, 8760]
    assert points[0]["intensity"] == "inf"
    run = cli("analyze", path, "--curve")
    assert "Barlow-Proschan" in run.out
    assert "constant-events" in run.err
    assert cli("analyze", path, "--points", 1).status == 2
