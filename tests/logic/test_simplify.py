"""Reduction and modules."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ftx
from ftx.logic.from_model import Builder
from ftx.logic.modules import find_modules
from ftx.logic.reduction import Reduction
from ftx.model.formula import Connective
from tests.support import FIXTURES, brute_cut_sets, close, random_model, tree, true_states
from tests.support.examples import REAY_F

REAY_D = """
    Top = G1 | a | d; G1 = G2 | b; G2 = G3 & G4; G3 = G5 | a | b | f; G4 = G5 | e | f; G5 = c | d
"""
REAY_G = """
    Top = G1 & G2 & a; G1 = G3 | G4; G2 = G5 | G6; G3 = a & b; G4 = G7 & c; G5 = d & f
    G6 = G8 & c & e; G7 = G9 | a | d; G8 = G5 | b; G9 = e & f
"""
REAY_H = """
    Top = G1 | G2; G1 = G3 & a; G2 = G3 & b; G3 = G4 | c; G4 = G5 & a & d; G5 = e | f
"""


def sets(model, top="Top"):
    return {"".join(sorted(s)) for s in brute_cut_sets(model, top)}


@pytest.mark.parametrize(
    ("step", "before", "after"),
    [
        ("contract", "a | G | b", "a | c | d | b"),
        ("absorb", "a & (a & b | c)", "a & (b | c)"),
        ("absorb", "a | (a | b) & c", "a | b & c"),
        ("absorb", "a & (~a | b)", "a & b"),
        ("absorb", "a | ~a & b", "a | b"),
        ("factorise", "(c | d | a) & (~c & ~d & b | e)", "(G | a) & (~G & b | e)"),
        ("extract", "(x | a) & (x | b)", "x | a & b"),
        ("extract", "x & a | x & b | c", "x & (a | b) | c"),
        ("extract", "x & a | x & ~a", "x"),
    ],
)
def test_each_step(step, before, after):
    builder = Builder(tree(f"Before = {before}; After = {after}; G = c | d"))
    reduction = Reduction(builder.circuit, [builder.event("Before")])
    getattr(reduction, step)()
    assert reduction.roots == [builder.event("After")] != [builder.event("Before")]


@pytest.mark.parametrize(
    ("text", "cut_sets", "dropped"),
    [(REAY_D, "a b c d f", ("e",)), (REAY_G, "abdf acdf abce", ()), (REAY_H, "ac bc ade adf", ())],
)
def test_reay_reductions(text, cut_sets, dropped):
    done = ftx.simplify(tree(text))
    assert sets(done.model) == set(cut_sets.split())
    assert done.dropped_events == dropped
    assert done.after.inputs < done.before.inputs
    assert "not" not in {
        arg.op for g in done.model.gates for arg in g.formula.args if isinstance(arg, Connective)
    }


def test_absorption_leaves_one_complex_event_per_module():
    """Remenyte and Andrews 2006: without the absorbed gate, no event is repeated."""
    text = "Top = a | b | G1; G1 = c & d & G2; G2 = f | g | e | h | G4; G4 = f & g & i"
    after = ftx.simplify(tree(text)).after
    assert after.modules == after.gates == 3


@pytest.mark.parametrize(
    ("text", "modules"),
    [
        (
            """Top = G1 | G2 | G3 | G4; G1 = a & G5; G5 = c | G4; G4 = d & G8; G8 = e | f
            G2 = G6 & G7; G6 = g | b | h; G7 = b | i; G3 = a & c""",
            "Top G2 G4 G8",
        ),
        (
            """Top = a | G1 | G2 | G5; G1 = b & G2 & G3; G2 = c | G4; G3 = d | e; G4 = f & g
            G5 = h & G3""",
            "Top G2 G3 G4",
        ),
        (REAY_F, "Top G2 G6"),
    ],
)
def test_published_modules(text, modules):
    assert set(ftx.info(tree(text)).results[0].modules) == set(modules.split())


@settings(max_examples=200)
@given(st.integers(0, 10**6))
def test_modules_by_their_definition(seed):
    builder = Builder(random_model(seed, coherent=True, events=14))
    root, circuit = builder.event("top"), builder.circuit
    expected = {
        gate
        for gate in circuit.cone([root])
        if circuit.inputs[gate]
        and set(circuit.cone([root], gate.__eq__)).isdisjoint(circuit.cone(circuit.inputs[gate]))
    }
    assert set(find_modules(circuit, [root])) == expected


@settings(max_examples=400)
@given(st.integers(0, 10**6), st.booleans())
def test_the_reduced_model_keeps_the_function(seed, coherent):
    model = random_model(seed, coherent, gates=12)
    reduced = ftx.read(ftx.simplify(model).model)
    names = [event.name for event in model.basic_events]
    assert reduced.top_names == ("top",)
    assert true_states(reduced, "top", names) == true_states(model, "top")


def test_command_writes_the_model_and_names_the_steps(cli, tmp_path):
    run = cli("simplify", FIXTURES / "cooling.xml", "-o", tmp_path / "small.xml")
    assert run.status == 0
    assert all(step in run.out for step in ("contraction", "factorisation", "extraction"))
    assert ftx.analyze(tmp_path / "small.xml").results[0].probability == close(6.79334e-5, 1e-5)


def test_the_input_is_never_replaced(cli, tmp_path):
    model = tmp_path / "model.xml"
    model.write_bytes(original := (FIXTURES / "cooling.xml").read_bytes())
    assert cli("simplify", model, "-o", model).status == 2
    assert model.read_bytes() == original
