"""From a lowered model to the strict form that the Open-PSA translator reads."""

from decimal import Decimal
from pathlib import Path

from ftx.formats._shared.reshaping import reshape
from ftx.formats.aralia.formulas import INFIX
from ftx.formats.aralia.tokens import TITLE
from ftx.formats.features import holding
from ftx.model.elements import BasicEvent, Gate
from ftx.model.formula import Connective, Formula, signed
from ftx.model.model import Model
from ftx.model.naming import event_names

_SIGNS = {op: sign for sign, op in INFIX.items()}
_WITHOUT_VOTES = holding("not", "negated-arguments", "pass-through", "house-events")


def write(model: Model, path: Path) -> dict[Path, str]:
    """The tree's name, which the translator demands, then gates, probabilities and states."""
    model = _with_plain_votes(model)
    sections = (
        [TITLE.encode(model.name or "FaultTree")],
        [f"{gate.name} := {_formula(gate.formula)}" for gate in model.gates],
        [
            f"p({event.name}) = {_decimal(event.expression)}"
            for event in model.basic_events
            if isinstance(event.expression, int | float)
        ],
        [f"s({house.name}) = {str(house.value).lower()}" for house in model.house_events],
    )
    return {path: "\n\n".join("\n".join(lines) for lines in sections if lines) + "\n"}


def _decimal(value: float) -> str:
    """Every digit, since the strict form has no exponents."""
    return str(int(value)) if value in (0, 1) else format(Decimal(repr(value)), "f")


def _is_strict(formula: Formula) -> bool:
    """A vote's bounds are single digits, and it has three arguments or more."""
    if not isinstance(formula, Connective) or formula.op not in ("atleast", "cardinality"):
        return True
    size = len(formula.args)
    return size > 2 and max(formula.min or 0, formula.max or 0) <= min(9, size)


def _with_plain_votes(model: Model) -> Model:
    """The model with AND and OR for the votes that the strict form cannot spell."""
    votes = {gate.name: gate for gate in model.gates if not _is_strict(gate.formula)}
    if not votes:
        return model
    # The other names are listed so that no helper gate takes one.
    others = tuple(BasicEvent(name) for name in event_names(model) if name not in votes)
    part = Model(gates=tuple(votes.values()), basic_events=others)
    part = reshape(part, _WITHOUT_VOTES, "Aralia text")
    gates: dict[str, Gate] = {gate.name: gate for gate in (*model.gates, *part.gates)}
    return Model(
        model.name,
        gates=tuple(gates.values()),
        basic_events=model.basic_events,
        house_events=(*model.house_events, *part.house_events),
    )


def _literal(formula: Formula) -> str:
    name, negated = signed(formula)
    return "~" * negated + name


def _formula(formula: Formula) -> str:
    if not isinstance(formula, Connective):
        return _literal(formula)
    args = [_literal(arg) for arg in formula.args]
    match formula.op:
        case "not":
            return f"~({args[0]})"
        case "atleast":
            return f"@({formula.min}, [{', '.join(args)}])"
        case "cardinality":
            return f"#({formula.min}, {formula.max}, [{', '.join(args)}])"
    return "(" + f" {_SIGNS[formula.op]} ".join(args) + ")"
