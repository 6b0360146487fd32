"""Published examples, special cases and real trees."""

import math
from collections import Counter

import pytest

from ftx.analysis.load import read
from tests.conventional.helpers import cut_sets
from tests.support import brute_cut_sets, corpus_rows, set_probability, tree

E11 = "Top = a | b | G1; G1 = c & d & G2; G2 = f | g | e | h | G4; G4 = f & g & i"
E12 = "Top = a & (b & (c | d) | ~b & c)"


def sets(text):
    return {frozenset(word) for word in text.split()}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        # Reay 2002, sections 2.3.2 and 3.4
        ("Top = (b | c) & a & (a | d)", "ab ac"),
        ("Top = a & (b | c) & (c | d)", "ac abd"),
        # Remenyte-Prescott 2007, sections 2.3.2, 3.5, 3.5.1, 4.2 and 5.2.3
        ("Top = (a | b | c) & a & (b | d)", "ab ad"),
        ("Top = (c | d | a) & (a | b)", "a bc bd"),
        (
            "Top = (M2 | b) & a; M2 = c & (e | d) | h & (e | d & M3); M3 = g | f",
            "ab acd ace aeh adfh adgh",
        ),
        ("Top = a & (c | b & d | e & f)", "ac abd aef"),
        ("Top = a & b | ~a & c", "ab c"),
        # Remenyte and Andrews 2006, sections 2 to 5
        (E11, "a b cde cdf cdg cdh"),
        (E12, "ac abd"),
    ],
)
def test_published_cut_sets(text, expected):
    assert cut_sets(tree(text)) == sets(expected)


def test_published_order_truncation():
    assert cut_sets(tree(E11), max_order=2) == sets("a b")
    assert cut_sets(tree(E12), max_order=2) == sets("ac")


def test_gas_detection_success_branch_deletes_sets():
    """Remenyte-Prescott 2007, section 5.2.2."""
    failures = "(R1 | N) & (R2 | N); N = LU | D1 & D2"
    assert cut_sets(tree(f"Top = ~(L | N) & {failures}")) == {frozenset(["R1", "R2"])}
    assert len(cut_sets(tree(f"Top = {failures}"))) == 3


@pytest.mark.parametrize(
    ("text", "p", "by_order", "rare_event"),
    [
        pytest.param(
            """Top = M1 & (M2 | b) | a & M2; M1 = c & (d | e)
            M2 = l & (g | k | j) | f & i & h""",
            dict(zip("abcdefghijkl", [8, 5, 8, 6, 7, 10, 3, 2, 4, 9, 5, 15], strict=True)),
            {3: 5, 4: 7, 5: 2},
            2.587168e-6,
            id="Reay 2002, section 7.7",
        ),
        pytest.param(
            """Top = G2 & G3 & (c | d) & ((j | p | q) & k | n)
            G2 = ((r | s) & e | m) & e | a & f | a; G3 = d & i | g & h | b""",
            dict(zip("abcdefghi", [3, 4.5, 8, 10, 3.5, 2.5, 15, 12, 9], strict=True))
            | dict(zip("jkmnpqrs", [4, 7, 15, 5, 8, 6.5, 12, 6], strict=True)),
            {4: 3, 5: 20, 6: 39, 7: 18},
            2.784522e-9,
            id="Reay 2002, sections 8.2 to 8.4",
        ),
        pytest.param(
            "Top = a | (b | c | d | e) & (f | g | h | i & j)",
            dict(zip("abcdefghij", [0.1, 10, 0.1, 0.1, 1, 0.1, 1, 10, 1, 1], strict=True)),
            {1: 1, 2: 12, 3: 4},
            2.243312e-4,
            id="Banov 2020, section 2.3.2",
        ),
    ],
)
def test_published_counts_and_sums(text, p, by_order, rare_event):
    model = tree(text, {name: per_mille / 1000 for name, per_mille in p.items()})
    found = cut_sets(model)
    values = {names: set_probability(model, names) for names in found}
    assert Counter(map(len, found)) == by_order
    assert sum(values.values()) == pytest.approx(rare_event, rel=1e-6, abs=0)
    for value in values.values():
        cutoff = value * (1 - 1e-12)
        assert cut_sets(model, cutoff=cutoff) == {s for s in found if values[s] >= cutoff}


@pytest.mark.parametrize(
    "text",
    [
        "Top = True",
        "Top = False",
        "Top = a",
        "Top = ~a",
        "Top = a ^ b ^ c",
        "Top = (a | b) & ~a & ~b",
        "Top = atleast(3, a, a, b, c)",
        "Top = d & ~atleast(3, a, a, ~b, ~b, ~c)",
        "Top = M & c | ~M & d & e; M = ~a & ~b",
        "Top = c & ~M | d & M; M = (a | b) & ~a & ~b",
    ],
)
def test_special_cases(text):
    assert cut_sets(tree(text)) == brute_cut_sets(tree(text), "Top")


def test_the_cut_off_is_sharp():
    model = tree("Top = a & b | c", {"a": 0.5, "b": 0.25, "c": 0.0})
    assert cut_sets(model, cutoff=0) == sets("ab c")
    assert cut_sets(model, cutoff=0.125 * (1 - 1e-13)) == sets("ab")
    assert cut_sets(model, cutoff=0.125 * (1 + 1e-13)) == set()
    assert cut_sets(tree("Top = True"), cutoff=1, max_order=0) == {frozenset()}
    assert cut_sets(tree("Top = True"), cutoff=math.inf) == set()


def aralia(corpus, name):
    model = read(corpus / "aralia" / f"{name}.xml")
    (row,) = [row for row in corpus_rows("aralia/expected.csv") if row["model"] == name]
    pairs = [pair.split(":") for pair in row["cut_sets_by_order"].split()]
    return model, model.top_names[0], {int(order): int(count) for order, count in pairs}


@pytest.mark.parametrize(
    ("name", "max_order"),
    [
        *[(name, None) for name in ["baobab2", "chinese", "das9201", "das9204", "jbd9601"]],
        *[("cea9601", 3), ("das9601", 3), ("edf9206", 9), ("edfpa14b", 2)],
    ],
)
def test_aralia_counts_by_order(corpus, name, max_order):
    model, top, counts = aralia(corpus, name)
    found = cut_sets(model, top, max_order=max_order)
    assert Counter(map(len, found)) == {k: n for k, n in counts.items() if k <= (max_order or k)}


@pytest.mark.parametrize("name", ["baobab3", "das9207", "edf9205", "edfpa15p", "isp9607"])
def test_aralia_at_the_default_cut_off_and_effort(corpus, name):
    model, top, counts = aralia(corpus, name)  # every event has probability 0.01
    found = cut_sets(model, top, cutoff=1e-12 * (1 - 1e-12))
    assert Counter(map(len, found)) == {k: n for k, n in counts.items() if k <= 6}
