"""The words of MEF, and those that ftx adds to it as attributes."""

import re
from xml.parsers import expat

ROOT = "opsa-mef"
EVENT_KINDS = ("gate", "basic-event", "house-event")
UNITS = ("bool", "int", "float", "hours", "hours-1", "years", "years-1", "fit", "demands")

CONNECTIVES: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("and", "or", "not", "xor", "iff", "imply", "nand", "nor"), ()),
    "atleast": ("min",),
    "cardinality": ("min", "max"),
}
"""Each connective with its XML attributes."""

OPERATIONS = ("exponential",)
"""The expressions that are a tag around their arguments."""

_EXPRESSIONS = """
    neg add sub mul div pi abs acos asin atan cos cosh exp log log10 mod pow sin sinh tan tanh
    sqrt ceil floor min max mean not and or eq df lt gt leq geq ite switch GLM Weibull
    periodic-test extern-function uniform-deviate normal-deviate lognormal-deviate
    gamma-deviate beta-deviate histogram test-initiating-event test-functional-event
"""
_DEFINITIONS = """
    define-CCF-group define-substitution define-event-tree define-initiating-event
    define-initiating-event-group define-consequence define-consequence-group define-rule
    define-alignment define-extern-library define-extern-function include xi:include
"""
UNSUPPORTED_EXPRESSIONS = frozenset(_EXPRESSIONS.split())
UNSUPPORTED_DEFINITIONS = frozenset(_DEFINITIONS.split())

NAME = "ftx-name"
TOPS = "ftx-tops"
CUTOFF = "ftx-cutoff"
MISSION_TIME = "ftx-mission-time"
INITIATOR = "ftx-initiator"
GENERATED = "ftx-generated"
FORMULA = "ftx-formula"
WRAPPED = "ftx-attribute-"
EXTENSIONS = frozenset((NAME, TOPS, CUTOFF, MISSION_TIME, INITIATOR, GENERATED, FORMULA))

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
