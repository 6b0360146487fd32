"""Typed access to the objects of a JSInp file, with a diagnostic for whatever does not fit."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from ftx.core.diagnostics import Diagnostic, error, warning
from ftx.formats._shared.json_lines import JsonArray, JsonObject, describe
from ftx.formats.source import Source

_KINDS: dict[type, str] = {str: "a string", JsonObject: "an object", JsonArray: "an array"}
_EXPORT_AGAIN = "correct it, or export the file again"


class JsinpFields:
    """Each getter reports a bad or missing value, and then returns None or nothing."""

    def __init__(self, source: Source, problems: list[Diagnostic]) -> None:
        self.source, self.problems = source, problems
        self._said: set[tuple[str, str]] = set()

    def fail(self, code: str, message: str, line: int, fix: str = _EXPORT_AGAIN) -> None:
        """Records an error."""
        self.problems.append(error(code, message, self.source.at(line), fix))

    def warn(self, code: str, message: str, line: int, fix: str) -> None:
        """Records a warning, at the first place to which it applies."""
        if (code, message) not in self._said:
            self._said.add((code, message))
            self.problems.append(warning(code, message, self.source.at(line), fix))

    def _wrong(self, holder: JsonObject, key: str, wanted: str) -> None:
        if key in holder:
            message = f'"{key}" must be {wanted}, not {describe(holder[key])}'
            self.fail("wrong-type", message, holder.lines[key])
        else:
            self.fail("missing-key", f'this object lacks the key "{key}"', holder.line)

    def get(self, holder: JsonObject, key: str, kind: type, required: bool = True) -> Any:
        """A string, an object or an array."""
        value = holder.get(key)
        if type(value) is kind:
            return value
        if required or value is not None:
            self._wrong(holder, key, _KINDS[kind])
        return None

    def code(self, holder: JsonObject, key: str) -> str:
        """A one-letter code in capitals. A blank or absent one is empty."""
        return (self.get(holder, key, str, required=False) or "").strip().upper()

    def whole(self, holder: JsonObject, key: str) -> int | None:
        """An id or a count. Some are written as strings."""
        value = _whole(holder.get(key))
        if value is None or value < 0:
            self._wrong(holder, key, "a whole number")
            return None
        return value

    def number(self, holder: JsonObject, key: str) -> float | None:
        """A probability, a frequency or a cut-off."""
        if type(holder.get(key)) in (int, float):
            return float(holder[key])
        self._wrong(holder, key, "a number")
        return None

    def wholes(self, holder: JsonObject, key: str, required: bool = False) -> list[tuple[int, int]]:
        """The numbers of an array, each with its line."""
        items = self.get(holder, key, JsonArray, required)
        found = []
        for item, line in zip(items, items.lines, strict=True) if items else ():
            if (value := item if type(item) is int else _whole(item)) is None:
                message = f'"{key}" must hold whole numbers, not {describe(item)}'
                self.fail("wrong-type", message, line)
            else:
                found.append((value, line))
        return found

    def objects(self, holder: JsonObject, key: str, required: bool = True) -> Iterator[JsonObject]:
        """The objects of an array."""
        items = self.get(holder, key, JsonArray, required)
        for item, line in zip(items, items.lines, strict=True) if items else ():
            if type(item) is JsonObject:
                yield item
            else:
                self.fail("wrong-type", f'"{key}" must hold objects, not {describe(item)}', line)

    def check(
        self, holder: JsonObject, what: str, known: str, plain: Mapping[str, Any] | None = None
    ) -> None:
        """Warns of keys other than the `known` words, and of settings that are not `plain`."""
        plain = plain or {}
        fix = "check whether it changes SAPHSOLVE's results; it has no effect on those of ftx"
        for key in sorted(holder.keys() - known.split() - plain.keys()):
            message = f'the key "{key}" of {what} is not known, and is ignored'
            self.warn("unknown-key", message, holder.lines[key], fix)
        for key, usual in plain.items():
            if (value := holder.get(key, usual)) != usual and (usual, value) != (" ", ""):
                shown = json.dumps(value) if isinstance(value, str) else describe(value)
                message = f'the setting "{key}": {shown} of {what} is not known, and is ignored'
                self.warn("unknown-setting", message, holder.lines[key], fix)

    def count(self, holder: JsonObject, key: str, found: int, what: str) -> None:
        """Warns if a stated count is not the number found."""
        if key in holder and (stated := self.whole(holder, key)) not in (None, found):
            message = f'"{key}" is {stated}, but the number of {what} is {found}'
            fix = "restore what is missing, or correct the count"
            self.warn("wrong-count", message, holder.lines[key], fix)


def _whole(value: Any) -> int | None:
    if type(value) is str and value.isascii() and value.strip().isdecimal() and len(value) < 20:
        return int(value)
    return value if type(value) is int else None
