"""Lowering to formats that hold less, for any mix of features."""

import math
import random
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ftx
from ftx.conversion.lowering.pipeline import lower
from ftx.core.errors import LossError
from ftx.formats import reading
from ftx.formats.features import CONNECTIVES, DATA, EVERYTHING, SHAPES, holding
from ftx.formats.names import NameRule, spellings
from ftx.formats.table import Format
from ftx.model.elements import Attribute, BasicEvent, Container, Gate, Parameter
from ftx.model.expression import MISSION_TIME, Operation, ParameterRef
from ftx.model.formula import Connective, Ref, subformulas
from ftx.model.model import Model
from ftx.model.transform import renamed
from tests.support import random_model, tree, true_states


def target(holds, names=None):
    return Format("small", "Small", "ftx.formats.json", (), None, holds, names)


def features_of(formula):
    if not isinstance(formula, Connective):
        return {"constants" if isinstance(formula, bool) else "pass-through"}
    used = {formula.op}
    for item in subformulas(formula):
        if not isinstance(item, Connective):
            continue
        size = len(item.args)
        inner = [a.args[0] if getattr(a, "op", "") == "not" else a for a in item.args]
        names = [arg.name for arg in inner if isinstance(arg, Ref)]
        tests = {
            item.op: item.op != "not",
            "nesting": any(isinstance(arg, Connective) for arg in inner),
            "negated-arguments": inner != list(item.args),
            "constant-arguments": any(isinstance(arg, bool) for arg in inner),
            "single-argument": size == 1 and item.op != "not",
            "repeated-arguments": len(set(names)) < len(names),
            "trivial-votes": item.op == "atleast" and item.min in (1, size),
            "long-parity": item.op in ("xor", "iff") and size > 2,
        }
        used |= {feature for feature, found in tests.items() if found}
    return used


def with_oddities(model, rng):
    """Some arguments become constants or repeats."""

    def odd(formula):
        if not isinstance(formula, Connective):
            return formula
        choices = [True, False, formula.args[0]]
        args = [rng.choice(choices) if rng.random() < 0.2 else odd(a) for a in formula.args]
        return replace(formula, args=tuple(args))

    return replace(model, gates=tuple(replace(g, formula=odd(g.formula)) for g in model.gates))


@pytest.mark.parametrize("seed", range(200))
def test_lowering_keeps_each_gate_and_uses_only_what_is_held(seed):
    rng = random.Random(seed)
    model = random_model(seed, events=4, gates=4)
    model = with_oddities(model, rng) if seed % 2 else model
    optional = sorted({*CONNECTIVES, *SHAPES, "house-events"})
    holds = holding(
        *(DATA.keys() - {"house-events"}),
        *(feature for feature in optional if rng.random() < 0.3),
        rng.choice(["not", "negated-arguments", "nor", "nand"]),
        rng.choice(["single-argument", "repeated-arguments", "house-events"]),
    )
    allowed = holds | ({"negated-arguments"} if {"not", "nesting"} <= holds else set())
    lowered = lower(model, target(holds)).model
    names = [event.name for event in model.basic_events]
    assert lowered.top_names == model.top_names
    for gate in lowered.gates:
        assert features_of(gate.formula) <= allowed
    for gate in model.gates:
        assert true_states(lowered, gate.name, names) == true_states(model, gate.name, names)


def test_votes_and_parities_grow_polynomially():
    args = tuple(Ref(f"e{i}") for i in range(60))
    holds = holding("negated-arguments", "single-argument")
    for formula, most in (
        (Connective("atleast", args, 30), 2 * 30 * 31),
        (Connective("xor", args), 3 * 60),
    ):
        assert len(lower(Model(gates=(Gate("T", formula),)), target(holds)).model.gates) <= most


def test_logic_that_cannot_be_said_is_refused_even_if_loss_is_allowed():
    with pytest.raises(LossError, match="gate T needs negation"):
        lower(tree("T = a & ~b"), target(holding(*DATA)), allow_loss=True)


def test_harmless_losses_are_warnings():
    failure = Operation("exponential", (ParameterRef("rate"), MISSION_TIME))
    model = Model(
        containers=(Container("ft"), Container("train", scope=("ft",))),
        gates=(Gate("T", Ref("a"), label="Top", scope=("ft", "train")),),
        basic_events=(BasicEvent("a", failure, attributes=(Attribute("room", "7"),)),),
        parameters=(Parameter("rate", 0.01),),
        mission_time=50,
    )
    lowered = lower(model, target(holding("probabilities", "pass-through")))
    assert {loss.feature for loss in lowered.losses} == {
        *("expressions", "parameters", "fault-trees", "labels", "attributes", "mission-time"),
        "time-dependence",
    }
    assert {loss.diagnostic.severity for loss in lowered.losses} == {"warning"}
    assert lowered.model.gates == (Gate("T", Ref("a")),)
    assert lowered.model.basic_events[0].expression == pytest.approx(1 - math.exp(-0.5))


def test_a_loss_that_changes_results_needs_consent(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "FORMATS", (*reading.FORMATS, target(EVERYTHING - {"initiators"})))
    events = (BasicEvent("i", 0.5, initiator=True), BasicEvent("a", 0.1))
    ftx.write(replace(tree("T = i & a"), basic_events=events), tmp_path / "in.json")
    words = ("convert", tmp_path / "in.json", "-o", tmp_path / "out", "--to", "small", "--json")
    refused = cli(*words)
    assert (refused.status, refused.json["diagnostics"][0]["code"]) == (1, "lost-initiators")
    assert not (tmp_path / "out").exists()
    allowed = cli(*words, "--allow-loss")
    assert (allowed.status, allowed.json["equivalent"]) == (0, False)
    assert allowed.json["losses"][0]["names"] == ["i"]
    assert ftx.read(tmp_path / "out").events["i"].expression is None


@given(st.lists(st.sampled_from(["_", "x", "N", "2F", "/", "é", "_x_", "and", "7"]), min_size=1))
def test_spellings_are_legal_and_reversible(parts):
    rule = NameRule(reserved=frozenset({"and"}))
    text = rule.encode("".join(parts))
    assert text.isascii() and text.isidentifier() and text[0].isalpha() and text != "and"
    assert rule.decode(text) == "".join(parts)


def test_names_cut_to_length_stay_distinct():
    spelt = spellings(["pump_1", "pump_number_1", "pump_number_2"], NameRule(max_length=6))
    assert len(set(spelt.values())) == 3
    assert max(map(len, spelt.values())) == 6


def test_forbidden_names_come_home(tmp_path, monkeypatch):
    small = target(EVERYTHING, NameRule(max_length=12))
    monkeypatch.setattr(reading, "FORMATS", (*reading.FORMATS, small))
    model = renamed(tree("T = a & b"), {"T": "7", "a": "a/1", "b": "far_too_long_a_name"}.get)
    done = ftx.write(model, tmp_path / "out", format="small")
    assert "a/1" not in (tmp_path / "out").read_text()
    assert {"7", "a/1"} <= ftx.read(tmp_path / "out", format="small").events.keys()
    assert [loss.names for loss in done.losses] == [("far_too_long_a_name",)]
