"""Prime implicants against worked examples, enumeration and SCRAM."""

import json
import math
import random
import re
import subprocess
from collections import Counter
from xml.etree import ElementTree

import pytest

import ftx
from ftx.analysis.cut_sets.implicants import METHODS, cost
from ftx.analysis.cut_sets.truncation import Truncation
from ftx.analysis.options import SolverOptions
from ftx.analysis.scope import scope_of
from ftx.analysis.study import Study
from ftx.core.errors import UsageError
from tests.support import close, random_model, tree, true_states

E9 = tree("Top = a & b | ~a & c", {"a": 0.1, "b": 0.2, "c": 0.3})


def primes(source, **options):
    (result,) = ftx.cutsets(source, prime_implicants=True, limit=None, **options).results
    assert result.exact
    assert result.implicants
    return result


def pairs(result):
    return sorted((each.events, each.negated) for each in result.sets)


def enumerated(model, top):
    """Each prime implicant with its probability, by merging states as Quine does."""
    p = {event.name: event.expression for event in model.basic_events}
    terms = {frozenset((n, n in state) for n in p) for state in true_states(model, top)}
    found = {}
    while terms:
        shorter = set()
        for term in terms:
            spare = [term - {(n, v)} for n, v in term if term - {(n, v)} | {(n, not v)} in terms]
            shorter.update(spare)
            if not spare:
                key = tuple(tuple(sorted(n for n, v in term if v == side)) for side in (1, 0))
                found[key] = math.prod(p[n] if v else 1 - p[n] for n, v in term)
        terms = shorter
    return found


def compare(model, top, method="zbdd", **options):
    expected = enumerated(model, top)
    for cutoff, order in ((0, None), (0.0123, None), (0, 2), (0.00123, 4), (1e-30, 8)):
        result = primes(model, method=method, cutoff=cutoff, max_order=order, **options)
        sizes = {key: len(key[0] + key[1]) for key in expected}
        kept = {k: p for k, p in expected.items() if p >= cutoff and sizes[k] <= (order or 99)}
        assert result.cut_sets.by_order == Counter(sizes.values())
        assert pairs(result) == sorted(kept)
        assert [s.probability for s in result.sets] == close(sorted(kept.values(), reverse=True))
        totals = result.retained or result.cut_sets
        assert totals.count == len(kept)
        assert totals.rare_event == close(sum(kept.values()))
        assert totals.mcub == close(1 - math.prod(1 - p for p in kept.values()), 1e-4)


@pytest.mark.parametrize("method", [*METHODS, "lbdd", "l-bdd"])
def test_worked_examples(method):
    gas = tree("Top = ~(L | N) & (R1 | N) & (R2 | N); N = LU | D1 & D2")
    assert pairs(primes(gas, method=method)) == [
        (("R1", "R2"), ("D1", "L", "LU")),
        (("R1", "R2"), ("D2", "L", "LU")),
    ]
    listed = [(s.events, s.negated, s.probability) for s in primes(E9, method=method).sets]
    assert listed == [
        (("c",), ("a",), close(0.27)),
        (("b", "c"), (), close(0.06)),
        (("a", "b"), (), close(0.02)),
    ]


@pytest.mark.parametrize("method", METHODS)
def test_random_models(method):
    for seed in range(120 if method == "zbdd" else 40):
        compare(random_model(seed, coherent=seed % 8 == 0), "top", method)


@pytest.mark.parametrize(
    "text",
    [
        "Top = (a & b) ^ (c | d) ^ atleast(2, e, f, g)",
        "Top = x & G | ~G & y; G = (a ^ b) & ~(c | d)",
        "Top = x & G | ~G & y; G = (a ^ b) & (b ^ c) & (a ^ c)",  # never true
        "Top = x ^ H; H = y & ~G | z & G; G = (a ^ b) & (b ^ c) & (a ^ c)",
        "Top = x ^ H; H = y & G; G = (a ^ b) & (b ^ c) & (a ^ c)",
        "Top = a ^ A; A = b & B; B = c ^ C; C = d | D; D = e ^ E; E = f & F; F = g ^ G; G = h ^ i",
    ],
)
def test_modules(text):
    compare(tree(text, 0.3), "Top")


