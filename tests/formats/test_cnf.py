"""Weighted CNF, counted by a small solver that shares nothing with the writer."""

import json
import math
from dataclasses import replace
from fractions import Fraction

import pytest

import ftx
from ftx.core.errors import LossError
from ftx.model.elements import BasicEvent, Gate, HouseEvent
from ftx.model.formula import Connective, Ref
from ftx.model.model import Model
from tests.support import brute_probability, close, random_model, states, tree, true_states


class Cnf:
    def __init__(self, model, folder):
        ftx.write(model, folder / "out.cnf")
        self.names, self.weights, self.clauses = {}, {}, []
        for line in (folder / "out.cnf").read_text("ascii").splitlines():
            match line.split():
                case ["c", "t", kind]:
                    self.kind = kind
                case ["p", "cnf", size, count]:
                    self.size, expected = int(size), int(count)
                case ["c", "p", "weight", literal, weight, "0"]:
                    self.weights[int(literal)] = Fraction(weight)
                case ["c", "event" | "initiator", number, *_]:
                    self.names[json.loads(line.split(" ", 3)[3])] = int(number)
                case ["c", "gate" | "house" | "top", *_]:
                    pass
                case other:
                    assert other[-1] == "0"
                    self.clauses.append({int(word) for word in other[:-1]})
        assert len(self.clauses) == expected

    def models(self, chosen=frozenset(), clauses=None):
        """Every satisfying assignment: both values of each variable are tried, in order."""
        clauses = self.clauses if clauses is None else clauses
        if not all(clauses):
            return
        if len(chosen) == self.size:
            assert not clauses
            yield chosen
            return
        for x in (len(chosen) + 1, -len(chosen) - 1):
            yield from self.models(chosen | {x}, [c - {-x} for c in clauses if x not in c])

    def count(self):
        return float(sum(math.prod(self.weights[x] for x in each) for each in self.models()))


@pytest.mark.parametrize("seed", range(60))
def test_one_model_for_each_true_state(seed, tmp_path):
    model = random_model(seed, events=6, gates=6)
    cnf = Cnf(model, tmp_path)
    found = [frozenset(n for n, x in cnf.names.items() if x in each) for each in cnf.models()]
    assert len(found) == len(set(found))
    every = states(event.name for event in model.basic_events)
    assert [s for s in every if s.intersection(cnf.names) in found] == true_states(model, "top")
    assert (cnf.kind, cnf.count()) == ("wmc", close(brute_probability(model, "top")))


def test_a_vote_is_polynomial(tmp_path):
    model = tree(f"top = atleast(20, {', '.join(f'e{i}' for i in range(40))})")
    assert len(Cnf(model, tmp_path).clauses) <= 6 * 20 * 21 + 1


@pytest.mark.parametrize(("state", "expected"), [(False, 0.0), (True, 0.01)])
def test_a_gate_that_a_house_event_cuts_off_is_not_the_top(state, expected, tmp_path):
    model = tree("g = a & b; top = g & h")
    houses = (HouseEvent("h", state),)
    top = Gate("top", Connective("and", (Ref("g"), Ref("h"))))
    model = Model(gates=(model.gates[0], top), basic_events=model.basic_events[:2])
    assert Cnf(replace(model, house_events=houses), tmp_path).count() == close(expected)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("i & a | j & (a | b)", 2.5 * 0.1 + 0.5 * 0.28),
        ("a | i & ~i", 2.5 * 0.1),
        ("a & 1 | j & 0", 0.5 * 0.1),
    ],
)
def test_initiators_give_a_frequency(formula, expected, tmp_path):
    model = tree(f"top = {formula}", p={"i": 2.5, "j": 0.5, "a": 0.1, "b": 0.2})
    events = tuple(replace(e, initiator=e.name in "ij") for e in model.basic_events)
    assert Cnf(replace(model, basic_events=events), tmp_path).count() == close(expected)


def test_names_stay_on_their_line_and_weights_keep_their_digits(tmp_path):
    name = 'é "x"\n1 0'
    model = Model(gates=(Gate("top", Ref(name)),), basic_events=(BasicEvent(name, 1e-40),))
    cnf = Cnf(model, tmp_path)
    assert cnf.names == {name: 1}
    assert (cnf.weights[1], cnf.weights[-1]) == (Fraction("1e-40"), 1 - Fraction("1e-40"))


def test_weights_are_for_all_events_or_none(tmp_path):
    cnf = Cnf(tree("top = a | b", p=None), tmp_path)
    assert (cnf.kind, cnf.weights, len(list(cnf.models()))) == ("mc", {}, 3)
    with pytest.raises(LossError, match="none for b"):
        Cnf(tree("top = a | b", p={"a": 0.1, "b": None}), tmp_path)
