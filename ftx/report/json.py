"""The document that `--json` prints."""

import json
import math
from collections.abc import Iterable
from dataclasses import asdict, is_dataclass
from typing import Any

from ftx.core.diagnostics import Diagnostic

Json = dict[str, Any]
VERSION = 1


def present(**entries: Any) -> Json:
    """An object of the entries that are not None."""
    return {key: value for key, value in entries.items() if value is not None}


def document(command: str, diagnostics: Iterable[Diagnostic], body: Json) -> str:
    """The command's own keys, in the frame that all commands share."""
    notes = [present(**asdict(diagnostic)) for diagnostic in diagnostics]
    frame = {"version": VERSION, "command": command, "diagnostics": notes, "results": [], **body}
    return json.dumps(_finite(frame), indent=2, allow_nan=False)


def _finite(value: Any) -> Any:
    """JSON has no infinity, so it becomes a string. NaN marks a key that has no value: null."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


def plain(value: Any) -> Any:
    """A result object as JSON values. Its field names are the keys; None is left out."""
    if is_dataclass(value):
        value = vars(value)
    elif hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, dict):
        return {
            str(key): plain(item)
            for key, item in value.items()
            if item is not None and key != "diagnostics"
        }
    return [plain(item) for item in value] if isinstance(value, list | tuple) else value
