"""The named variable orders: published examples, the truth table, and their comparison."""

from fractions import Fraction
from functools import reduce

import pytest

import ftx
from ftx.analysis import orders
from ftx.core.errors import UsageError
from ftx.core.limits import Limits
from ftx.exact.bdd.construction import Construction
from ftx.exact.ordering.published import ORDERS, SCHEMES, banov, bottom_up, top_down
from ftx.exact.ordering.published.tree import OrderingTree
from ftx.logic.from_model import Builder
from ftx.logic.modules import Module
from tests.support import (
    brute_cut_sets,
    brute_probability,
    close,
    hard_model,
    random_model,
    tree,
)

REAY = """Top = G1 & G2 & G3; G1 = G4 | G5; G2 = b | c | d; G3 = G6 | a; G4 = c & b & a & g
G5 = d & f & e; G6 = G7 & G8 & d; G7 = c | e | f; G8 = f | b | g"""
SURVEY = """Top = G1 | a | G2; G1 = b & G3; G3 = G6 | c; G6 = g & h; G2 = G4 & G5; G4 = d | G7
G7 = b & f & h; G5 = e | f | b"""
REMENYTE = """Top = G1 & G2 & G3; G1 = G4 | c | b | a | f; G2 = b | c | d; G3 = G5 | a
G4 = d & f & e; G5 = G6 & d; G6 = c | e | f"""


def whole(model, tops=("Top",)):
    """The arguments of a scheme for the unreduced tops as one module."""
    builder = Builder(model)
    circuit, roots = builder.circuit, tuple(map(builder.event, tops))
    nodes = circuit.cone(roots)
    gates = [node for node in nodes if circuit.inputs[node]]
    return circuit, Module(roots, gates, [n for n in nodes if not circuit.inputs[n]]), Limits()


def ordered(text, scheme):
    circuit, module, limits = whole(tree(text))
    return "".join(circuit.variables[n].name for n in SCHEMES[scheme](circuit, module, limits))


def sizes(text, scheme):
    """The BDD's nodes, distinct and with shared ones counted at each use."""
    circuit, module, limits = whole(tree(text))
    built = Construction(circuit, module, SCHEMES[scheme](circuit, module, limits), limits)
    assert built.advance(10**6)
    diagram, unfolded = built.diagrams()[0], [0]
    for low, high in zip(diagram.nodes[4::3], diagram.nodes[5::3], strict=True):
        unfolded.append(1 + unfolded[low >> 1] + unfolded[high >> 1])
    return diagram.size, unfolded[diagram.root >> 1]


def scores(text, measure):
    circuit, module, limits = whole(tree(text))
    found = measure(OrderingTree(circuit, module, limits))
    return [found[n] for n in sorted(module.leaves, key=lambda n: circuit.variables[n].name)]


@pytest.mark.parametrize(
    ("scheme", "order", "nodes"),
    [
        ("top-down", "bcdafge", (11, 18)),
        ("repeated-first", "cbagdfe", (7, 16)),
        ("priority-depth-first", "bcdagfe", (10, 17)),
        ("fewest-leaves", "bcdfeag", (10, 17)),
        ("top-down-weights", "dabcfeg", (12, 18)),
        ("dynamic-weights", "dbcagfe", (11, 17)),
        ("bottom-up-weights", "bcdafeg", (11, 18)),
        ("criticality", "dafebcg", (10, 16)),
    ],
)
def test_reay_section_5_2(scheme, order, nodes):
    assert ordered(REAY, scheme) == order
    assert sizes(REAY, scheme) == nodes


def test_reay_weights_and_criticalities():
    assert scores(REAY, top_down.weights) == [
        Fraction(n, 216) for n in (45, 37, 37, 48, 16, 20, 13)
    ]
    published = [0.1632, 0.1062, 0.1062, 0.2386, 0.1504, 0.1598, 0.0748]
    assert [round(float(x), 4) for x in scores(REAY, bottom_up.criticalities)] == published


def test_reay_chapter_4():
    found = [ordered(SURVEY, scheme) for scheme in ("depth-first", "1", "2", "3")]
    assert found == ["abcghdfe", "abfcdehg", "abchgdfe", "abchgfed"]


def test_reay_section_4_3_2():
    text = "Top = (a | b | (c & d)) & ((a & c & e) | (b & (d | f)))"
    published = [0.297, 0.703, 0.184, 0.234, 0.127, 0.178]
    assert [round(float(x), 3) for x in scores(text, bottom_up.criticalities)] == published
    assert ordered(text, "criticality") == "badcfe"


@pytest.mark.parametrize("prefix", ["", "reay", "scheme"])
def test_remenyte_prescott_section_4_6_1(prefix):
    found = " ".join(ordered(REMENYTE, f"{prefix}{number}") for number in range(1, 9))
    assert found == "cfdbae cfbade cdbfae cdbafe adcbfe adcbfe cfbade dacbfe"


