"""Notes on an installation that lacks compiled code, and is slow for that reason."""

from collections.abc import Iterator
from importlib.machinery import PathFinder
from importlib.util import find_spec

from ftx.core.diagnostics import Diagnostic, note
from ftx.exact.bdd.kernel.table import COMPILED


def slow_installation(engine: str) -> Iterator[Diagnostic]:
    """What is missing for a run with this engine."""
    if not COMPILED:
        message = (
            "ftx was installed without compiling it: results are the same, but 30 times slower"
        )
        yield note(
            "interpreted", message, fix="reinstall ftx with `pip install -v`, which says why"
        )
    if engine == "dd" and not has_cudd():
        message = "dd has no CUDD here and runs in Python: results are the same, but 5 times slower"
        yield note("no-cudd", message, fix="leave out --engine, or use Linux on x86-64")


def has_cudd() -> bool:
    """Whether dd came with CUDD. It is not imported to find out, which would load networkx."""
    package = find_spec("dd")
    return bool(package and PathFinder.find_spec("cudd", package.submodule_search_locations))