def test_a_deep_nest_of_parities_is_truncated_without_listing():
    size = 60
    text = ";".join(f"G{i} = x{i} ^ G{i + 1}" for i in range(size - 1))
    model = tree(f"{text}; G{size - 1} = x{size - 1}", 0.01)
    result = primes(model, cutoff=1e-4)
    assert result.cut_sets.by_order == {size: 2 ** (size - 1)}
    assert sorted(s.events for s in result.sets) == sorted((f"x{i}",) for i in range(size))


def test_certain_events_stay_literals():
    compare(tree("Top = a & b | ~a & c", {"a": 0.0, "b": 1.0, "c": 0.3}), "Top")


def test_cost():
    study = Study(scope_of(E9), SolverOptions())
    found = cost(study, study.targets[0], Truncation(0.05, None), 0.29)
    assert (found.all.count, found.retained.count) == (3, 2)
    assert found.all.rare_event == close(0.35)
    assert found.rare_event_error == close(0.33 / 0.29 - 1)
    assert found.mcub_error == close((1 - 0.73 * 0.94) / 0.29 - 1)


@pytest.mark.parametrize("options", [{"method": "tdd"}, {"method": "x", "prime_implicants": True}])
def test_bad_methods(options):
    with pytest.raises(UsageError, match="method"):
        ftx.cutsets(E9, **options)


def test_command(cli, tmp_path):
    ftx.write(E9, path := tmp_path / "model.xml")
    assert "c ~a" in cli("cutsets", path, "--prime-implicants").out
    (result,) = json.loads(cli("cutsets", path, "--prime-implicants", "--json").out)["results"]
    assert result["implicants"] is True
    out = cli("check", path, "--prime-implicants").out
    assert re.search(r"All prime implicants +3 +3.500000e-01 +\+20.69%", out)
    assert "no upper bound" in out
    assert result["sets"][0] == {"events": ["c"], "negated": ["a"], "probability": close(0.27)}


@pytest.mark.parametrize(
    ("name", "negation"), [("sets.csv", "c,/a"), ("sets.xml", '<not><basic-event name="a"/></not>')]
)
def test_files_carry_negations(tmp_path, name, negation):
    primes(E9, output=tmp_path / name)
    assert negation in (tmp_path / name).read_text()
    assert ftx.check(E9, against=tmp_path / name).results[0].audit.verdict == "clean"


def by_scram(scram, path, *flags):
    command = [scram, "--prime-implicants", *flags, path]
    done = subprocess.run(command, capture_output=True, timeout=120, check=False)
    if done.returncode:
        return {}
    return {
        top.get("name"): sorted(
            tuple(
                tuple(sorted(e.get("name") for e in product.findall(where)))
                for where in ("basic-event", "not/basic-event")
            )
            for product in top.iter("product")
        )
        for top in ElementTree.fromstring(done.stdout).iter("sum-of-products")
    }


def test_non_coherent_files_agree_with_scram(corpus, scram):
    compared = 0
    for path in sorted((corpus / "scram").rglob("*.xml")):
        text = path.read_text("utf-8", "replace")
        if re.search(r"<(not|xor|nor|nand|iff|imply)\b", text) and not re.search(
            "define-(alignment|event-tree|CCF)|define-substitution", text
        ):
            for top, expected in by_scram(scram, path).items():
                assert pairs(primes(path, tops=top)) == expected, path
                compared += 1
    assert compared >= 19


@pytest.mark.slow
def test_das9601(corpus, scram, tmp_path):
    """SCRAM does not finish this tree, so it gets an order limit, or fewer events."""
    path = corpus / "aralia" / "das9601.xml"
    assert by_scram(scram, path, "-l", "8") == {"r1": pairs(primes(path, max_order=8))}
    names = [event.name for event in ftx.read(path).basic_events]
    for seed in range(3):
        working = dict.fromkeys(random.Random(seed).sample(names, len(names) - 40), False)
        ftx.write(ftx.read(path, overrides=working), part := tmp_path / f"{seed}.xml")
        expected = by_scram(scram, part)["r1"]
        assert expected
        assert pairs(primes(part, tops="r1")) == expected
