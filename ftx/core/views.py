"""How models and results reach the code that draws and tabulates them, which lies above them."""

from importlib import import_module
from typing import Any

_VIEWS = "ftx.api.views"


def notebook_html(item: object) -> str:
    """The `_repr_html_` of a model or a result."""
    text: str = import_module(_VIEWS).notebook_html(item)
    return text


def rows(result: object, table: str = "results") -> list[dict[str, Any]]:
    """The rows of one table, for `pandas.DataFrame`. See `ftx.rows`."""
    found: list[dict[str, Any]] = import_module(_VIEWS).rows(result, table)
    return found


def to_networkx(model: object) -> Any:
    """The model as a `networkx.MultiDiGraph`. See `ftx.to_networkx`."""
    return import_module(_VIEWS).to_networkx(model)
