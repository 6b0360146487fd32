"""The keys and values of ftx JSON, checked against the shapes of its layout."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any, cast

from ftx.core.wording import closest
from ftx.formats._shared.json_fields import JsonFields
from ftx.formats._shared.json_lines import JsonObject, describe
from ftx.formats.json.layout import Shape


def nearest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that the word is probably a slip for."""
    return closest(word, choices, 0.65, fold=True)


def advice(near: str | None, choices: Iterable[str]) -> str:
    """The fix for an unknown word."""
    return f'did you mean "{near}"?' if near else "use one of " + ", ".join(sorted(choices))


class ModelFields(JsonFields):
    """Absent keys are reported once, by `check_keys`."""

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
        return cast("str | None", self.get(item, key, str, required=False))

    def name(self, item: JsonObject, key: str) -> str | None:
        """A string that is not empty, if there is one."""
        value = item.get(key)
        if type(value) is str and value:
            return value
        if key in item:
            self.wrong(item, key, "a non-empty string")
        return None

    def word(self, item: JsonObject, key: str, choices: Collection[str]) -> str | None:
        """One of the choices, if there is one."""
        value = self.text(item, key)
        if value is None or value in choices:
            return value
        fix = advice(nearest(value, choices), choices)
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
        return bool(self.get(item, key, bool, required=False))

    def integer(self, item: JsonObject, key: str) -> int | None:
        """A whole number, if there is one. As in JSON Schema, 2.0 is one."""
        if key not in item:
            return None
        value = item[key]
        if type(value) is int or (type(value) is float and value.is_integer()):
            return int(value)
        self.wrong(item, key, "a whole number")
        return None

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
