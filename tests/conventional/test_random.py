"""The generator against truth tables."""

import random
from dataclasses import replace

import pytest

from ftx.conventional import modules
from tests.conventional.helpers import cut_sets, modular_tree
from tests.support import brute_cut_sets, random_model, set_probability

TIE = 1 - 1e-12


def check(model, top, rng):
    expected = brute_cut_sets(model, top)
    values = sorted({set_probability(model, names) for names in expected})
    ties = rng.sample(values, min(2, len(values)))
    for cutoff in [0, 1e-3, 0.05, *(p * TIE for p in ties), *(p / TIE for p in ties)]:
        for order in [None, rng.randint(0, 4)]:
            assert cut_sets(model, top, cutoff, order) == {
                names
                for names in expected
                if set_probability(model, names) >= cutoff
                and (order is None or len(names) <= order)
            }, (cutoff, order)


@pytest.mark.parametrize("coherent", [True, False])
def test_random_models(coherent):
    for seed in range(250):
        rng = random.Random(seed)
        model = random_model(seed, coherent)
        if seed % 3 == 0:
            events = [
                replace(e, expression=rng.choice([0.0, 1.0, 0.1, 0.1])) for e in model.basic_events
            ]
            model = replace(model, basic_events=tuple(events))
        check(model, "top", rng)


@pytest.mark.parametrize("negations", [0, 0.25])
@pytest.mark.parametrize("small", [3, 100])
def test_nested_modules(negations, small, monkeypatch):
    monkeypatch.setattr(modules, "_SMALL", small)
    for seed in range(small, small + 25):
        rng = random.Random(seed)
        check(modular_tree(rng, negations), "Top", rng)
