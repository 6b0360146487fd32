"""The probabilities that the page writes beside gates."""

import random
from dataclasses import replace

import pytest

from ftx.analysis.gate_values import gate_values
from ftx.model.elements import BasicEvent, Gate
from ftx.model.formula import Connective, Ref
from tests.support import brute_probability, close, hard_model, random_model, tree


@pytest.mark.parametrize("seed", range(40))
def test_every_gate_agrees_with_brute_force_under_flags(seed):
    model, rng = random_model(seed), random.Random(seed)
    names = [gate.name for gate in model.gates]
    flags = {name: rng.random() < 0.5 for name in rng.sample(sorted(model.events), seed % 3)}
    flagged = replace(
        model,
        gates=(
            *(gate for gate in model.gates if gate.name not in flags),
            *(Gate(name, value) for name, value in flags.items()),
        ),
        basic_events=tuple(each for each in model.basic_events if each.name not in flags),
        house_events=tuple(each for each in model.house_events if each.name not in flags),
    )
    expected = {name: close(brute_probability(flagged, name)) for name in names}
    assert gate_values(model, rng.sample(names, len(names)), flags) == expected


@pytest.mark.parametrize("event", [BasicEvent("c"), BasicEvent("c", 0.5, initiator=True)])
def test_a_gate_over_an_initiator_or_missing_data_has_no_value(event):
    model = tree("Top = Known | Other; Known = a & b; Other = a & c")
    model = replace(model, basic_events=(*model.basic_events[:2], event))
    assert gate_values(model, ["Top", "Known", "Other"], {}) == {"Known": close(0.01)}


def test_a_hard_gate_has_no_value_and_keeps_back_no_gate_under_it():
    model = hard_model()
    pair = Gate("pair", Connective("and", (Ref("x0"), Ref("x1"))))
    above = Gate("above", Connective("or", (Ref("top"), Ref("pair"))))
    model = replace(model, gates=(*model.gates, pair, above))
    found = gate_values(model, ["above", "top", "pair"], {}, 100_000)
    assert found == {"pair": close(model.events["x0"].expression * model.events["x1"].expression)}
