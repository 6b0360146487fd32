"""Imports point one way, and a class has a name of its own."""

import ast
import re
import subprocess
import sys
from collections import defaultdict
from functools import cache
from graphlib import TopologicalSorter

from tests.support import FIXTURES, ROOT

LAYERS = [
    {"core"},
    {"model", "explanations"},
    {"logic"},
    {"exact", "conventional"},
    {"equivalence"},
    {"formats", "validation"},
    {"analysis"},
    {"conversion"},
    {"repository"},
    {"report"},
    {"cli", "api"},
]
RANK = {name: rank for rank, layer in enumerate(LAYERS) for name in layer}


@cache
def statements():
    """The imports and classes of each module, also those in functions and under conditions."""
    found = {}
    for path in (ROOT / "ftx").rglob("*.py"):
        name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        found[name] = list(nested(ast.parse(path.read_text("utf-8"))))
    return found


def nested(node):
    for field in ("body", "orelse", "finalbody", "handlers", "cases"):
        for child in getattr(node, field, ()):
            if isinstance(child, ast.Import | ast.ImportFrom | ast.ClassDef):
                yield child
            yield from nested(child)


def imports(module):
    """The other modules of ftx that one imports. `ftx` itself loads its names on demand."""
    found = set()
    for node in statements()[module]:
        if isinstance(node, ast.Import):
            found.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            found.update(name if name in statements() else node.module for name in names)
    return (found & statements().keys()) - {module, "ftx"}


def test_a_package_imports_only_from_those_below_it():
    wrong = [
        (module, other)
        for module in statements()
        for other in imports(module)
        for own, used in [(f"{module}.".split(".")[1], other.split(".")[1])]
        if own in RANK and used != own and RANK[used] >= RANK[own]
    ]
    assert wrong == []
    assert {path.parent.name for path in (ROOT / "ftx").glob("*/__init__.py")} == RANK.keys()


def test_no_modules_import_one_another_in_a_ring():
    graph = {module: imports(module) for module in statements()}
    assert "ftx.analysis.checking.sweep" in graph["ftx.analysis.checking.checker"]  # in a function
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)  # or CycleError


def test_no_two_public_classes_have_one_name():
    homes = defaultdict(list)
    for module, nodes in statements().items():
        for node in nodes:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                homes[node.name].append(module)
    assert {name: modules for name, modules in homes.items() if modules[1:]} == {}


def test_no_test_module_imports_another():
    importing = re.compile(r"(?m)^\s*from tests[\w.]*(\.| import )test_")
    paths = (ROOT / "tests").rglob("*.py")
    assert [path.name for path in paths if importing.search(path.read_text("utf-8"))] == []


def test_a_small_check_loads_no_heavy_library():
    script = (
        "import atexit, sys; atexit.register(lambda: print(*sys.modules));"
        f"from ftx.cli.main import main; main(['check', {str(FIXTURES / 'cooling.xml')!r}])"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert "ftx.exact.engines.default" in loaded
    assert {"dd", "networkx", "jsonschema", "numpy", "rich", "psutil"}.isdisjoint(loaded.split())
