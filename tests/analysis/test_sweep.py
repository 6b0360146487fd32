"""Advice on the cut-off."""

import math

import pytest

import ftx
from tests.support import (
    FIXTURES,
    brute_cut_sets,
    brute_probability,
    close,
    random_model,
    set_probability,
    tree,
)


@pytest.mark.parametrize("seed", range(60))
def test_points_and_the_largest_cutoff_match_brute_force(seed):
    model = random_model(seed, coherent=seed % 3)
    exact = brute_probability(model, "top")
    sets = [(set_probability(model, s), len(s)) for s in brute_cut_sets(model, "top")]

    def mcub(cutoff, order=None):
        kept = [p for p, n in sets if p >= cutoff * (1 - 1e-12) and (order is None or n <= order)]
        return len(kept), -math.expm1(sum(math.log1p(-p) if p < 1 else -math.inf for p in kept))

    sweep = ftx.check(model, sweep=True, tolerance=0.11).results[0].sweep
    for point in sweep.cutoffs + sweep.orders:
        assert (point.count, point.conventional) == close(mcub(point.cutoff, point.max_order))
    if exact:
        passing = [p for p, _ in sets if abs(mcub(p)[1] / exact - 1) <= 0.11]
        assert sweep.largest_cutoff == (close(max(passing), 0.011) if passing else None)
        assert sweep.sound == (abs(mcub(0)[1] / exact - 1) <= 0.11)
        if passing:
            assert ftx.check(model, cutoff=sweep.largest_cutoff, tolerance=0.11).passed


def test_where_no_cutoff_helps_the_cause_is_named():
    sweep = ftx.check(tree("T = a & ~b", 0.5), sweep=True).results[0].sweep
    assert sweep.largest_cutoff is None
    assert "+100.00%, mainly from ignored success logic" in sweep.advice


def test_a_pass_by_cancellation_is_not_advised():
    model = tree("T = a & b | a & c", {"a": 0.1, "b": 0.9, "c": 0.3})
    sweep = ftx.check(model, sweep=True).results[0].sweep
    assert (sweep.largest_cutoff, sweep.sound) == (close(0.09), False)
    assert "happens to cancel" in sweep.advice


def test_the_command(cli):
    assert "largest cut-off that meets" in cli("check", FIXTURES / "cooling.xml", "--sweep").out
    found = cli("check", FIXTURES / "plant.xml", "--sweep", "--json").json["results"]
    assert all(result["sweep"]["sound"] for result in found)
