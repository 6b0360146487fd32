"""JSON text as dicts and lists that know the line of everything in them.

The standard parser judges the syntax, but keeps no lines and lets repeated keys, NaN and numbers
out of range through in silence. So the values come from a second pass over the tokens.
"""

import json
import math
import re
import unicodedata
from collections.abc import Iterable
from operator import itemgetter
from typing import Any, NamedTuple

from ftx.core.checkpoints import checkpoint
from ftx.core.diagnostics import Diagnostic, error, warning
from ftx.core.errors import ModelError
from ftx.formats.source import Source
from ftx.model.formula import MAX_NESTING

MAX_DEPTH = 2 * MAX_NESTING + 20
"""Room for an object and an array at each level of a formula, and for the document around it."""

_TOKEN = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|[\[\]{}\n]|[-+.\w]+')
_LAX = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?|(\xa0|(?<=\d)[dD](?=[-+]?\d))')
_SURROGATE = re.compile("[\ud800-\udfff]")
_WORDS = {"true": True, "false": False, "null": None}


class JsonObject(dict[str, Any]):
    """An object that opens on `line`. `lines` has the line of each key."""

    __slots__ = ("line", "lines")
    line: int
    lines: dict[str, int]


class JsonArray(list[Any]):
    """An array that opens on `line`. `lines` has the line on which each item starts."""

    __slots__ = ("line", "lines")
    line: int
    lines: list[int]


class JsonDocument(NamedTuple):
    """The root value and its line. If `problems` has errors, some values are stand-ins."""

    root: Any
    line: int
    problems: list[Diagnostic]


def parse(source: Source, max_depth: int = MAX_DEPTH) -> JsonDocument:
    """The file's content. Raises `ModelError` for bad syntax and for nesting beyond `max_depth`."""
    text = source.unicode
    problems: list[Diagnostic] = []
    try:
        try:
            _check(text)
        except json.JSONDecodeError as problem:
            text = _LAX.sub(lambda m: m[0] if not m[1] else " " if m[1].isspace() else "e", text)
            _check(text)
            message = "JSON has no Fortran exponents or no-break spaces; other tools refuse them"
            fix = "write e before an exponent, and plain blanks"
            problems.append(warning("json-dialect", message, source.at(problem.lineno), fix))
    except json.JSONDecodeError as problem:
        raise ModelError(_syntax_error(source, problem)) from None
    except RecursionError:
        _build(source, text, max_depth, problems)  # stops at the line that is too deep
        raise ModelError(_too_deep(source, None, max_depth)) from None
    return _build(source, text, max_depth, problems)


def _check(text: str) -> None:
    json.loads(text, parse_int=len, parse_float=len, object_pairs_hook=len)


def describe(value: Any) -> str:
    """A JSON value in a few words, for a message."""
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "an array"
    text = _shortened(json.dumps(value, ensure_ascii=False))
    return f"the string {text}" if isinstance(value, str) else text


def _shortened(text: str) -> str:
    return text if len(text) <= 40 else text[:37] + "..."


def _syntax_error(source: Source, problem: json.JSONDecodeError) -> Diagnostic:
    before, rest = problem.doc[: problem.pos].rstrip(), problem.doc[problem.pos :].rstrip()
    line, last_line = problem.lineno, before.count("\n") + 1
    cause = problem.msg[0].lower() + problem.msg[1:].removesuffix(" at")
    message = f"not valid JSON: {cause} at column {problem.colno}"
    fix = "check the commas, brackets and double quotes here and on the line before"
    if not before and not rest:
        line, message, fix = 1, "the file is empty", "restore its content"
    elif not rest or cause.startswith("unterminated"):
        line = line if rest else last_line
        message = "the file ends in the middle of the JSON document"
        fix = "restore the missing end, or close every open quote and bracket"
    elif (rest[0] in "]}" and before.endswith(",")) or "trailing comma" in cause:
        line = line if rest[0] == "," else last_line
        message, fix = "JSON allows no comma after the last item", "remove the comma"
    elif rest.startswith(("//", "/*", "#")):
        message, fix = "JSON has no comments", "remove the comment"
    elif re.search(r"\d,\Z|[:\[,]\s*0\Z", before[-40:]) and rest[0].isdigit():
        message = "this number has a decimal comma, a thousands separator or a leading zero"
        fix = "write it like 0.001 or 1e-3"
    elif re.match(r"(?i)(true|false|null)\b", rest) and not rest[:4].islower():
        message, fix = "JSON has true, false and null in small letters", "write it so"
    elif cause == "extra data":
        message = "there is more text after the end of the JSON document"
        fix = "check the brackets before it, and give joined files as several files"
    return error("malformed-json", message, source.at(line), fix)


