"""Spellings of the names that a format forbids."""

import re
from collections.abc import Iterable
from typing import Literal, NamedTuple

from ftx.core.diagnostics import error
from ftx.core.errors import LossError

_PREFIX = "N_x_"
_ESCAPE = re.compile(r"_x([0-9A-F]{2,5}|10[0-9A-F]{4})_")
_LIKE_ESCAPE = r"_(?=x[0-9A-F]{2}|x_)"


class NameRule(NamedTuple):
    """The names of a format.

    `first` and `rest` are the insides of character classes; they must allow capital letters, and
    `rest` digits and "_" too. `reserved` words are in lower case, and are forbidden in any case.
    `case` is "blind" where names must differ by more than case, and "upper" where they must also
    be in capitals. `never` is a regular expression for a character of `rest` in a place where it
    may not stand.

    With a name table every name comes back, and spellings stay close to the originals. The table
    is kept in lines that start with `comment`, or else, given `side_file`, beside the output.
    Without one, spellings are escapes, and a name that is cut or put in capitals stays so.
    """

    first: str = "A-Za-z"
    rest: str = "A-Za-z0-9_"
    reserved: frozenset[str] = frozenset()
    max_length: int | None = None
    case: Literal["sensitive", "blind", "upper"] = "sensitive"
    comment: str | None = None
    side_file: bool = False
    never: str = "(?!)"

    @property
    def has_table(self) -> bool:
        """Whether the original names are written down."""
        return self.side_file or self.comment is not None

    def encode(self, name: str) -> str:
        """A legal spelling, whatever its length.

        "a/b" and "7" become "a_b" and "N_7" with a table, and "a_x2F_b" and "N_x_7" without.
        """
        if self.has_table or self.case == "upper":
            text = name.upper() if self.case == "upper" else name
            text = re.sub(f"[^{self.rest}]|{self.never}", "_", text)
            return text if self._starts_well(text) else f"N_{text}"
        forbidden = f"[^{self.rest}]|{self.never}|{_LIKE_ESCAPE}"
        text = re.sub(forbidden, lambda c: f"_x{ord(c[0]):02X}_", name)
        return text if self._starts_well(text) and not text.startswith(_PREFIX) else _PREFIX + text

    def decode(self, text: str) -> str:
        """The name that `encode` spells so with escapes. Any other text stands for itself."""
        if "_x" not in text:
            return text
        name = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text.removeprefix(_PREFIX))
        return name if name and self.encode(name) == text else text

    def _starts_well(self, text: str) -> bool:
        return bool(re.match(f"[{self.first}]", text)) and text.lower() not in self.reserved


def spellings(names: Iterable[str], rule: NameRule) -> dict[str, str]:
    """A distinct legal spelling of each name. A name that is legal as it stands has first claim."""
    spelt = {name: rule.encode(name) for name in names}
    key = str if rule.case == "sensitive" else str.lower
    taken: set[str] = set()
    clashing = []
    for name in sorted(spelt, key=lambda name: (spelt[name] != name, name)):
        text = spelt[name]
        if key(text) in taken or len(text) > (rule.max_length or len(text)):
            clashing.append(name)
        else:
            taken.add(key(text))
    serials: dict[str, int] = {}
    for name in clashing:
        whole = spelt[name]
        # Names that agree up to the suffix share a counter, so that finding a free one is quick.
        stem = key(whole[: rule.max_length and max(1, rule.max_length - 7)])
        while True:
            serials[stem] = serials.get(stem, 0) + 1
            suffix = f"_{serials[stem]}"
            room = len(whole) if rule.max_length is None else rule.max_length - len(suffix)
            if room < 1:
                message = f"the model has too many names to spell in {rule.max_length} characters"
                raise LossError(error("inexpressible", message, fix="choose another format"))
            text = whole[:room] + suffix
            if key(text) not in taken and text.lower() not in rule.reserved:
                break
        spelt[name] = text
        taken.add(key(text))
    return spelt
