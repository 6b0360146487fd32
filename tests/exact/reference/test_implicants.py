"""The reference methods for prime implicants, against published examples and enumeration."""

import itertools
import math

import pytest

from ftx.analysis.load import read
from ftx.core.errors import LimitError
from ftx.core.limits import Limits
from ftx.exact.reference import labelled, meta_products, paths, ternary, workspace
from ftx.exact.reference.implicants import METHODS
from ftx.logic.circuit import FALSE, TRUE, Circuit, Variable
from ftx.logic.from_model import Builder
from tests.support import hard_model, random_model, tree, true_states

each_method = pytest.mark.parametrize("method", METHODS)


def primes(method, model, top="Top", limits=None):
    builder = Builder(model)
    found = METHODS[method](builder.circuit, builder.event(top), limits or Limits())
    variables = builder.circuit.variables
    return sorted(sorted("~" * (x & 1) + variables[x >> 1].name for x in p) for p in found)


def terms(*texts):
    return sorted(sorted(text.split()) for text in texts)


def enumerated(model):
    """Quine's method: a term is prime if it merges with no other."""
    names = [event.name for event in model.basic_events]
    level = {frozenset((n, n in s) for n in names) for s in true_states(model, "top")}
    found = []
    while level:
        merged = set()
        for term in level:
            shorter = {term - {(n, v)} for n, v in term if term ^ {(n, v), (n, not v)} in level}
            merged |= shorter
            if not shorter:
                found.append(sorted(n if v else f"~{n}" for n, v in term))
        level = merged
    return sorted(found)


def e9():
    """a·b + ~a·c, written so that b < a < c."""
    builder = Builder(tree("Top = b & a | ~a & c"))
    return workspace.PlainBdd(builder.circuit, builder.event("Top"), Limits())


def shape(space, node, labels):
    if node <= workspace.ONE:
        return "NIL" if node == ternary.NIL else node
    label, *branches = space.nodes[node]
    return (labels[label], *(shape(space, branch, labels) for branch in branches))


@each_method
def test_e8_gas_detection(method):
    model = tree("Top = ~(L | N) & (R1 | N) & (R2 | N); N = LU | D1 & D2")
    assert primes(method, model) == terms("~L ~LU ~D1 R1 R2", "~L ~LU ~D2 R1 R2")


@each_method
def test_e9_has_the_consensus_term(method):
    assert primes(method, tree("Top = a & b | ~a & c")) == terms("a b", "~a c", "b c")


def test_e9_ternary_diagram():
    space, c = e9(), ("c", 1, 0, "NIL")
    root = ternary.build(space)
    assert shape(space, root, "bac") == ("b", ("a", 1, c, c), ("a", 0, c, 0), "NIL")
    minimal = space.run(ternary.minimise, root)
    assert shape(space, minimal, "bac") == ("b", ("a", 1, 0, c), ("a", 0, c, 0), "NIL")


def test_e9_meta_products():
    space, c, m = e9(), ("c", 1, 0), ("Pc", ("Sc", 1, 0), 0)
    root = meta_products.build(space)
    assert shape(space, root, "bac") == ("b", ("a", 1, c), ("a", 0, c))
    labels = [kind + name for name in "bac" for kind in "PS"]
    assert shape(space, space.run(meta_products.meta_product, root, 0), labels) == (
        "Pb",
        ("Sb", ("Pa", ("Sa", ("Pc", 0, 1), 0), m), 0),
        ("Pa", ("Sa", 0, m), 0),
    )


def test_e9_labelled_diagram():
    space, c = e9(), ("c", 1, 0)
    labels = [kind + name for name in "bac" for kind in ("&", "", "$")]
    root = labelled.build(space)
    assert shape(space, root, labels) == ("b", ("&a", 1, c), ("$a", c, 0))
    relabelled = space.run(labelled.relabel, root)
    assert shape(space, relabelled, labels) == ("b", ("a", 1, c), ("$a", c, 0))


@pytest.mark.parametrize("first", range(0, 600, 100))
def test_random_models_match_enumeration(first):
    for seed in range(first, first + 100):
        model = random_model(seed, coherent=seed % 6 == 0)
        expected = enumerated(model)
        for method in METHODS:
            assert primes(method, model, "top") == expected, (method, seed)


@each_method
def test_constants_and_single_literals(method):
    circuit = Circuit()
    a = circuit.variable(Variable("a"))
    found = [METHODS[method](circuit, root, Limits()) for root in (FALSE, TRUE, a, a ^ 1)]
    assert found == [[], [()], [(a,)], [(a ^ 1,)]]


@each_method
def test_a_negated_vote(method):
    model = tree("Top = ~atleast(3, a, b, c, d, e, f)")
    expected = itertools.combinations(["~" + name for name in "abcdef"], 4)
    assert primes(method, model) == sorted(map(list, expected))


@each_method
def test_a_diagram_deeper_than_the_stack(method):
    circuit = Circuit()
    events = [circuit.variable(Variable(f"e{i}")) ^ i % 2 for i in range(3000)]
    root = TRUE
    for x in events:
        root = circuit.conjoin([x, root])
    assert METHODS[method](circuit, root, Limits()) == [tuple(events)]


@each_method
def test_too_many_implicants_are_refused_before_listing(method):
    assert math.comb(40, 20) > paths.MAX_IMPLICANTS
    model = tree(f"Top = atleast(20, {', '.join(f'e{i}' for i in range(40))})")
    with pytest.raises(LimitError, match="more than 1,000,000 prime implicants"):
        primes(method, model)


@each_method
def test_the_node_budget_and_the_time_limit(method, monkeypatch):
    monkeypatch.setattr(workspace, "NODE_BUDGET", 5000)
    for limits, code in ((Limits(), "node-budget"), (Limits(time_limit=-1), "time-limit")):
        with pytest.raises(LimitError) as caught:
            primes(method, hard_model(), "hard", limits)
        assert caught.value.diagnostics[0].code == code


@each_method
@pytest.mark.parametrize(("name", "count"), [("chinese", 392), ("baobab2", 4805)])
def test_published_counts(method, name, count, corpus):
    model = read(corpus / "aralia" / f"{name}.xml")
    assert len(primes(method, model, model.top_names[0])) == count
