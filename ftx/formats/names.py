"""Reversible spellings of the names that a format forbids."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

from ftx.model.elements import BasicEvent, Gate, HouseEvent
from ftx.model.formula import Connective, Formula, Ref
from ftx.model.model import Model

_PREFIX = "N_x_"
_ESCAPE = re.compile(r"_x([0-9A-F]{2,5}|10[0-9A-F]{4})_")
_LIKE_ESCAPE = r"_(?=x[0-9A-F]{2}|x_)"


class NameRule(NamedTuple):
    """The event names of a format.

    `first` and `rest` are the insides of character classes; `rest` must allow ASCII letters,
    digits and "_". `reserved` words are in lower case, and are forbidden in any case.
    """

    first: str = "A-Za-z"
    rest: str = "A-Za-z0-9_"
    reserved: frozenset[str] = frozenset()
    max_length: int | None = None

    def encode(self, name: str) -> str:
        """A legal spelling, whatever its length: "a/b" becomes "a_x2F_b", and "7" "N_x_7"."""
        text = re.sub(f"[^{self.rest}]|{_LIKE_ESCAPE}", lambda c: f"_x{ord(c[0]):02X}_", name)
        legal = re.match(f"[{self.first}]", text) and text.lower() not in self.reserved
        return text if legal and not text.startswith(_PREFIX) else _PREFIX + text

    def decode(self, text: str) -> str:
        """The name that `encode` spells so. Any other text stands for itself."""
        if "_x" not in text:
            return text
        name = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text.removeprefix(_PREFIX))
        return name if name and self.encode(name) == text else text


def spellings(names: Iterable[str], rule: NameRule) -> dict[str, str]:
    """A distinct legal spelling of each name. Only those cut to length cannot be decoded."""
    spelt = {name: rule.encode(name) for name in names}
    if rule.max_length is not None:
        taken = {text.lower() for text in spelt.values()}
        serial = 0
        for name, text in spelt.items():
            while len(spelt[name]) > rule.max_length:
                serial += 1
                short = f"{text[: max(1, rule.max_length - len(str(serial)) - 1)]}_{serial}"
                if short.lower() not in taken or len(short) > rule.max_length:
                    spelt[name] = short
                    taken.add(short.lower())
                    break
    return spelt


def event_names(model: Model) -> list[str]:
    """The name of every event that is defined or used."""
    used = (ref.name for _, refs in model.uses for ref in refs)
    return list(dict.fromkeys((*model.events, *used)))


def renamed(model: Model, new: Callable[[str], str]) -> Model:
    """The model with other names for its events."""

    def formula(item: Formula) -> Formula:
        if isinstance(item, Connective):
            return replace(item, args=tuple(map(formula, item.args)))
        return Ref(new(item.name), item.kind, item.line) if isinstance(item, Ref) else item

    gates: list[Gate] = [
        replace(g, name=new(g.name), formula=formula(g.formula)) for g in model.gates
    ]
    basic: list[BasicEvent] = [replace(e, name=new(e.name)) for e in model.basic_events]
    house: list[HouseEvent] = [replace(e, name=new(e.name)) for e in model.house_events]
    return replace(
        model,
        gates=tuple(gates),
        basic_events=tuple(basic),
        house_events=tuple(house),
        tops=tuple(map(new, model.tops)),
    )
