"""Folding of formulas: each function gives an equivalent in a simpler shape."""

from collections.abc import Iterable

from ftx.core.grouping import grouped
from ftx.model.formula import Connective, Formula, Operator

_MAX_SPLITS = 4  # each doubles the size of a vote


def negated(formula: Formula) -> Formula:
    """The opposite, without a negated constant or a double negation."""
    if isinstance(formula, bool):
        return not formula
    if isinstance(formula, Connective) and formula.op == "not":
        return formula.args[0]
    return Connective("not", (formula,))


def connected(op: Operator, formulas: Iterable[Formula]) -> Formula:
    """An and or an or of any number of formulas: one stands for itself, and none for a constant."""
    args = tuple(formulas)
    return Connective(op, args) if args[1:] else args[0] if args else op == "and"


def joined(op: Operator, formulas: Iterable[Formula]) -> Formula:
    """Like `connected`, with inner ones of its kind merged, and no repeats or idle constants."""
    args: list[Formula] = []
    for formula in formulas:
        if isinstance(formula, Connective) and formula.op == op:
            args += formula.args
        elif formula is not (op == "and"):
            args.append(formula)
    return connected(op, dict.fromkeys(args))


def plain(formula: Formula) -> Formula:
    """An equivalent with no one-input gate, trivial vote, repeated argument or xor of many.

    A formula that has none of these is returned itself. Repeats stay in a vote that would grow
    too large without them.
    """
    if not isinstance(formula, Connective) or not formula.args:
        return formula
    op, low = formula.op, formula.min
    args = [plain(arg) for arg in formula.args]
    if op == "atleast" and low in (1, len(args)):
        op, low = "or" if low == 1 else "and", None
    if op in ("and", "or", "nand", "nor"):
        args = [arg for arg, _ in _counted(args)]
    elif op == "xor":
        args = [arg for arg, count in _counted(args) if count % 2] or [False]
    elif op == "atleast" and low is not None and 1 < low < len(args):
        counted = _counted(args)
        nested = any(isinstance(arg, Connective) for arg in args)
        if 0 < sum(count > 1 for _, count in counted) <= _MAX_SPLITS and not nested:
            return _vote(low, sorted(counted, key=lambda pair: -pair[1]))
    if len(args) == 1 and op in ("and", "or", "xor"):
        return args[0]
    if len(args) == 1 and op in ("nand", "nor"):
        op = "not"
    while op == "xor" and len(args) > 2:  # in pairs, so that the depth is logarithmic
        pairs = (tuple(args[i : i + 2]) for i in range(0, len(args), 2))
        args = [Connective("xor", pair) if pair[1:] else pair[0] for pair in pairs]
    same = len(args) == len(formula.args) and all(
        new is old for new, old in zip(args, formula.args, strict=True)
    )
    return formula if same and op == formula.op else Connective(op, tuple(args), low, formula.max)


def _counted(args: list[Formula]) -> list[tuple[Formula, int]]:
    """Each event or constant once, with how often it is listed."""
    keys = (
        (i,) if isinstance(x, Connective) else getattr(x, "name", x) for i, x in enumerate(args)
    )
    groups = grouped(zip(keys, args, strict=True))
    return [(group[0], len(group)) for group in groups.values()]


def _vote(low: int, counted: list[tuple[Formula, int]]) -> Formula:
    """A weighted vote, heaviest argument first, split on each argument that counts repeatedly.

    Hiding a repeat behind a double negation is shorter, but SCRAM 0.16.2 then miscounts it.
    """
    if not 0 < low <= sum(count for _, count in counted):
        return low <= 0
    (first, weight), *rest = counted
    if weight == 1:
        return plain(Connective("atleast", tuple(arg for arg, _ in counted), low))
    given, without = _vote(low - weight, rest), _vote(low, rest)
    both = first if given is True else Connective("and", (first, given))
    return both if without is False else Connective("or", (both, without))
