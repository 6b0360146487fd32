"""Convert, check and guard fault trees and probabilistic safety assessments.

The names in `__all__` are the public API. They load on first use, which keeps start-up short.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ftx import _moved

_moved.install()

__version__ = "0.1.0"

if TYPE_CHECKING:
    from ftx.analysis.analyze import analyze as analyze
    from ftx.analysis.check import check as check
    from ftx.analysis.cutsets import cutsets as cutsets
    from ftx.analysis.diff import diff as diff
    from ftx.analysis.info import info as info
    from ftx.analysis.load import read as read
    from ftx.analysis.mission import mission as mission
    from ftx.analysis.validate import validate as validate
    from ftx.conversion.convert import convert as convert
    from ftx.conversion.convert import write as write
    from ftx.conversion.list_formats import list_formats as list_formats
    from ftx.conversion.simplify import simplify as simplify
    from ftx.core.diagnostics import Diagnostic as Diagnostic
    from ftx.core.errors import FtxError as FtxError
    from ftx.core.errors import InternalError as InternalError
    from ftx.core.errors import LimitError as LimitError
    from ftx.core.errors import LossError as LossError
    from ftx.core.errors import ModelError as ModelError
    from ftx.core.errors import UsageError as UsageError
    from ftx.model.model import Model as Model
    from ftx.repository.run import ci as ci

_HOMES = {
    **{name: f"analysis.{name}" for name in ("analyze", "check", "cutsets", "info", "validate")},
    **{name: f"conversion.{name}" for name in ("convert", "simplify")},
    **dict.fromkeys(
        ("FtxError", "InternalError", "LimitError", "LossError", "ModelError", "UsageError"),
        "core.errors",
    ),
    "ci": "repository.run",
    "diff": "analysis.diff",
    "list_formats": "conversion.list_formats",
    "mission": "analysis.mission",
    "read": "analysis.load",
    "write": "conversion.convert",
    "Diagnostic": "core.diagnostics",
    "Model": "model.model",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ftx' has no attribute {name!r}")
    return getattr(import_module(f"ftx.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
