"""The words of MEF, and those that ftx adds to it as attributes."""

import re
from xml.parsers import expat

ROOT = "opsa-mef"
XFTA_ROOT = "open-psa"
ROOTS = (ROOT, XFTA_ROOT)
EVENT_KINDS = ("gate", "basic-event", "house-event")
UNITS = ("bool", "int", "float", "hours", "hours-1", "years", "years-1", "fit", "demands")

CONNECTIVES: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("and", "or", "not", "xor", "iff", "imply", "nand", "nor"), ()),
    "atleast": ("min",),
    "cardinality": ("min", "max"),
}
"""Each connective with its XML attributes."""

_OPERATIONS = """
    neg add sub mul div pi abs acos asin atan cos cosh exp log log10 mod pow sin sinh tan tanh
    sqrt ceil floor min max mean not and or eq df lt gt leq geq ite exponential GLM Weibull
    periodic-test uniform-deviate normal-deviate lognormal-deviate gamma-deviate beta-deviate
"""
OPERATIONS = tuple(_OPERATIONS.split())
"""The expressions that are a tag around their arguments."""

PAIRED = {"switch": "case", "histogram": "bin"}
"""The expressions that hold pairs, with the tag of a pair."""

SUBJECTS = {
    "extern-function": "extern-function",
    "test-initiating-event": "initiating-event",
    "test-functional-event": "functional-event",
}
"""The expressions that name something, with its kind."""

SUBSTITUTION_TYPES = ("delete-terms", "recovery-rule", "exchange-event")

NAME = "ftx-name"
TOPS = "ftx-tops"
CUTOFF = "ftx-cutoff"
MAX_ORDER = "ftx-max-order"
MISSION_TIME = "ftx-mission-time"
INITIATOR = "ftx-initiator"
GENERATED = "ftx-generated"
FORMULA = "ftx-formula"
WRAPPED = "ftx-attribute-"
FORMULAS = "ftx-formulas"
FREQUENCY = "ftx-frequency"
MEMBERS = "ftx-members"
STATES = "ftx-states"
SCOPE = "ftx-scope"
ROLE = "ftx-role"
TYPE = "ftx-type"
SYMBOL = "ftx-symbol"
PLANT = "ftx-plant-"
"""The start of the name of each attribute that holds a flag set, a rule or the like."""
COPY = "ftx-copy"
EXTENSIONS = frozenset(
    (NAME, TOPS, CUTOFF, MISSION_TIME, INITIATOR, GENERATED, FORMULA, FORMULAS, FREQUENCY)
) | {MEMBERS, STATES, SCOPE, ROLE, TYPE, SYMBOL, MAX_ORDER}

_ASCII_IDENTIFIER = re.compile(r"[A-Za-z_]\w*(?:-\w+)*", re.ASCII)
_SHAPE = re.compile(r"[^-.:\s]+(?:-[^-.:\s]+)*")


def is_identifier(name: str) -> bool:
    """Whether it is an XML name with no colon or dot, and hyphens only singly and inside."""
    if name.isascii():
        return _ASCII_IDENTIFIER.fullmatch(name) is not None
    if not _SHAPE.fullmatch(name):
        return False
    # XML's letters are not Python's, so ask the parser.
    tags: list[str] = []
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda tag, _: tags.append(tag)
    try:
        parser.Parse(f"<{name}/>", True)
    except (expat.ExpatError, UnicodeError):
        return False
    return tags == [name]
