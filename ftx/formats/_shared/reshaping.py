"""Rewrites the logic of a model into the connectives and shapes that a format holds.

Every gate keeps its name and the initiators under it, and every formula its function. Helper gates
are named after the definition that they serve.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NoReturn

from ftx.core.diagnostics import error
from ftx.core.errors import LossError
from ftx.core.graph import postorder, reachable
from ftx.formats.features import LAYERS, Features
from ftx.logic.event_trees.written_initiators import written_initiators
from ftx.model.elements import Element, Gate, HouseEvent
from ftx.model.formula import Connective, Formula, Operator, Ref, references
from ftx.model.model import Model
from ftx.model.naming import FreshNames, event_names, taken_names
from ftx.model.rewrite import connected, negated
from ftx.model.transform import with_formulas

_MAX_VOTE_CELLS = 1_000_000


def reshape(model: Model, holds: Features, title: str) -> Model:
    """The same logic in the held features. Raises `LossError` where there is no way to say it."""
    return _Reshaper(model, holds, title).run()


def _literal(formula: Formula) -> tuple[str, bool] | None:
    """The name and sign of an event or a negated event."""
    if isinstance(formula, Ref):
        return formula.name, True
    if isinstance(formula, Connective) and formula.op == "not":
        inner = formula.args[0]
        return (inner.name, False) if isinstance(inner, Ref) else None
    return None


class _Reshaper:
    def __init__(self, model: Model, holds: Features, title: str) -> None:
        self.model = model
        self.holds = holds
        self.title = title
        self.owner = Element("")
        self.inline = False
        names = event_names(model)
        self.fresh = FreshNames(taken_names(model)).after
        self.initiators = written_initiators(model)
        leaves = (n for n in names if not isinstance(model.events.get(n), Gate))
        self.leaf = next((name for name in leaves if name not in self.initiators), None)
        self.helpers: dict[str, Gate] = {}
        self.shared: dict[tuple[tuple[str, ...], Formula], Ref] = {}
        self.switches: dict[bool, HouseEvent] = {}
        self.known: dict[str, bool] = {}

    def run(self) -> Model:
        model = self.model
        order: Sequence[Gate] = model.gates
        houses = model.house_events
        folding = "house-events" not in self.holds
        if folding:
            self.known = {house.name: house.value for house in houses}
            found = map(model.events.get, postorder((g.name for g in order), model.inputs_of))
            houses, order = (), [each for each in found if isinstance(each, Gate)]
            self.leaf = next((e.name for e in model.basic_events if not e.initiator), None)
        formulas = {}
        for gate in order:
            self.owner = gate
            formula = self.rewrite(gate.formula)
            if folding and isinstance(formula, bool):
                self.known[gate.name] = formula
            if gate.name in self.initiators:
                formula = self.with_initiators(gate.name, formula)
            formulas[gate.name] = self.body(formula)
        gates = [
            gate
            if formulas[gate.name] is gate.formula
            else replace(gate, formula=formulas[gate.name])
            for gate in model.gates
        ]
        model = replace(self.other_formulas(), gates=tuple(gates))
        if self.helpers:  # folding can leave some without a user
            live = set(self.under(formula for _, formula in model.formulas()))
            gates += [gate for name, gate in self.helpers.items() if name in live]
        return replace(model, gates=tuple(gates), house_events=(*houses, *self.switches.values()))

    def under(self, formulas: Iterable[Formula]) -> list[str]:
        """The names that the formulas use, directly or through helper gates."""

        def inputs(name: str) -> list[str]:
            gate = self.helpers.get(name)
            return [ref.name for ref in references(gate.formula)] if gate else []

        return reachable((ref.name for each in formulas for ref in references(each)), inputs)

    def with_initiators(self, name: str, formula: Formula) -> Formula:
        """The gate's formula, with the initiators that folding took from it in a false part."""
        kept = {x for each in self.under([formula]) for x in self.initiators.get(each, ())}
        refs = [Ref(each, "basic-event") for each in sorted(self.initiators[name] - kept)]
        if not refs:
            return formula
        never = Connective("and", (*refs, self.helper(False)))
        if formula is False:
            return never
        rest = self.helper(True) if formula is True else self.argument(formula)
        return Connective("or", (rest, self.argument(never)))

    def other_formulas(self) -> Model:
        """The model with its collected formulas, new definitions and hypotheses rewritten."""

        def edit(holder: Any, formula: Formula) -> Formula:
            if not isinstance(formula, Connective):
                return formula  # such as the new setting of a house event
            self.inline = hasattr(holder, "hypothesis")  # which is over basic events alone
            return self.body(self.rewrite(formula))

        def rewritten(owner: Element) -> Element:
            self.owner = owner
            return with_formulas(owner, edit)

        # Rows of sequences are lists of gates, not formulas: they have no shape to fit.
        parts: dict[str, Any] = {
            part.name: tuple(map(rewritten, getattr(self.model, part.name)))
            for feature, part in LAYERS.items()
            if feature in self.holds
        }
        return replace(self.model, **parts)

    def rewrite(self, formula: Formula) -> Formula:
        """An equal formula that is ready for `body` or `argument`."""
        if isinstance(formula, bool):
            return formula
        if isinstance(formula, Ref):
            return self.known.get(formula.name, formula)
        args = [self.rewrite(arg) for arg in formula.args]
        if formula.op == "not":
            result = negated(args[0])
            return formula if result == formula else result
        if not self.fits(formula, args):
            return self.expand(formula, args)
        final = tuple([self.argument(arg) for arg in args])
        if not self.fits(formula, final):  # equal subformulas have become one helper gate
            return self.expand(formula, args)
        return formula if final == formula.args else replace(formula, args=final)

    def fits(self, formula: Connective, args: Sequence[Formula]) -> bool:
        holds, op, size = self.holds, formula.op, len(args)
        if op not in holds or (size < 2 and "single-argument" not in holds):
            return False
        if op in ("xor", "iff") and size != 2 and "long-parity" not in holds:
            return False
        if op == "atleast" and not 1 < (formula.min or 0) < size and "trivial-votes" not in holds:
            return False
        if "constant-arguments" not in holds and any(isinstance(arg, bool) for arg in args):
            return False
        if "repeated-arguments" in holds:
            return True
        names = [found[0] for arg in args if (found := _literal(arg))]
        return len(set(names)) == len(names)

    def expand(self, formula: Connective, args: list[Formula]) -> Formula:
        match formula.op:
            case "and" | "or":
                return self.join(formula.op, args)
            case "nand":
                return negated(self.join("and", args))
            case "nor":
                return negated(self.join("or", args))
            case "imply":
                return self.join("or", [negated(args[0]), args[1]])
            case "xor":
                return self.parity(args)
            case "iff":
                return self.parity(args) if len(args) % 2 else negated(self.parity(args))
            case "atleast":
                return self.vote(formula.min or 0, args)
        too_many = self.vote((formula.max or 0) + 1, args)
        return self.join("and", [self.vote(formula.min or 0, args), negated(too_many)])

    def join(self, op: Operator, args: Sequence[Formula]) -> Formula:
        """An and or an or without constants or repeats."""
        decisive = op == "or"
        if any(arg is decisive for arg in args):
            return decisive
        rest = [arg for arg in args if not isinstance(arg, bool)]
        if len(rest) == 1:
            return rest[0]
        distinct = {_literal(arg) or arg: arg for arg in map(self.argument, rest)}
        if any(isinstance(key, tuple) and (key[0], not key[1]) in distinct for key in distinct):
            return decisive
        return connected(op, distinct.values())

    def parity(self, args: Sequence[Formula]) -> Formula:
        result = args[0]
        for arg in args[1:]:
            a, b = self.shareable(result), self.shareable(arg)
            pair = Connective("xor", (a, b))
            if self.fits(pair, pair.args):
                result = Connective("xor", (self.argument(a), self.argument(b)))
            else:
                halves = [self.join("and", [a, negated(b)]), self.join("and", [negated(a), b])]
                result = self.join("or", halves)
        return result

    def vote(self, votes: int, args: Sequence[Formula]) -> Formula:
        """A vote, if need be as a ladder of at most 2k(n−k+1) shared gates."""
        votes -= sum(arg is True for arg in args)
        args = [arg for arg in args if not isinstance(arg, bool)]
        size = len(args)
        if not 0 < votes <= size:
            return votes <= 0
        if votes in (1, size):
            return self.join("or" if votes == 1 else "and", args)
        args = [self.shareable(arg) for arg in args]
        if self.fits(Connective("atleast", (), votes), args):
            return Connective("atleast", tuple(map(self.argument, args)), votes)
        if votes * (size - votes + 1) > _MAX_VOTE_CELLS:
            self.refuse(f"a vote as large as {votes} of {size}")
        # reached[k] says that at least k of the arguments seen so far are true.
        reached: list[Formula] = [True, *[False] * votes]
        for seen, arg in enumerate(args, 1):
            for k in range(min(seen, votes), max(0, votes - (size - seen) - 1), -1):
                with_it = self.join("and", [reached[k - 1], arg])
                either = self.join("or", [reached[k], with_it])
                reached[k] = either if seen == size else self.shareable(either)
        return reached[votes]

    def shareable(self, formula: Formula) -> Formula:
        """A form that can be used twice without being copied."""
        if isinstance(formula, bool) or _literal(formula) or self.inline:
            return formula
        return self.helper(formula)

    def argument(self, formula: Formula) -> Formula:
        """A form that the format allows inside a connective."""
        if not isinstance(formula, Connective):
            return formula
        if formula.op != "not":
            return formula if "nesting" in self.holds else self.helper(formula)
        if "negated-arguments" in self.holds or {"not", "nesting"} <= self.holds:
            return negated(self.argument(formula.args[0]))
        return self.helper(formula)

    def body(self, formula: Formula) -> Formula:
        """A form that the format allows as the whole of a gate."""
        if isinstance(formula, bool):
            return self.constant(formula)
        if isinstance(formula, Connective):
            if formula.op != "not":
                return formula
            inner = self.argument(formula.args[0])
            if "not" in self.holds:
                return formula if inner is formula.args[0] else negated(inner)
            if "negated-arguments" in self.holds:
                return self.alone("or", negated(inner))
            for op in ("nor", "nand"):
                if op in self.holds:
                    return self.alone(op, inner)
            self.refuse("negation")
        return formula if "pass-through" in self.holds else self.alone("or", formula)

    def alone(self, op: Operator, arg: Formula) -> Formula:
        if "single-argument" in self.holds:
            return Connective(op, (arg,))
        if "repeated-arguments" in self.holds:
            return Connective(op, (arg, arg))
        if "house-events" not in self.holds:
            self.refuse("a gate with one input")
        return Connective(op, (arg, self.switch(op == "nand")))

    def constant(self, value: bool) -> Formula:
        if "constants" in self.holds:
            return value
        if "house-events" in self.holds:
            return self.body(self.switch(value))
        if self.leaf is None or not self.holds & {"not", "negated-arguments", "nor", "nand"}:
            self.refuse(f"a gate that is always {str(value).lower()}")
        event = Ref(self.leaf, "basic-event")
        place = self.argument if "repeated-arguments" in self.holds else self.helper
        return Connective("or" if value else "and", (event, place(negated(event))))

    def switch(self, value: bool) -> Ref:
        if value not in self.switches:
            name = self.fresh(f"always_{str(value).lower()}")
            self.switches[value] = HouseEvent(name, value)
        return Ref(self.switches[value].name, "house-event")

    def helper(self, formula: Formula) -> Ref:
        # Tops are found within each fault tree, so a helper is shared only inside its own.
        key = (self.owner.scope[:1], formula)
        if key not in self.shared:
            body = self.body(formula)
            name = self.fresh(self.owner.local_name or "helper")
            self.helpers[name] = Gate(name, body, scope=key[0], location=self.owner.location)
            self.shared[key] = Ref(name, "gate")
        return self.shared[key]

    def refuse(self, what: str) -> NoReturn:
        kind = "gate " * isinstance(self.owner, Gate)
        message = f"{kind}{self.owner.name} needs {what}, which {self.title} cannot express"
        fix = "choose another format; --allow-loss never changes the logic of a gate"
        raise LossError(error("inexpressible", message, self.owner.location, fix))
