"""The words and signs of the rule language."""

import re
from typing import Literal, NamedTuple

from ftx.core.diagnostics import Diagnostic, Location, error

ActionKind = Literal["add-event", "delete-event", "delete-root", "new-set", "copy-set", "copy-root"]

ACTIONS: dict[str, ActionKind] = {
    "AddEvent": "add-event",
    "DeleteEvent": "delete-event",
    "DeleteRoot": "delete-root",
    "NewCutset": "new-set",
    "CopyCutset": "copy-set",
    "CopyRoot": "copy-root",
    "Recovery": "add-event",
}
ENDS = frozenset(("elsif", "elseif", "else", "endif", "end_rule_section", "^eos", ""))
"""What ends the actions of a clause. The empty word is the end of the text."""
STRUCTURE = ENDS | {"if", "then"}
PLUG_INS = frozenset(("convolve_cut_sets", "addconvolevent"))
OTHER_WORDS = frozenset(
    ("partition", "globalpartition", "currentpart", "transfer", "eventree", "endstate")
) | {"flag", "skip", "true", "false"}
"""SAPHIRE's words for partition and linkage rules, which ftx does not carry out."""
RESERVED = STRUCTURE | PLUG_INS | {"always"} | {word.lower() for word in ACTIONS}

NAME = re.compile(r"\w[\w\-/&.#$%:@']*")
_TOKEN = re.compile(
    rf"""(?P<blank>\s+|\|.*)|(?P<word>{NAME.pattern}|(?i:\^EOS)\b)"""
    r"""|(?P<quoted>"(?:[^"\\\n]|\\.)*+")|(?P<sign>[()*+~/=;])|(?P<stray>".*|.)"""
)
# A header ends at its `=`. So may the first line of a macro, but no statement follows that.
_HEADER = re.compile(
    r"(?im)(?:\A|(?<=^\^EOS))(?:\s++|[|*].*+)*+(?P<names>[^\n=;|()\"]*+)\s*+=[ \t]*+(?:\|.*+)?$"
    rf"(?=(?:\s++|\|.*+)*+(?:\Z|\^EOS|if\b(?!-)|end_rule_section|(?>{NAME.pattern})\s*+=))"
)


class RuleToken(NamedTuple):
    """A word, a quoted name, a sign, a stray character or the end. `key` is in lower case."""

    kind: str
    text: str
    key: str
    line: int
    start: int

    @property
    def shown(self) -> str:
        """The token in a message."""
        return f"`{self.text[:40]}`" if self.text else "the end of the rules"


def tokens(text: str, where: Location) -> tuple[list[RuleToken], list[Diagnostic]]:
    """The tokens of a text, without comments and MAR-D headers. The last one marks the end."""
    first, problems = where.line or 1, []

    def blanked(header: re.Match[str]) -> str:
        if "," in header["names"].strip(", \t"):
            line = first + text.count("\n", 0, header.start("names"))
            message = "this header gives its rules to one tree or sequence of a SAPHIRE project"
            fix = "put the file in its project, or delete the header to apply them to every result"
            problems.append(error("rule-syntax", message, Location(where.file, line), fix))
        return re.sub(".", " ", header[0])

    found, line = [], first
    for match in _TOKEN.finditer(_HEADER.sub(blanked, text)):
        if match.lastgroup == "blank":
            line += match[0].count("\n")
        else:
            found.append(
                RuleToken(str(match.lastgroup), match[0], match[0].lower(), line, match.start())
            )
    return [
        *found,
        RuleToken("end", "", "", found[-1].line if found else first, len(text)),
    ], problems
