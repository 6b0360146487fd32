"""The rows of an FTAP file, before their names have a meaning."""

import re
from typing import NamedTuple

from ftx.core.diagnostics import Diagnostic, Location, error, note, warning
from ftx.formats._shared.text import clipped, number_fix, parse_number
from ftx.formats.source import Source

DECLARATION = "**FTX-EVENT"
"""A comment to other tools: it declares an event that has no value, and so no IMPORT row."""

PLACEHOLDER = "**FTX-PLACEHOLDER"
"""A comment that names an event X which only spells constants, as `+ X -X` and `* X -X`."""

_OPERATOR = re.compile(r"[+*]|[0-9]{1,9}")
_LIKE_OPERATOR = re.compile(r"[&|^.x+*]+|and|or|[0-9]+/[0-9]+", re.IGNORECASE)
_COMMENT_MARK = re.compile(r"[#!|%]+|//+|/\*+")
_TITLE = re.compile(r"\*\*\s*FTITLE\b\s*:?(.*)", re.IGNORECASE)
_GATE_ROW = "a row is: name, then + for OR, * for AND or k for a vote, then the inputs"
_VALUE_ROW = "a row is: value, name, and I for an initiator, as in: 1.5E-03 PUMP-A"
_WHOLE = "copy or export the file again; if it is whole, end it with the line *XEQ"


class GateRow(NamedTuple):
    """A gate. Each input is as written, with its line."""

    name: str
    operator: str
    inputs: list[tuple[str, int]]
    where: Location


class ValueRow(NamedTuple):
    """A row under IMPORT."""

    name: str
    value: float | None
    initiator: bool
    where: Location


