"""Typed access to located JSON. A wrong value is reported and replaced, so reading goes on."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from ftx.core.diagnostics import Diagnostic, error
from ftx.formats._shared.json_lines import JsonArray, JsonObject, describe
from ftx.formats.json.layout import Shape
from ftx.formats.source import Source


def nearest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that the word is probably a slip for."""
    from difflib import get_close_matches

    return next(iter(get_close_matches(word.lower(), sorted(choices), 1, 0.65)), None)


def advice(near: str | None, choices: Iterable[str]) -> str:
    """The fix for an unknown word."""
    return f'did you mean "{near}"?' if near else "use one of " + ", ".join(sorted(choices))


class ModelFields:
    """Reads the values of one file and collects what is wrong with them."""

    def __init__(self, source: Source, problems: list[Diagnostic]) -> None:
        self.file = str(source.path)
        self.source = source
        self.problems = problems

    def report(self, code: str, message: str, line: int, fix: str) -> None:
        """Records an error."""
        self.problems.append(error(code, message, self.source.at(line), fix))

    def wrong_type(self, what: str, expected: str, value: Any, line: int) -> None:
        """Records that a value is not of the expected type."""
        message = f"{what} must be {expected}, not {describe(value)}"
        self.report("wrong-type", message, line, f"write {expected}")

    def check_keys(self, item: JsonObject, shape: Shape, also: Collection[str] = ()) -> None:
        """Reports unknown and missing keys. `also` has keys that could have been meant."""
        keys = item.keys()
        if shape.allowed.issuperset(keys) and keys >= shape.required:
            return
        missing = set(shape.required - keys)
        choices = shape.allowed.union(also)
        for key in keys:
            if key not in shape.allowed:
                near = nearest(key, choices - keys)
                if near:  # a misspelt key is one mistake, not two
                    missing -= missing if near in also else {near}
                message = f'{shape.title} has no key "{key}"'
                self.report("unknown-key", message, item.lines[key], advice(near, choices))
        for key in sorted(missing):
            self.report("missing-key", f'{shape.title} needs "{key}"', item.line, f'add "{key}"')

    def text(self, item: JsonObject, key: str) -> str | None:
        """A string, if there is one."""
        value = item.get(key)
        if type(value) is str:
            return value
        if key in item:
            self.wrong_type(f'"{key}"', "a string", value, item.lines[key])
        return None

    def name(self, item: JsonObject, key: str) -> str | None:
        """A string that is not empty, if there is one."""
        value = item.get(key)
        if type(value) is str and value:
            return value
        if key in item:
            self.wrong_type(f'"{key}"', "a non-empty string", value, item.lines[key])
        return None

    def word(self, item: JsonObject, key: str, choices: Collection[str]) -> str | None:
        """One of the choices, if there is one."""
        value = self.text(item, key)
        if value is None or value in choices:
            return value
        spellings = {choice.lower(): choice for choice in choices}
        fix = advice(spellings.get(nearest(value, spellings) or ""), choices)
        self.report("wrong-type", f'"{key}" cannot be {describe(value)}', item.lines[key], fix)
        return None

    def form(self, value: Any, line: int, what: str, shapes: Mapping[str, Shape]) -> str | None:
        """The key that tells which of several shapes an object has, with its keys checked."""
        if type(value) is not JsonObject:
            self.wrong_type(what, "an object", value, line)
            return None
        if key := next((key for key in value if key in shapes), None):
            self.check_keys(value, shapes[key])
            return key
        for key in value:
            if near := nearest(key, shapes):
                message = f'{what} has no key "{key}"'
                self.report("unknown-key", message, value.lines[key], advice(near, shapes))
                return None
        message = f"{what} needs a key that says what it is"
        self.report("missing-key", message, value.line, advice(None, shapes))
        return None

    def flag(self, item: JsonObject, key: str) -> bool:
        """A Boolean, false if absent."""
        value = item.get(key, False)
        if type(value) is bool:
            return value
        self.wrong_type(f'"{key}"', "true or false", value, item.lines[key])
        return False

    def integer(self, item: JsonObject, key: str) -> int | None:
        """A whole number, if there is one. As in JSON Schema, 2.0 is one."""
        if key not in item:
            return None
        value = item[key]
        if type(value) is int or (type(value) is float and value.is_integer()):
            return int(value)
        self.wrong_type(f'"{key}"', "a whole number", value, item.lines[key])
        return None

    def entries(self, item: JsonObject, key: str) -> Iterable[tuple[Any, int]]:
        """The items of an array with their lines, none if absent."""
        value = item.get(key)
        if type(value) is JsonArray:
            return zip(value, value.lines, strict=True)
        if key in item:
            self.wrong_type(f'"{key}"', "an array", value, item.lines[key])
        return ()

    def names(self, item: JsonObject, key: str) -> tuple[str, ...]:
        """An array of names."""
        return tuple(name for name, _ in self.located_names(item, key))

    def located_names(self, item: JsonObject, key: str) -> list[tuple[str, int]]:
        """An array of names, with their lines."""
        found = []
        for value, line in self.entries(item, key):
            if type(value) is str and value:
                found.append((value, line))
            else:
                self.wrong_type(f'each item of "{key}"', "a non-empty string", value, line)
        return found

    def objects(self, item: JsonObject, key: str, shape: Shape) -> list[JsonObject]:
        """An array of objects, with their keys checked."""
        found = []
        for value, line in self.entries(item, key):
            if type(value) is JsonObject:
                self.check_keys(value, shape)
                found.append(value)
            else:
                self.wrong_type(shape.title, "an object", value, line)
        return found
