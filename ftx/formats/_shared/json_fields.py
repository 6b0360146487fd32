"""Typed access to located JSON. A wrong value is reported and passed over, so reading goes on."""

from collections.abc import Iterable
from typing import Any

from ftx.core.diagnostics import Diagnostic, error
from ftx.formats._shared.json_lines import JsonArray, JsonObject, describe
from ftx.formats.source import Source

_KINDS = {str: "a string", bool: "true or false", JsonObject: "an object", JsonArray: "an array"}


class JsonFields:
    """Reads the values of one file and collects what is wrong with them."""

    usual_fix: str | None = None
    """For a format whose files are exported rather than typed."""
    null_is_absent = False

    def __init__(self, source: Source, problems: list[Diagnostic]) -> None:
        self.file, self.source, self.problems = str(source.path), source, problems

    def report(self, code: str, message: str, line: int, fix: str | None = None) -> None:
        """Records an error."""
        self.problems.append(error(code, message, self.source.at(line), fix or self.usual_fix))

    def wrong_type(self, what: str, expected: str, value: Any, line: int) -> None:
        """Records that a value is not of the expected type."""
        message = f"{what} must be {expected}, not {describe(value)}"
        self.report("wrong-type", message, line, self.usual_fix or f"write {expected}")

    def wrong(self, item: JsonObject, key: str, expected: str) -> None:
        """Records that a key is missing, or that its value is not of the expected type."""
        if key in item:
            self.wrong_type(f'"{key}"', expected, item[key], item.lines[key])
        else:
            self.report("missing-key", f'this object lacks the key "{key}"', item.line)

    def get(self, item: JsonObject, key: str, kind: type, required: bool = True) -> Any:
        """A string, a Boolean, an object or an array, or else None."""
        value = item.get(key)
        if type(value) is kind:
            return value
        if required or value is not None or (key in item and not self.null_is_absent):
            self.wrong(item, key, _KINDS[kind])
        return None

    def entries(
        self, item: JsonObject, key: str, required: bool = False
    ) -> Iterable[tuple[Any, int]]:
        """The items of an array with their lines, none if absent."""
        items = self.get(item, key, JsonArray, required)
        return zip(items, items.lines, strict=True) if items else ()