class FtapRows:
    """One file. What is wrong with it goes to `problems`."""

    def __init__(self, source: Source, problems: list[Diagnostic]) -> None:
        self.source = source
        self.gates: list[GateRow] = []
        self.values: list[ValueRow] = []
        self.tops: list[tuple[str, Location]] = []
        self.limits: list[tuple[float, Location]] = []
        self.sizes: list[tuple[int, Location]] = []
        self.placeholders: set[str] = set()
        self.title: str | None = None
        self.open_import: Location | None = None  # where values stop, if nothing follows them
        self._problems = problems
        self._section = "tree"
        self._heading: tuple[list[str], int] | None = None
        self._read()

    def _read(self) -> None:
        lines = self.source.text.rstrip("\x1a").split("\n")
        first = last = 0
        for line, text in enumerate(lines, 1):
            if not (words := self._words(text)):
                continue
            first, last = first or line, line
            if words[0].startswith("**"):
                self._metadata(text.strip(), words, line)
            elif self._section == "end":
                self._error("text follows *XEQ", line, "move it above *XEQ, or to its own file")
                break
            elif self._section == "tree" and not self._ends_tree(words, line):
                self._tree_row(words, text[0].isspace(), line)
            else:
                self._command(words, text[0].isspace(), line)
        self._find_title(first)
        self._check_end(last, unterminated=last == len(lines))

    def _words(self, text: str) -> list[str]:
        """The words of a line, less any comment: from a `;` on, or a line that starts with `*`."""
        if text.lstrip().startswith("**"):
            return text.split()
        words = text.partition(";")[0].split()
        starred = words and words[0].startswith("*") and words[0].upper() != "*XEQ"
        continues = text[:1].isspace() and self.gates and self._section == "tree"
        return [] if starred and not continues else words

    def _error(self, message: str, line: int, fix: str, code: str = "ftap-syntax") -> None:
        self._problems.append(error(code, message, self.source.at(line), fix))

    def _metadata(self, text: str, words: list[str], line: int) -> None:
        if title := _TITLE.match(text):
            self.title = self.title or title[1].strip() or None
        elif words[0].upper() == PLACEHOLDER:
            self.placeholders.update(words[1:])
        elif words[0].upper() == DECLARATION and words[1:] and words[2:] in ([], ["I"], ["i"]):
            self.values.append(ValueRow(words[1], None, bool(words[2:]), self.source.at(line)))

    def _ends_tree(self, words: list[str], line: int) -> bool:
        keyword = words[0].upper()
        if words[1:]:
            # A gate may be called PROCESS, and a title may start with the word.
            ends = keyword == "PROCESS" and not _OPERATOR.fullmatch(words[1])
            ends = ends and (bool(self.gates) or not _has_tree(self.source))
        else:
            ends = keyword in ("ENDTREE", "IMPORT", "*XEQ")
        if ends and keyword != "ENDTREE" and self.gates:
            self._error(f"{keyword} comes before ENDTREE", line, "put ENDTREE after the last gate")
        return ends

    def _tree_row(self, words: list[str], indented: bool, line: int) -> None:
        name, *rest = words
        if indented and self.gates:
            self.gates[-1].inputs.extend(self._inputs(words, line))
        elif rest and _OPERATOR.fullmatch(rest[0]):
            if name.startswith("-"):
                self._error(f"the gate {name} starts with a minus sign", line, "negate its uses")
            self.gates.append(
                GateRow(name, rest[0], self._inputs(rest[1:], line), self.source.at(line))
            )
        elif not self.gates and self._heading is None:
            self._heading = (words, line)
        else:
            self._bad_gate(words, line)
            # The model is refused, but the inputs and continuation rows still have an owner.
            inputs = [(word, line) for word in rest[1:] or rest]
            self.gates.append(GateRow(name, "+", inputs, self.source.at(line)))

    def _bad_gate(self, words: list[str], line: int) -> None:
        found = f"the unknown operator {words[1]}" if words[1:] else "no operator"
        fix = f"{_GATE_ROW}; a row that continues a gate starts with a blank"
        self._error(f"the gate {words[0]} has {found}", line, fix, "ftap-operator")

    def _inputs(self, words: list[str], line: int) -> list[tuple[str, int]]:
        inputs = []
        for word in words:
            if word in ("+", "*"):
                fix = "start each gate in column 1, and give it one operator"
                self._error(f"the operator {word} stands among the inputs of a gate", line, fix)
            elif word == "-" or word.startswith("--"):
                self._error("a minus sign negates no input", line, "write a negated input as -NAME")
            elif word.startswith("*") or _COMMENT_MARK.fullmatch(word):
                self._error(f"{word} is no name of an input", line, "start a comment with ;")
                break
            else:
                inputs.append((word, line))
        return inputs

    def _command(self, words: list[str], indented: bool, line: int) -> None:
        keyword, where = words[0].upper(), self.source.at(line)
        if keyword == "ENDTREE" and self._section == "tree":
            self._section = "commands"
        elif keyword == "PROCESS":
            self._section = "process"
            self.tops += [(word, where) for word in words[1:]]
        elif keyword in ("IMPORT", "*XEQ") and not words[1:]:
            self._section = "import" if keyword == "IMPORT" else "end"
        elif keyword == "LIMIT":
            self._section = "commands"
            if len(words) == 2 and (limit := parse_number(words[1])) is not None:
                self.limits.append((limit, where))
            else:
                fix = number_fix(words[-1], "write it as: LIMIT 1E-12")
                self._error("LIMIT takes one number", line, fix)
        elif keyword == "MAXSIZE":
            self._section = "commands"
            if len(words) == 2 and re.fullmatch("[0-9]{1,9}", words[1]) and int(words[1]):
                self.sizes.append((int(words[1]), where))
            else:
                fix = "give the most events that a cut set may have, as in: MAXSIZE 6"
                self._error("MAXSIZE takes one whole number, of 1 or more", line, fix)
        elif self._section == "process" and indented and not _is_fraction(words[0]):
            self.tops += [(word, where) for word in words]
        elif self._section == "import":
            self._value_row(words, line)
        elif _is_fraction(words[0]):
            self._error("a value stands outside IMPORT", line, "put the line IMPORT above it")
            self._section = "import"
        else:
            message = f"ftx does not know what the command {words[0]} does to the model"
            fix = "after ENDTREE, only PROCESS, IMPORT, LIMIT, MAXSIZE and *XEQ are read; delete it"
            if words[1:] and words[1] in ("+", "*"):
                message, fix = f"the gate {words[0]} follows ENDTREE", "move it above ENDTREE"
            self._error(message, line, fix, "ftap-command")

    def _value_row(self, words: list[str], line: int) -> None:
        value = parse_number(words[0])
        if value is None:
            fix = number_fix(words[0], _VALUE_ROW)
            self._error(f"{clipped(words[0])} is not a number", line, fix, "ftap-value")
        elif not words[1:]:
            self._error(f"the value {words[0]} has no event", line, _VALUE_ROW, "ftap-value")
        elif words[2:] not in ([], ["I"], ["i"]):
            message = f"ftx does not know what {' '.join(words[2:])} means after {words[1]}"
            self._error(message, line, _VALUE_ROW, "ftap-value")
        elif words[1].startswith("-"):
            message = f"a value is given to the negation {words[1]}"
            self._error(message, line, "give the value of the event itself", "ftap-value")
        else:
            self.values.append(ValueRow(words[1], value, bool(words[2:]), self.source.at(line)))

    def _find_title(self, first: int) -> None:
        """Tells a title above the rows from a first gate, be it sound or mistyped."""
        top = self.gates[0] if self.gates else None
        vote = top is not None and top.where.line == first and top.operator.isdigit()
        if self._heading is None and not (vote and self.tops):
            return
        others = self.gates if self._heading else self.gates[1:]
        defined = {row.name.upper() for row in others}
        used = {_key(word) for row in others for word, _ in row.inputs}
        used.update(name.upper() for name, _ in self.tops)
        valued = {row.name.upper() for row in self.values}
        known = defined | used | valued
        words, line = self._heading or (self._words(self.source.text.split("\n")[first - 1]), first)
        named = [_key(word) in known for word in words]
        # Commas for blanks, or an operator that touches its neighbours, hide a row's names.
        pieces = {_key(word) for word in re.split(r"[ ,;+*]+", " ".join(words))}
        if self._heading is None:  # "Unit 2 cooling water" reads as a vote that nothing touches
            if any(named) or (top and top.inputs and top.inputs[-1][1] != first):
                return
            del self.gates[0]
        elif (
            words[0].upper() in used - defined
            or (words[2:] and (all(named[2:]) or _LIKE_OPERATOR.fullmatch(words[1])) and any(named))
            or (not self.tops and (pieces - {words[0].upper()}) & (defined - used))
            or (pieces - {*map(str.upper, words)}) & (used - defined - valued)
        ):
            self._bad_gate(words, line)
            return
        self.title = self.title or " ".join(words)
        message = f"this line is read as a title, not as a gate: {clipped(' '.join(words))}"
        self._problems.append(note("ftap-title", message, self.source.at(line)))

    def _check_end(self, last: int, unterminated: bool) -> None:
        if self._section == "tree" and not self.gates:
            self._error("the file has no gate rows", last or 1, _GATE_ROW)
        elif self._section == "tree":
            message = "the file stops before ENDTREE, so gates or inputs may be missing"
            fix = "copy or export the file again; if it is whole, end the gates with ENDTREE"
            self._error(message, last, fix, "ftap-cut-short")
        elif self._section == "end":
            return
        elif unterminated and self.source.text.split()[-1].upper() not in ("ENDTREE", "IMPORT"):
            message = "the file stops within a line and without *XEQ, so it may be cut short"
            self._problems.append(warning("ftap-cut-short", message, self.source.at(last), _WHOLE))
        elif self._section == "import" and any(row.value is not None for row in self.values):
            self.open_import = self.source.at(last)


def _key(word: str) -> str:
    return word.removeprefix("-").upper()


def _has_tree(source: Source) -> bool:
    return re.search(r"(?im)^[ \t]*ENDTREE\b", source.text) is not None


def _is_fraction(word: str) -> bool:
    """Whether the word is a number that is unlikely to be a name."""
    return not word.isdigit() and parse_number(word) is not None
