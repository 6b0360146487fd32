"""Formulas that MEF allows and strict readers, SCRAM among them, refuse.

The writer puts a plain equivalent in their place and keeps the original, in a short notation, in
the gate's `ftx-formula` attribute: `atleast:1(gate:G basic-event:e constant:true)`.
"""

import re

from ftx.formats.mef.tree import Node, new_node
from ftx.formats.mef.vocabulary import CONNECTIVES
from ftx.model.formula import MAX_NESTING, Connective, Formula, Ref


def plain(formula: Formula) -> Formula:
    """An equivalent with no one-input gate, trivial vote, repeated argument or xor of many.

    A formula that has none of these is returned itself.
    """
    if not isinstance(formula, Connective) or not formula.args:
        return formula
    op, low = formula.op, formula.min
    args = [plain(arg) for arg in formula.args]
    if op == "atleast" and low in (1, len(args)):
        op, low = "or" if low == 1 else "and", None
    if op in ("and", "or", "nand", "nor"):
        args = _distinct(args)
    elif op in ("atleast", "xor"):
        args = _disguised(args)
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


def _key(position: int, arg: Formula) -> object:
    """What makes two arguments the same event."""
    if isinstance(arg, Connective):
        return (position,)
    return arg.name if isinstance(arg, Ref) else arg


def _distinct(args: list[Formula]) -> list[Formula]:
    return list({_key(i, arg): arg for i, arg in enumerate(args)}.values())


def _disguised(args: list[Formula]) -> list[Formula]:
    """Where a repeated argument counts again, a double negation makes it a new one."""
    first: dict[object, int] = {}
    return [
        arg
        if first.setdefault(_key(i, arg), i) == i
        else Connective("not", (Connective("not", (arg,)),))
        for i, arg in enumerate(args)
    ]


def parse_notation(text: str, line: int) -> Node | None:
    """The elements that the notation stands for, or None if it is malformed."""
    stack = [new_node("", {}, line)]
    for token in re.findall(r"[^\s()]+\(?|[()]", text):
        tag, *values = token.removesuffix("(").split(":")
        if token == ")" and stack[1:]:
            stack.pop()
            continue
        keys = CONNECTIVES.get(tag, ("value",) if tag == "constant" else ("name",))
        if len(keys) != len(values) or len(stack) > MAX_NESTING + 1:
            return None
        node = new_node(tag, dict(zip(keys, values, strict=True)), line)
        stack[-1].append(node)
        if token.endswith("("):
            stack.append(node)
    return stack[0][0] if len(stack) == 1 and len(stack[0]) == 1 else None
