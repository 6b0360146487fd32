"""The published worked examples on cut sets, truncation, probability and diagram size."""

import pytest

import ftx
from ftx.core.limits import Limits
from ftx.exact.bdd.construction import Construction
from ftx.logic.from_model import Builder
from ftx.logic.modules import Module
from tests.support import tree
from tests.support.examples import REAY_E, REAY_E_Q, REAY_F, REAY_F_Q, TENTHS, banov

E11 = "Top = a | b | G1; G1 = c & d & G2; G2 = f | g | e | h | G4; G4 = f & g & i"


def listed(model, **options):
    return {"".join(s.events) for s in ftx.cutsets(model, **options).results[0].sets}


@pytest.mark.parametrize(
    ("text", "sets", "probability"),
    [
        ("Top = (a | b | c) & a & (b | d)", "ab ad", 0.052),
        ("Top = (c | d | a) & (a | b)", "a bc bd", 0.2044),
        (
            "Top = (M2 | b) & a; M2 = c & (e | d) | h & (e | d & (g | f))",
            "ab acd ace aeh adfh adgh",
            0.0670848,
        ),
        ("Top = a & (c | b & d | e & f)", "ac abd aef", 0.05492),
        ("Top = a & b | ~a & c", "ab c", 0.29),
        ("Top = a & c | b & d | ~a & d", "ac d", 0.3956),
        (E11, "a b cde cdf cdg cdh", 0.3653632),
    ],
)
def test_remenyte_prescott(text, sets, probability):
    model = tree(text, TENTHS)
    assert listed(model) == set(sets.split())
    assert ftx.analyze(model).results[0].probability == pytest.approx(probability, rel=1e-12)


def test_truncation_by_order():
    assert listed(tree(E11), max_order=2) == {"a", "b"}
    assert listed(tree("Top = a & (b | c) & (c | d)"), max_order=2) == {"ac"}


def test_gas_detection_has_one_p_cut():
    model = tree("Top = ~(L | N) & (R1 | N) & (R2 | N); N = LU | D1 & D2")
    assert listed(model) == {"R1R2"}


@pytest.mark.parametrize(
    ("model", "orders", "exact", "mcub", "rare_event", "digits"),
    [
        (tree(REAY_E, REAY_E_Q), {3: 5, 4: 7, 5: 2}, 2.574502e-6, 2.587166e-6, 2.587168e-6, 3e-7),
        (
            tree(REAY_F, REAY_F_Q),
            {4: 3, 5: 20, 6: 39, 7: 18},
            *(2.769448e-9, 2.784522e-9, 2.784522e-9, 3e-7),
        ),
        (banov(), {1: 1, 2: 12, 3: 4}, 2.2406e-4, 2.2432e-4, 2.2433e-4, 3e-5),
    ],
)
def test_quantification(model, orders, exact, mcub, rare_event, digits):
    result = ftx.check(model).results[0]
    assert result.cut_sets.by_order == orders
    found = (result.probability, result.cut_sets.mcub, result.cut_sets.rare_event)
    assert found == pytest.approx((exact, mcub, rare_event), rel=digits, abs=0)


@pytest.mark.parametrize(
    ("text", "order", "nodes"),
    [
        ("Top = a & d | b & d | c", "abcd", 5),
        ("Top = a & (b | c) & (c | d)", "abcd", 5),
        ("Top = (b & c | c & d) & (e & f | a) & (e & f | a & g)", "bcdefag", 8),
        ("Top = (b & c | c & d) & (e & f | a) & (e & f | a & g)", "abcdefg", 14),
    ],
)
def test_reay_diagram_sizes(text, order, nodes):
    builder = Builder(tree(text))
    root, circuit = builder.event("Top"), builder.circuit
    leaves = [builder.event(name) >> 1 for name in order]
    gates = [node for node in circuit.cone([root]) if node not in leaves]
    built = Construction(circuit, Module((root,), gates, leaves), leaves, Limits())
    assert built.advance(1000)
    assert built.diagrams()[0].size == nodes
