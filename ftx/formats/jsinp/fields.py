"""Typed access to the objects of a JSInp file, with a diagnostic for whatever does not fit."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from ftx.core.diagnostics import Diagnostic, warning
from ftx.formats._shared.json_fields import JsonFields
from ftx.formats._shared.json_lines import JsonObject, describe
from ftx.formats.source import Source


class JsinpFields(JsonFields):
    """Each getter reports a bad or missing value, and then returns None or nothing."""

    usual_fix = "correct it, or export the file again"
    null_is_absent = True

    def __init__(self, source: Source, problems: list[Diagnostic]) -> None:
        super().__init__(source, problems)
        self._said: set[tuple[str, str]] = set()

    def warn(self, code: str, message: str, line: int, fix: str) -> None:
        """Records a warning, at the first place to which it applies."""
        if (code, message) not in self._said:
            self._said.add((code, message))
            self.problems.append(warning(code, message, self.source.at(line), fix))

    def code(self, holder: JsonObject, key: str) -> str:
        """A one-letter code in capitals. A blank or absent one is empty."""
        return (self.get(holder, key, str, required=False) or "").strip().upper()

    def whole(self, holder: JsonObject, key: str) -> int | None:
        """An id or a count. Some are written as strings."""
        value = _whole(holder.get(key))
        if value is None or value < 0:
            self.wrong(holder, key, "a whole number")
            return None
        return value

    def number(self, holder: JsonObject, key: str) -> float | None:
        """A probability, a frequency or a cut-off."""
        if type(holder.get(key)) in (int, float):
            return float(holder[key])
        self.wrong(holder, key, "a number")
        return None

    def wholes(self, holder: JsonObject, key: str, required: bool = False) -> list[tuple[int, int]]:
        """The numbers of an array, each with its line."""
        found = []
        for item, line in self.entries(holder, key, required):
            if (value := item if type(item) is int else _whole(item)) is None:
                message = f'"{key}" must hold whole numbers, not {describe(item)}'
                self.report("wrong-type", message, line)
            else:
                found.append((value, line))
        return found

    def objects(self, holder: JsonObject, key: str, required: bool = True) -> Iterator[JsonObject]:
        """The objects of an array."""
        for item, line in self.entries(holder, key, required):
            if type(item) is JsonObject:
                yield item
            else:
                self.report("wrong-type", f'"{key}" must hold objects, not {describe(item)}', line)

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
