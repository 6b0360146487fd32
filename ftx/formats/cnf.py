"""Writes weighted CNF in the DIMACS form of the model counting competitions.

Each gate is a variable that is equivalent to its formula (Tseitin's encoding). A state of the
events therefore extends to one model at most, and the weighted count is the value of the top.
"""

import json
from collections.abc import Iterator
from decimal import Context, Decimal
from itertools import combinations
from pathlib import Path

from ftx.core.diagnostics import error
from ftx.core.errors import LossError
from ftx.core.graph import postorder
from ftx.core.wording import listed
from ftx.model.elements import BasicEvent, Gate, HouseEvent
from ftx.model.formula import Connective, Formula, signed
from ftx.model.model import Model

_EXACT = Context(prec=400)  # enough digits for 1 − p, whatever the float


def write(model: Model, path: Path) -> dict[Path, str]:
    """The clauses of a model with one top, and only AND, OR and negated arguments."""
    if not model.top_names:
        message = "the model has no top for weighted CNF to assert"
        raise LossError(error("inexpressible", message, fix="give the file that has the gates"))
    (top,) = model.top_names

    names = postorder([top], model.inputs_of)
    cone = [model.events.get(name) or BasicEvent(name) for name in names]
    events = [item for item in cone if isinstance(item, BasicEvent)]
    fixed = [item for item in cone if not isinstance(item, BasicEvent)]
    numbers = {item.name: number for number, item in enumerate((*events, *fixed), 1)}
    clauses = [clause for item in fixed for clause in _equivalence(item, numbers)]
    if initiators := [numbers[event.name] for event in events if event.initiator]:
        # Exactly one occurs, so the count is the sum of frequency × P(top | that one alone).
        clauses += [initiators, *([-a, -b] for a, b in combinations(initiators, 2))]
    clauses.append([numbers[top]])
    weights = [*_weights(events), *[("1", "1")] * len(fixed)] if _is_weighted(events) else []
    lines = ["c t wmc" if weights else "c t mc", f"p cnf {len(numbers)} {len(clauses)}"]
    lines.append(f"c top {numbers[top]} {json.dumps(top)}")
    kinds = ["initiator" if event.initiator else "event" for event in events]
    kinds += ["gate" if isinstance(item, Gate) else "house" for item in fixed]
    for kind, name in zip(kinds, numbers, strict=True):
        lines.append(f"c {kind} {numbers[name]} {json.dumps(name)}")
    for number, (true, false) in enumerate(weights, 1):
        lines += [f"c p weight {number} {true} 0", f"c p weight -{number} {false} 0"]
    lines += [" ".join(map(str, (*clause, 0))) for clause in clauses]
    return {path: "\n".join(lines) + "\n"}


def _is_weighted(events: list[BasicEvent]) -> bool:
    """A counter gives a missing weight a default, so weights are written for all or for none."""
    bare = [event for event in events if event.expression is None]
    if 0 < len(bare) < len(events):
        names = listed([event.name for event in bare])
        message = f"weighted CNF needs a value for every event, and there is none for {names}"
        fix = "give the missing failure data, in the model or in an event table"
        raise LossError(error("inexpressible", message, bare[0].location, fix))
    return not bare


def _weights(events: list[BasicEvent]) -> Iterator[tuple[str, str]]:
    """The weights of true and false, as decimals that add up to exactly 1 for a probability."""
    for event in events:
        assert isinstance(event.expression, int | float)
        true = Decimal(repr(float(event.expression)))
        false = Decimal(1) if event.initiator else _EXACT.subtract(1, true)
        yield format(true, "f"), format(false, "f")


def _literal(formula: Formula, numbers: dict[str, int]) -> int:
    name, negated = signed(formula)
    return -numbers[name] if negated else numbers[name]


def _equivalence(item: Gate | HouseEvent, numbers: dict[str, int]) -> list[list[int]]:
    own = numbers[item.name]
    formula = item.formula if isinstance(item, Gate) else item.value
    if isinstance(formula, bool):
        return [[own if formula else -own]]
    assert isinstance(formula, Connective) and formula.op in ("and", "or")
    sign = 1 if formula.op == "and" else -1  # an OR is an AND with every literal negated
    args = dict.fromkeys(
        sign * _literal(x, numbers) for x in formula.args if not isinstance(x, bool)
    )
    decisive = formula.op == "or"
    if any(x is decisive for x in formula.args) or any(-arg in args for arg in args):
        return [[-sign * own]]
    return [*([-sign * own, arg] for arg in args), [sign * own, *(-arg for arg in args)]]
