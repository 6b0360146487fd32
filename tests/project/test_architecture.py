"""Imports point one way."""

import ast
import subprocess
import sys

from tests.support import FIXTURES, ROOT

LAYERS = [
    {"core"},
    {"model"},
    {"logic"},
    {"exact", "conventional"},
    {"equivalence"},
    {"formats", "validation"},
    {"analysis"},
    {"conversion"},
    {"repository"},
    {"report"},
    {"cli"},
]
RANK = {name: rank for rank, layer in enumerate(LAYERS) for name in layer}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_a_package_imports_only_from_those_below_it():
    wrong = [
        (str(path), name)
        for path in (ROOT / "ftx").glob("*/**/*.py")
        for own in [path.relative_to(ROOT).parts[1]]
        for name in imports(path)
        if name[0] == "ftx" and name[1:] and name[1] not in (own, "__version__")
        if RANK[name[1]] >= RANK[own]
    ]
    assert wrong == []


def test_a_small_check_loads_no_heavy_library():
    script = (
        "import atexit, sys; atexit.register(lambda: print(*sys.modules));"
        f"from ftx.cli.main import main; main(['check', {str(FIXTURES / 'cooling.xml')!r}])"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert "ftx.exact.engines.default" in loaded
    assert {"dd", "networkx", "jsonschema", "numpy", "rich", "psutil"}.isdisjoint(loaded.split())