@pytest.mark.parametrize(
    ("folds", "expected"),
    [
        (("PQR", "QPR"), [(5, 3), (3, 3), (4, 3), (1, 2), (2, 2)]),
        (("PRQ", "RPQ"), [(3, 3), (4, 3), (1, 3), (2, 3), (5, 2)]),
        (("QRP", "RQP"), [(5, 3), (1, 3), (2, 3), (3, 2), (4, 2)]),
    ],
)
def test_banov_combine_orders(folds, expected):
    events = {"P": (5, 1, 2), "Q": (3, 4, 1, 2), "R": (5, 3, 4)}
    for fold in folds:
        merged = reduce(banov.combine, [dict.fromkeys(events[name], 1) for name in fold])
        assert list(merged.items()) == expected


def test_banov_searches_permutations(monkeypatch):
    text = "Top = (a & x) | (b & y) | (c & z) | (a & b & c & d)"
    searched, _ = sizes(text, "banov")
    monkeypatch.setattr(banov, "_SEARCH_STEPS", 0)
    assert searched < sizes(text, "banov")[0]


def test_criticality_of_votes_and_negations():
    # The vote moves by 1/2 with each input, and the OR beside it is true with 3/4.
    found = scores("Top = atleast(2, a, b, c) & (~d | e)", bottom_up.criticalities)
    assert found == [0.375, 0.375, 0.375, 0.25, 0.25]


def test_criticality_tells_apart_what_floats_cannot():
    wide = " | ".join(f"x{i}" for i in range(250))
    a, b, *_ = scores(f"Top = (a & c) | (b & d & e) | {wide}", bottom_up.criticalities)
    assert (float(a), float(b)) == (close(7 / 16 * 2**-250), close(3 / 16 * 2**-250))


@pytest.mark.parametrize("order", ORDERS)
def test_every_order_agrees_with_the_truth_table(order):
    for seed in range(40):
        model = random_model(seed, coherent=seed % 2 == 0)
        value = ftx.analyze(model, order=order).results[0]
        assert value.probability == close(brute_probability(model, "top"))
        found = ftx.cutsets(model, order=order, limit=None).results[0]
        assert {frozenset(s.events) for s in found.sets} == brute_cut_sets(model, "top")


@pytest.mark.parametrize("scheme", ORDERS[:-1])
def test_several_roots_and_constants(scheme):
    for seed in range(30):
        model = random_model(seed)
        circuit, module, limits = whole(model, [gate.name for gate in model.gates])
        assert sorted(SCHEMES[scheme](circuit, module, limits)) == module.leaves


@pytest.mark.parametrize("scheme", ORDERS[:-1])
def test_deep_sharing_is_not_unfolded(scheme, monkeypatch):
    monkeypatch.setattr(banov, "_SEARCH_STEPS", 100_000)
    rungs = [f"G{i} = (G{i + 1} & x{i % 9}) | (G{i + 1} & y{i % 7})" for i in range(550)]
    circuit, module, limits = whole(tree(";".join([*rungs, "G550 = a | b"])), ["G0"])
    assert sorted(SCHEMES[scheme](circuit, module, limits)) == module.leaves


def test_aliases_are_accepted_but_not_listed():
    assert ftx.analyze(tree(REMENYTE, 0.5), order="reay8").results[0].probability == 41 / 64
    with pytest.raises(UsageError, match="criticality") as refusal:
        ftx.analyze(tree(REMENYTE), order="9")
    assert "reay" not in str(refusal.value)


def test_comparison_matches_analyze():
    model = tree(REAY)
    assert ftx.info(model).results[0].orders is None
    trials = ftx.info(model, orders=True).results[0].orders
    assert [trial.order for trial in trials] == ["default", *ORDERS]
    for trial, order in zip(trials, [None, *ORDERS], strict=True):
        assert trial.bdd_nodes == ftx.analyze(model, order=order).results[0].bdd_nodes
        assert trial.steps > 0


def test_orders_that_do_not_fit(monkeypatch):
    monkeypatch.setattr(orders, "BUDGET", 1000)
    monkeypatch.setattr(banov, "_SEARCH_STEPS", 1000)
    trials = ftx.info(hard_model(40), orders=True).results[0].orders
    assert {trial[1:] for trial in trials} == {("did-not-fit", None, None)}


def test_command(cli, tmp_path):
    path = tmp_path / "model.xml"
    ftx.write(tree(REAY), path)
    trials = cli("info", path, "--orders", "--top", "G1", "--json").json["results"][0]["orders"]
    assert {trial["status"] for trial in trials} == {"built"}
    assert "dynamic-weights" in cli("info", path, "--orders").out
    late = cli("info", path, "--orders", "--time-limit", "0", "--json")
    assert late.status == 3
    assert {trial["status"] for trial in late.json["results"][0]["orders"]} == {"stopped"}
    assert cli("info", path, "--time-limit", "1").status == 2
