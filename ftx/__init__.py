"""Convert, check and guard fault trees and probabilistic safety assessments.

The names in `__all__` are the public API. They load on first use, which keeps start-up short.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from ftx.analysis.load import read
    from ftx.model.errors import FtxError

_HOMES = {
    "read": "analysis.load",
    "write": "analysis.convert",
    "convert": "analysis.convert",
    "validate": "analysis.validate",
    "check": "analysis.check",
    "analyze": "analysis.analyze",
    "cutsets": "analysis.cutsets",
    "simplify": "analysis.simplify",
    "info": "analysis.info",
    "FtxError": "model.errors",
}
__all__ = ["FtxError", "read"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ftx' has no attribute {name!r}")
    return getattr(import_module(f"ftx.{_HOMES[name]}"), name)
