"""Finds the diagnostic codes in the source, without running it.

A function with a parameter `code` takes one, as does one with `feature` in a conversion. Each call
of such a function is read. An argument that is neither a literal nor a constant is `computed`.
"""

import ast
from collections import defaultdict
from functools import cache
from importlib import import_module
from os.path import commonpath
from pathlib import Path
from typing import NamedTuple

from tests.support import ROOT

PACKAGE = ROOT / "ftx"
_NO_DIAGNOSTICS = ("cli/explain.py", "exact/bdd/kernel/", "explanations/", "report/html/")


class Taker(NamedTuple):
    """Where a function takes a code, and what it puts before it."""

    parameter: str
    position: int = 0
    prefix: str = ""


class Codes(NamedTuple):
    """The places of each code, and each computed argument as "file: expression".

    `severities` has the codes that go only to `error`, `warning` or `note`, and straight there.
    """

    written: dict[str, list[tuple[Path, int]]]
    computed: set[str]
    severities: dict[str, set[str]]


def _taker(function: ast.FunctionDef, place: str) -> Taker | None:
    names = [each.arg for each in function.args.args if each.arg != "self"]
    if "feature" in names and place == "conversion/losses.py":
        return Taker("feature", names.index("feature"), "lost-")
    if "code" not in names:
        return None
    prefixed = (_prefix(each, "code") for each in ast.walk(function))
    return Taker("code", names.index("code"), next(filter(None, prefixed), ""))


def _prefix(node: ast.AST, parameter: str) -> str:
    match node:
        case ast.JoinedStr([ast.Constant(text), ast.FormattedValue(ast.Name(name))]):
            return text if name == parameter and text.endswith("-") else ""
    return ""


def _takers(tree: ast.Module, place: str) -> dict[str, Taker | None]:
    """Each function, `.method` and class of a module, with None if it takes no code."""
    found = {
        "." * ("self" in (a.arg for a in x.args.args)) + x.name: _taker(x, place)
        for x in ast.walk(tree)
        if isinstance(x, ast.FunctionDef)
    }
    for each in (x for x in tree.body if isinstance(x, ast.ClassDef)):
        fields = [ast.unparse(x.target) for x in each.body if isinstance(x, ast.AnnAssign)]
        made = [x for x in each.body if getattr(x, "name", "") == "__init__"]
        if "code" in fields:
            found[each.name] = Taker("code", fields.index("code"))
        elif each.name.startswith("Lost") and "feature" in fields:
            found[each.name] = Taker("feature", fields.index("feature"), "lost-")
        elif made:
            found[each.name] = _taker(made[0], place)
    return found


def _file(module: str) -> Path:
    return ROOT.joinpath(*module.split(".")).with_suffix(".py")


