"""Small models for tests, and a brute-force oracle that shares no code with ftx's analysis."""

import ast
import csv
import itertools
import math
import os
import random
from fractions import Fraction
from pathlib import Path

import pytest

from ftx.model.elements import BasicEvent, Gate, HouseEvent
from ftx.model.formula import Connective, Ref
from ftx.model.model import Model

ROOT = Path(__file__).resolve().parents[2]
FIXTURES = ROOT / "fixtures"
CORPUS = Path(os.environ.get("FTX_CORPUS", ROOT.parent / "shared" / "corpus"))


def close(expected, relative=1e-9):
    """Equality within a relative error. pytest's default would let any tiny value pass."""
    return pytest.approx(expected, rel=relative, abs=0)


def corpus_rows(name):
    """The rows of a corpus table. With no corpus, one empty row, so that the test can skip."""
    if not (CORPUS / name).is_file():
        return [{}]
    with (CORPUS / name).open(newline="") as file:
        return list(csv.DictReader(file))


def tree(text, p=0.1):
    """A model from equations such as "Top = a & (b | ~G); G = atleast(2, a, b, c)".

    `p` is one probability for all events, or a dict by name.
    """
    statements = ast.parse(";".join(filter(None, map(str.strip, text.splitlines())))).body
    names = [statement.targets[0].id for statement in statements]
    events = {}

    def formula(node):
        if isinstance(node, ast.Constant):
            return bool(node.value)
        if isinstance(node, ast.Name):
            if node.id in names:
                return Ref(node.id, "gate")
            events[node.id] = p[node.id] if isinstance(p, dict) else p
            return Ref(node.id, "basic-event")
        if isinstance(node, ast.UnaryOp):
            return Connective("not", (formula(node.operand),))
        if isinstance(node, ast.Call):
            return Connective("atleast", tuple(map(formula, node.args[1:])), node.args[0].value)
        op = {ast.BitAnd: "and", ast.BitOr: "or", ast.BitXor: "xor"}[type(node.op)]
        left, right = formula(node.left), formula(node.right)
        joined = isinstance(left, Connective) and left.op == op
        return Connective(op, (*(left.args if joined else (left,)), right))

    gates = tuple(Gate(n, formula(s.value)) for n, s in zip(names, statements, strict=True))
    return Model(gates=gates, basic_events=tuple(BasicEvent(n, v) for n, v in events.items()))


def random_model(seed, coherent=False, events=7, gates=8):
    """A random valid model whose one top is "top"."""
    rng = random.Random(seed)
    basic = [
        BasicEvent(f"e{i}", rng.choice([0.5, 0.1, 0.01, round(rng.random(), 3)]))
        for i in range(rng.randint(2, events))
    ]
    house = [HouseEvent("h", rng.random() < 0.5)] if rng.random() < 0.2 else []
    pool = [Ref(e.name, "basic-event") for e in basic] + [Ref(h.name, "house-event") for h in house]
    ops = ["and", "or"] * 4 + ["atleast"] * 2
    if not coherent:
        ops += ["not", "xor", "iff", "imply", "nand", "nor", "cardinality"]

    def formula(depth):
        op = rng.choice(ops)
        count = min(len(pool), {"not": 1, "imply": 2}.get(op) or rng.randint(2, 4))
        args = [formula(0) if depth and rng.random() < 0.15 else r for r in rng.sample(pool, count)]
        if not coherent:
            args = [Connective("not", (a,)) if rng.random() < 0.1 else a for a in args]
        low = rng.randint(1, count) if op in ("atleast", "cardinality") else None
        high = rng.randint(low, count) if op == "cardinality" else None
        return Connective(op, tuple(args), low, high)

    defined = []
    for i in range(rng.randint(1, gates)):
        defined.append(Gate(f"g{i}", formula(1)))
        pool.append(Ref(f"g{i}", "gate"))
    loose = tuple(Ref(name, "gate") for name in Model(gates=tuple(defined)).top_names)
    top = Gate("top", Connective(rng.choice(["and", "or"]), loose) if loose[1:] else loose[0])
    return Model(gates=(top, *defined), basic_events=tuple(basic), house_events=tuple(house))


def hard_model(size=400):
    """A top that no exact method finishes: random triples of events that overlap everywhere."""
    rng = random.Random(1)
    events = [Ref(f"x{i}", "basic-event") for i in range(size)]
    triples = tuple(Connective("and", tuple(rng.sample(events, 3))) for _ in range(4 * size))
    return Model(
        gates=(Gate("hard", Connective("or", triples)),),
        basic_events=tuple(BasicEvent(event.name, 0.05) for event in events),
    )


def holds(model, formula, true):
    """The value of a formula, or of the event of that name, when just the `true` events occur."""
    if isinstance(formula, bool):
        return formula
    if not isinstance(formula, Connective):
        name = getattr(formula, "name", formula)
        event = model.events.get(name)
        if isinstance(event, Gate):
            return holds(model, event.formula, true)
        return event.value if isinstance(event, HouseEvent) else name in true
    values = [holds(model, arg, true) for arg in formula.args]
    count, size = sum(values), len(values)
    return {
        "and": count == size,
        "or": count > 0,
        "not": count == 0,
        "nand": count < size,
        "nor": count == 0,
        "xor": count % 2 == 1,
        "iff": (size - count) % 2 == 0,
        "imply": not values[0] or values[-1],
        "atleast": count >= (formula.min or 0),
        "cardinality": (formula.min or 0) <= count <= (formula.max or 0),
    }[formula.op]


def states(names):
    """Every subset of the names, smallest first."""
    names = list(names)
    return [frozenset(s) for k in range(len(names) + 1) for s in itertools.combinations(names, k)]


def true_states(model, top, names=None):
    """The truth table, as the states in which the top holds, smallest first."""
    names = [e.name for e in model.basic_events] if names is None else names
    return [state for state in states(names) if holds(model, top, state)]


def states_probability(model, chosen):
    """The total probability of some states, in rational arithmetic."""
    p = {e.name: Fraction(e.expression) for e in model.basic_events}
    return float(sum(math.prod(p[n] if n in s else 1 - p[n] for n in p) for s in chosen))


def brute_probability(model, top):
    return states_probability(model, true_states(model, top))


def brute_cut_sets(model, top):
    """The minimal true states: minimal cut sets, or minimal p-cuts of a non-coherent top."""
    minimal = set()
    for state in true_states(model, top):
        if not any(smaller <= state for smaller in minimal):
            minimal.add(state)
    return minimal


def set_probability(model, names):
    return math.prod(model.events[name].expression for name in names)
