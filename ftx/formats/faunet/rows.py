"""The rows of a listing, before their tokens have a meaning."""

import hashlib
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from ftx.core.diagnostics import Diagnostic, Location, error
from ftx.formats._shared.text import clipped, title_note
from ftx.formats.source import Source

Kind = Literal["and", "or"]
_Line = tuple[list[str], Location]
_KINDS: dict[str, Kind] = {"1": "or", "OR": "or", "2": "and", "AND": "and"}
_LAYOUT = (
    "a row is: gate, type, number of gate inputs, number of event inputs, inputs,"
    " with blanks between them; a comment starts with #"
)


class Numbering(NamedTuple):
    """Basic events lie below `gates`, and complex events above."""

    gates: range


NARROW = Numbering(range(1000, 2000))
WIDE = Numbering(range(10000, 20000))


class FaunetRow(NamedTuple):
    """A gate or a complex event. `gate_inputs` is None where there is no count to rely on."""

    token: str
    kind: Kind
    inputs: tuple[str, ...]
    gate_inputs: int | None
    where: Location | None = None
    module: str | None = None
    complex: bool = False


def number(token: str) -> int:
    """The value of a token of digits, else -1."""
    return int(token) if token.isascii() and token.isdigit() and len(token) < 19 else -1


def fingerprint(rows: Iterable[FaunetRow]) -> str:
    """A digest of the logic, whatever the layout and the order of rows and inputs."""
    lines = sorted(" ".join((row.token, row.kind, *sorted(row.inputs))) for row in rows)
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()[:16]


def parse(
    source: Source, listings: Sequence[Source], problems: list[Diagnostic]
) -> list[FaunetRow]:
    """The rows of one of a model's listings. What is wrong with them goes to `problems`."""
    lines = list(_lines(source))
    titles = _count_titles(lines, listings)
    problems += (title_note("listing-title", " ".join(w), where) for w, where in lines[:titles])
    return [row for words, where in lines[titles:] if (row := _row(words, where, problems))]


def _lines(source: Source) -> Iterator[_Line]:
    for line, text in enumerate(source.text.rstrip("\x1a\n").split("\n"), 1):
        words = text.split()
        if "#" in text:
            words = words[: next((i for i, w in enumerate(words) if w[0] == "#"), len(words))]
        if words:
            yield words, source.at(line)


def _count_titles(lines: list[_Line], listings: Sequence[Source]) -> int:
    """How many lines above the rows are prose. A damaged row must not pass for that."""
    if not lines or _has_row_shape(lines[0][0]):
        return 0
    rows = [w for source in listings for w, _ in _lines(source) if w[1:] and w[1].upper() in _KINDS]
    counted = [words for words in rows if _has_row_shape(words)]
    defined = {words[0] for words in rows}
    used = {word.removeprefix("-") for words in counted for word in words[2:]}
    tops = {words[0] for words in counted} - used
    for index, (words, _) in enumerate(lines):
        # Commas in place of blanks are one way to damage a row.
        name, *rest = (word.removeprefix("-") for word in re.split("[ ,;]+", " ".join(words)))
        coded = [word for word in rest if word in _KINDS or number(word) >= 0]
        named = [word for word in rest if word not in _KINDS and (word in used or word in defined)]
        if (
            _has_row_shape([name, *rest])
            or name in used
            or (named and len({*named, *coded}) >= len({*rest}) - bool(coded))
            or (coded and not tops.isdisjoint(rest))
        ):
            return index
    return 0


def _has_row_shape(words: list[str]) -> bool:
    """Whether the line has a gate's number, a type in capitals or a pair of counts."""
    numbers = [number(word) for word in words[:5]]
    if len(numbers) < 2:
        return numbers[0] >= 0
    if numbers[0] >= 0 and (numbers[1] >= 0 or words[1].upper() in _KINDS):
        return True
    return words[1] in ("AND", "OR") or any(min(pair) >= 0 for pair in pairwise(numbers[1:]))


def _row(words: list[str], where: Location, problems: list[Diagnostic]) -> FaunetRow | None:
    token, *rest = words
    module = None
    if len(rest) > 3 and (rest[0] == "-" or number(rest[0]) >= NARROW.gates.stop):
        module = rest.pop(0)
    if len(rest) < 3 or token.startswith("-"):
        message = f"cannot read the row of {clipped(token)}"
        problems.append(error("listing-syntax", message, where, _LAYOUT))
        return None
    kind = _KINDS.get(rest[0].upper())
    if kind is None:
        message = f"{token} has the unknown gate type {rest[0]}"
        problems.append(error("listing-gate-type", message, where, "write OR or 1, AND or 2"))
        kind = "or"  # the model is refused, but its other problems are still found
    is_complex = len(rest) == 3 and _is_complex(token, rest[1:])
    inputs = tuple(rest[1:] if is_complex else rest[3:])
    if any(word == "-" or word.startswith("--") for word in inputs):
        message = f"{token} has a minus sign that negates no input"
        problems.append(error("listing-syntax", message, where, "write a negated input as -name"))
        return None
    if is_complex:
        return FaunetRow(token, kind, inputs, None, where, complex=True)
    gates, events = number(rest[1]), number(rest[2])
    counted = None
    if min(gates, events) < 0:
        message = f"the counts of {token} must be whole numbers, not {rest[1]} and {rest[2]}"
        problems.append(error("listing-syntax", message, where, _LAYOUT))
    elif gates + events != len(inputs):
        message = f"{token} counts {gates} + {events} inputs, but its row has {len(inputs)}"
        problems.append(error("listing-count", message, where, "correct the counts or the inputs"))
    elif not inputs:
        problems.append(error("listing-count", f"{token} has no inputs", where, _LAYOUT))
    else:
        counted = gates
    return FaunetRow(token, kind, inputs, counted, where, None if module == "-" else module)


def _is_complex(token: str, operands: list[str]) -> bool:
    """Tells a complex event from a gate row that stops after its counts."""
    value = number(token)
    if value < 0:
        return not any(0 <= number(word) < NARROW.gates.start for word in operands)
    return value >= NARROW.gates.stop and value not in WIDE.gates and "0" not in operands