class _Reader:
    def __init__(self, path: Path, tree: ast.Module, defined: dict[Path, dict[str, Taker | None]]):
        self.module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        self.own = defined[path]
        self.functions = {
            name.asname or name.name: defined.get(_file(each.module), {}).get(name.name)
            for each in ast.walk(tree)
            if isinstance(each, ast.ImportFrom)
            for name in each.names
        } | {name: taker for name, taker in self.own.items() if not name.startswith(".")}
        # The type of an object is not known, so a method is looked for in the nearest folder.
        self.methods = {}
        depth = len(PACKAGE.parts) + 1
        near = (other for other in defined if other.parts[:depth] == path.parts[:depth])
        for other in sorted(near, key=lambda x: len(commonpath([x, path]))):
            beside = other.parent == path.parent
            self.methods |= {name: x for name, x in defined[other].items() if x or beside}

    def arguments(self, node: ast.AST, scope=()):
        """Each expression for a code, its prefix, the functions around it and the one called."""
        if isinstance(node, ast.FunctionDef):
            scope = (*scope, node)
            defaults = zip(node.args.args[::-1], node.args.defaults[::-1], strict=False)
            yield from ((x, "", scope, "") for parameter, x in defaults if parameter.arg == "code")
        if isinstance(node, ast.Call):
            for taker in self.takers(node.func, scope):
                named = [x.value for x in node.keywords if x.arg == taker.parameter]
                for each in named or node.args[taker.position : taker.position + 1]:
                    yield each, taker.prefix, scope, ast.unparse(node.func)
        for child in ast.iter_child_nodes(node):
            yield from self.arguments(child, scope)

    def takers(self, called: ast.expr, scope) -> set[Taker]:
        match called:
            case ast.IfExp(_, first, second):
                return self.takers(first, scope) | self.takers(second, scope)
            case ast.Name(name) if aliases := _assigned(name, scope):
                return {x for alias in aliases for x in self.takers(alias, ())}
            case ast.Name(name):
                return {self.functions.get(name)} - {None}
            case ast.Attribute(_, name):
                return {self.methods.get(f".{name}")} - {None}
        return set()

    def values(self, node: ast.expr, scope):
        """The codes that an expression can be, with None for one that is computed."""
        parameters = {each.arg for function in scope for each in function.args.args}
        match node:
            case ast.Constant(value):
                return [value]
            case ast.IfExp(_, first, second):
                return self.values(first, scope) + self.values(second, scope)
            case ast.Attribute(_, "code") | ast.Starred():  # passed on from another diagnostic
                return []
            case ast.Name("code") if tables := _looked_up(scope):
                return [x for table in tables for x in self.keys(table, scope)]
            case ast.Name("code" | "feature" as name) if name in parameters:
                return []
            case ast.JoinedStr() if any(_prefix(node, name) for name in parameters):
                return []
            case ast.Name(name) if assigned := _assigned(name, scope):
                return [x for each in assigned for x in self.values(each, scope)]
            case ast.Name(name) | ast.Attribute(ast.Name(), name) if name.isupper():
                return [eval(ast.unparse(node), vars(import_module(self.module)))]
        return [None]

    def keys(self, table: str, scope):
        if own := _assigned(table, scope):
            return [x for key in own[0].keys for x in self.values(key, ())]
        return list(getattr(import_module(self.module), table))


def _looked_up(scope) -> list[str]:
    """The tables in which the innermost function looks up `code`."""
    nodes = (x for function in scope[-1:] for x in ast.walk(function))
    tables = (x for x in nodes if isinstance(x, ast.Subscript) and isinstance(x.ctx, ast.Load))
    return [ast.unparse(x.value) for x in tables if ast.unparse(x.slice) == "code"]


def _assigned(name: str, scope) -> list[ast.expr]:
    """What the functions assign to a name, also in a loop over a literal tuple."""
    return _assignments(scope[0]).get(name, []) if scope else []


@cache
def _assignments(function: ast.FunctionDef) -> dict[str, list[ast.expr]]:
    pairs, found = [], defaultdict(list)
    for each in ast.walk(function):
        match each:
            case ast.Assign([target], value):
                pairs.append((target, value))
            case ast.For(target, ast.Tuple(values)):
                pairs += [(target, value) for value in values]
    for target, value in pairs:
        if isinstance(target, ast.Name):
            found[target.id].append(value)
        elif isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple):
            pairs += zip(target.elts, value.elts, strict=False)
    return found


def find_codes() -> Codes:
    """Reads every module of the package."""
    places = {path: path.relative_to(PACKAGE).as_posix() for path in sorted(PACKAGE.rglob("*.py"))}
    trees = {
        path: ast.parse(path.read_text("utf-8"))
        for path, place in places.items()
        if not place.startswith(_NO_DIAGNOSTICS)
    }
    own = {path: _takers(tree, places[path]) for path, tree in trees.items()}
    found = Codes(defaultdict(list), set(), {})
    takers = defaultdict(set)
    for path, tree in trees.items():
        reader = _Reader(path, tree, own)
        for node, prefix, scope, called in reader.arguments(tree):
            for value in reader.values(node, scope):
                if value is None:
                    found.computed.add(f"{places[path]}: {prefix}{ast.unparse(node)}")
                else:
                    found.written[f"{prefix}{value}"].append((path, node.lineno))
                    takers[f"{prefix}{value}"].add(called)
    found.severities.update((k, x) for k, x in takers.items() if x <= {"error", "warning", "note"})
    return found
