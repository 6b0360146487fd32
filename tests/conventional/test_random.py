"""The generator against truth tables."""

import random
from dataclasses import replace

import pytest

from ftx.conventional.solve import ModuleGenerator
from tests.conventional.helpers import cut_sets
from tests.support import brute_cut_sets, random_model, set_probability, tree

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


def modular_tree(rng, negations):
    """Nested modules, each used several times and in either polarity. Never true at rest."""
    pool = [f"e{i}" for i in range(9)]
    p = {name: rng.choice([0.5, 0.1, 0.1, 0.01, 1.0]) for name in pool}
    lines = []

    def formula(names, depth):
        sign = "~" if rng.random() < negations else ""
        if not depth:
            return sign + rng.choice(names)
        args = [formula(names, rng.randrange(depth)) for _ in range(rng.randint(2, 4))]
        op = rng.choice("&&||v^" if negations else "&&||v")
        if op == "v":
            return f"{sign}atleast(2, {', '.join(args)})"
        return f"{sign}({op.join(args)})"

    for i in range(rng.randint(0, 3)):
        names = [pool.pop(rng.randrange(len(pool))) for _ in range(rng.randint(2, 3))]
        lines.append(f"M{i} = {formula(names, 2)}")
        pool.append(f"M{i}")
    lines.append(f"G = {formula(pool, 3)}; H = {formula(pool, 3)}")
    lines.append(f"Top = G & {'~' if negations else ''}H & ({' | '.join(list(p)[::2])})")
    return tree("\n".join(lines), p)


@pytest.mark.parametrize("negations", [0, 0.25])
@pytest.mark.parametrize("early", [True, False])
def test_nested_modules(negations, early, monkeypatch):
    if early:  # families this small are seldom settled before the top, as large ones are
        thin = ModuleGenerator._thin
        monkeypatch.setattr(
            ModuleGenerator, "_thin", lambda self, sets: thin(self, self._settle(sets))
        )
    for seed in range(25):
        rng = random.Random(2 * seed + early)
        check(modular_tree(rng, negations), "Top", rng)