def _too_deep(source: Source, line: int | None, max_depth: int) -> Diagnostic:
    message = f"objects and arrays are nested too deeply (the limit is {max_depth} levels)"
    return error("nesting-too-deep", message, source.at(line), "define the inner part by name")


def _number(token: str) -> int | float | None:
    """The number, or None where a double cannot stand for it."""
    try:
        value = float(token)
    except ValueError:
        return None
    if not math.isfinite(value):
        return None
    if token.lstrip("-").isdecimal():
        return int(token)
    underflow = value == 0 and token.lower().partition("e")[0].strip("-0.")
    return None if underflow else value


def _tokens(text: str) -> Iterable[str]:
    """A list is faster, but that of a huge file would fill the memory before any refusal."""
    return _TOKEN.findall(text) if len(text) < 2**24 else map(itemgetter(0), _TOKEN.finditer(text))


def _build(source: Source, text: str, max_depth: int, problems: list[Diagnostic]) -> JsonDocument:
    """One loop with no call for the common tokens: large models have millions of them."""
    outside = JsonArray()
    outside.lines = []
    holder: Any = outside
    stack: list[Any] = []
    in_object = False
    key: str | None = None
    value: Any
    line = 1
    for token in _tokens(text):
        first, opens = token[0], False
        if first == "{":
            checkpoint()
        if first == '"':
            value = _unescaped(token, source, line, problems) if "\\" in token else token[1:-1]
            if in_object and key is None:
                key = value
                if key in holder:
                    message = f"the key {token} is repeated; it is also on line {holder.lines[key]}"
                    fix = "keep one of the two"
                    problems.append(error("duplicate-key", message, source.at(line), fix))
                holder.lines[key] = line
                continue
        elif first == "\n":
            line += 1
            continue
        elif first in "}]":
            holder = stack.pop()
            in_object = type(holder) is JsonObject
            continue
        elif first == "{":
            value, opens = JsonObject(), True
            value.line, value.lines = line, {}
        elif first == "[":
            value, opens = JsonArray(), True
            value.line, value.lines = line, []
        elif token in _WORDS:
            value = _WORDS[token]
        elif (value := _number(token)) is None:
            value = 0
            problems.append(_bad_number(token, source, line))
        if in_object:
            holder[key] = value
            key = None
        else:
            holder.append(value)
            holder.lines.append(line)
        if opens:
            if len(stack) >= max_depth:
                raise ModelError(*problems, _too_deep(source, line, max_depth))
            stack.append(holder)
            holder, in_object = value, first == "{"
    return JsonDocument(outside[0], outside.lines[0], problems)


def _unescaped(token: str, source: Source, line: int, problems: list[Diagnostic]) -> str:
    text, halves = _SURROGATE.subn("\ufffd", json.loads(token))
    if halves:
        message = f"the string {_shortened(token)} holds half of a surrogate pair"
        fix = "write the character itself in place of the \\u escape"
        problems.append(error("malformed-json", message, source.at(line), fix))
    return unicodedata.normalize("NFC", text)


def _bad_number(token: str, source: Source, line: int) -> Diagnostic:
    if token[-1].isdigit():
        message = f"{_shortened(token)} is outside the range of double precision"
        fix = "write 0, or a magnitude between 1e-308 and 1e308"
    else:
        message, fix = f"{token} is not a JSON number", "write a finite number"
    return error("invalid-number", message, source.at(line), fix)
