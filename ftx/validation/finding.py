"""What a rule yields, and the wording that rules share."""

from collections.abc import Iterator
from typing import NamedTuple

from ftx.core.diagnostics import Diagnostic, Location, Severity
from ftx.core.wording import listed as listed
from ftx.model.elements import KINDS, Container, Element

# By class name, since these classes are loaded only for models that have them.
_NOUNS = {
    "Alignment": "alignment",
    "CcfGroup": "CCF group",
    "ChangeSet": "change set",
    "Consequence": "consequence",
    "CutSetRule": "rule",
    "DeleteTerm": "delete term",
    "Element": "definition",
    "EventTree": "event tree",
    "ExternFunction": "extern function",
    "ExternLibrary": "extern library",
    "FlagSet": "flag set",
    "FlagSetUse": "use of a flag set by",
    "Group": "group",
    "InitiatingEvent": "initiating event",
    "Mission": "mission",
    "MissionPhase": "phase",
    "NamedBranch": "branch",
    "Phase": "phase",
    "PhaseData": "component",
    "Procedure": "rule",
    "ProcessFlag": "process flag of",
    "Substitution": "substitution",
}


class Finding(NamedTuple):
    """A cause, its place and its remedy. The table of rules adds the code and usual severity."""

    message: str
    where: Location | None
    fix: str
    severity: Severity | None = None


Findings = Iterator[Finding]


def adopted(problem: Diagnostic) -> Finding:
    """What the model layer has diagnosed, as the finding of a rule."""
    where = None if problem.file is None else Location(problem.file, problem.line)
    return Finding(problem.message, where, problem.fix or "", problem.severity)


def noun(element: Element) -> str:
    """What an analyst calls this kind of definition."""
    if isinstance(element, Container):
        return "component" if element.scope else "fault tree"
    kind = type(element)
    return KINDS[kind].replace("-", " ") if kind in KINDS else _NOUNS[kind.__name__]


def titled(element: Element) -> str:
    """Kind and name, such as "basic event pump"."""
    return f"{noun(element)} {element.name}" if element.name else f"a {noun(element)}"


def at(where: Location | None) -> str:
    """A place to append to a name, or nothing if it is unknown."""
    if where is None:
        return ""
    return f" in {where.file}" if where.line is None else f" at {where.file}:{where.line}"


def suggested(near: str | None, otherwise: str) -> str:
    """A fix that starts with the name that was probably meant, if there is one."""
    return f"did you mean {near}? If not, {otherwise}" if near else otherwise
