"""Formulas that MEF allows and strict readers, SCRAM among them, refuse.

The writer puts a plain equivalent in their place and keeps the original, in a short notation, in
the gate's `ftx-formula` attribute: `atleast:1(gate:G basic-event:e constant:true)`.
"""

import re

from ftx.formats.mef.tree import Node, new_node
from ftx.formats.mef.vocabulary import CONNECTIVES
from ftx.model.formula import MAX_NESTING, Connective, Formula

_MAX_SPLITS = 4  # each doubles the size of a vote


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
    groups: dict[object, list[Formula]] = {}
    for position, arg in enumerate(args):
        key = (position,) if isinstance(arg, Connective) else getattr(arg, "name", arg)
        groups.setdefault(key, []).append(arg)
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


def parse_notation(text: str, at: Node) -> Node | None:
    """The elements that the notation stands for, or None if it is malformed."""
    stack = [new_node("", {}, at)]
    for token in re.findall(r"[^\s()]+\(?|[()]", text):
        tag, *values = token.removesuffix("(").split(":")
        if token == ")" and stack[1:]:
            stack.pop()
            continue
        keys = CONNECTIVES.get(tag, ("value",) if tag == "constant" else ("name",))
        if len(keys) != len(values) or len(stack) > MAX_NESTING + 1:
            return None
        node = new_node(tag, dict(zip(keys, values, strict=True)), at)
        stack[-1].append(node)
        if token.endswith("("):
            stack.append(node)
    return stack[0][0] if len(stack) == 1 and len(stack[0]) == 1 else None
