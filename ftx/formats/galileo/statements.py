"""The statements of a Galileo file, before their words have a meaning."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ftx.core.diagnostics import Diagnostic, Location, error
from ftx.core.errors import ModelError
from ftx.formats._shared.text import clipped, title_note
from ftx.formats.source import Source
from ftx.model.formula import Ref

WITHOUT_DATA = "ftx-event"
HOUSE = "ftx-house"
"""Statements for what the grammar lacks. They stand in `//` comments, which other tools skip."""

MAX_NAME = 1000  # each message about a statement repeats its name

VOTE = re.compile(r"([0-9]{1,9})of([0-9]{1,9})|vot([0-9]{1,9})")
CONNECTIVES = ("and", "or", "not", "xor")
PRIORITIES = ("a priority AND", "a priority OR")
SPARE = "a spare gate"
DEPENDENCIES = ("a functional dependency", "a probabilistic dependency")
_DYNAMIC = {
    PRIORITIES[0]: r"pand(?:-\w+|<=?)?",
    PRIORITIES[1]: r"por(?:-\w+|<=?)?",
    SPARE: r"[wch]sp|spare",
    "a sequence enforcer": r"seq",
    "a mutual exclusion": r"mutex",
    DEPENDENCIES[0]: r"fdep",
    DEPENDENCIES[1]: r"pdep",
    "an inspection": r"[0-9]*insp[0-9.e+-]*",
}
_DYNAMIC_TYPE = re.compile("|".join(f"({pattern})" for pattern in _DYNAMIC.values()))

_BARE = r'(?:[^\s;"=/]|/(?![/*])|(?<=<)=)++'
_TOKEN = re.compile(
    rf"""(?P<space>\s+)
    |//[ \t]*(?P<remark>(?:{WITHOUT_DATA}|{HOUSE})[ \t].*)
    |(?P<comment>//.*|/\*(?s:.*?)\*/)
    |(?P<unclosed>/\*(?s:.*))
    |(?P<end>;)
    |"(?P<quoted>[^"\n]+)"
    |(?P<bare>{_BARE})(?:[ \t]*=[ \t]*(?P<value>"[^"\n]*"|{_BARE}|))?
    |(?P<stray>""|"[^\n;]*|=)""",
    re.VERBOSE | re.IGNORECASE,
)
_REMARK = re.compile(r'(\S+)\s+"([^"]+)"\s*')


class Dynamic(NamedTuple):
    """A dynamic gate: `kind` is what it is called, and `type` how the file spells it."""

    name: str
    kind: str
    type: str
    inputs: tuple[Ref, ...]
    where: Location
    chance: float = 1.0


class Word(NamedTuple):
    """A name or a keyword. With a `value` it is a setting, such as lambda=0.1."""

    text: str
    line: int
    quoted: bool = False
    value: str | None = None

    @property
    def keyword(self) -> str:
        """The word in lower case, unless quotes make it a name."""
        return "" if self.quoted else self.text.lower()


class Statement(NamedTuple):
    """The words up to a semicolon. If it is `damaged`, that has been reported."""

    words: list[Word]
    where: Location
    damaged: bool = False


def dynamic_kind(keyword: str) -> str | None:
    """What a dynamic gate of that type is called, or None if the type is not one."""
    found = _DYNAMIC_TYPE.fullmatch(keyword)
    return list(_DYNAMIC)[found.lastindex - 1] if found and found.lastindex else None


def parse(source: Source, problems: list[Diagnostic]) -> list[Statement]:
    """The statements of a file. What is wrong with their spelling goes to `problems`."""
    found = list(_scan(source, problems))
    if long := next((w for each in found for w in each.words if len(w.text) > MAX_NAME), None):
        message = f"the name {clipped(long.text)} has more than {MAX_NAME:,} characters"
        raise ModelError(error("galileo-syntax", message, source.at(long.line), "shorten it"))
    if found and (count := _count_title_words(found)):
        words, where, _ = found[0]
        title = " ".join(word.text for word in words[:count])
        problems.append(title_note("galileo-title", title, where))
        found[0] = Statement(words[count:], source.at(words[count].line))
    names = {statement.words[0].text for statement in found}
    return [part for statement in found for part in _separated(statement, names, problems)]


def _count_title_words(found: list[Statement]) -> int:
    """How many words are prose above the first statement, and not one that lacks its semicolon."""
    words, _, damaged = found[0]
    if damaged or words[0].keyword == "toplevel":
        return 0
    for index, (before, word, after) in enumerate(
        zip(words, words[1:], words[2:], strict=False), 1
    ):
        if before.quoted or before.value is not None:
            return 0
        opens_line = word.line > before.line and word.value is None
        if opens_line and (word.keyword == "toplevel" or _defines(after, set())):
            used = {w.text for each in found[1:] for w in each.words[1:]}
            used.update(w.text for w in words[index + 1 :])
            defined = {word.text, *(each.words[0].text for each in found[1:])}
            return 0 if words[0].text in used - defined else index
    return 0


def _scan(source: Source, problems: list[Diagnostic]) -> Iterator[Statement]:
    words: list[Word] = []
    line, damaged = 1, False

    def refuse(message: str, fix: str) -> None:
        problems.append(error("galileo-syntax", message, source.at(line), fix))

    for token in _TOKEN.finditer(source.text.rstrip("\x1a\n")):
        kind = token.lastgroup
        if kind in ("space", "comment"):
            line += token[0].count("\n")
        elif kind == "quoted":
            words.append(Word(token[kind], line, True))
        elif kind in ("bare", "value"):
            words.append(Word(token["bare"], line, False, token["value"]))
        elif kind == "end":
            if words:
                yield Statement(words, source.at(words[0].line), damaged)
            words, damaged = [], False
        elif kind == "remark" and (remark := _REMARK.fullmatch(token[kind])):
            yield Statement([Word(remark[1], line), Word(remark[2], line, True)], source.at(line))
        elif kind == "remark":
            refuse("this comment needs one name in quotes", "correct or delete it")
        elif kind == "unclosed":
            refuse("this comment is never closed", "end it with */")
        else:
            damaged = True
            causes = {"=": "= follows no keyword", '""': "a name is empty"}
            cause = causes.get(token[0], "a quotation mark is not closed on its line")
            refuse(cause, 'a statement reads like: "Pump" lambda=1e-4;')
    if words:
        line = words[-1].line
        fix = "add the semicolon, if the file has not been cut short"
        refuse(f"the file ends inside the statement of {words[0].text}", fix)
        yield Statement(words, source.at(words[0].line), damaged)


def _separated(
    statement: Statement, names: set[str], problems: list[Diagnostic]
) -> Iterator[Statement]:
    """Splits where a semicolon is missing, so that the next definition is not taken for inputs."""
    words, where, damaged = statement
    start = 0
    for index in range(2, len(words) - 1):
        before, word, after = words[index - 1 : index + 2]
        if word.line > before.line and word.value is None and _defines(after, names):
            message = f"the statement of {words[start].text} has no semicolon"
            at = where._replace(line=before.line)
            problems.append(error("galileo-syntax", message, at, "end it with ;"))
            yield Statement(words[start:index], where, damaged)
            start, where = index, where._replace(line=word.line)
    yield Statement(words[start:], where, damaged)


def _defines(word: Word, names: set[str]) -> bool:
    key = word.keyword
    is_type = key in CONNECTIVES or VOTE.fullmatch(key) or dynamic_kind(key)
    return word.value is not None or (bool(is_type) and word.text not in names)
