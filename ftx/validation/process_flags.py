"""SAPHIRE's process flags, which a model keeps as attributes in whatever format it is written."""

from collections.abc import Iterator

from ftx.model.event_trees import Branch, EventTree, Mention
from ftx.model.formula import Connective, Ref
from ftx.model.instructions import CollectFormula, flattened
from ftx.validation.finding import Finding, Findings, listed
from ftx.validation.survey import Survey

_ATTRIBUTE = "saphsolve-process-flag"
_SUCCESS_ONLY = ("I", "W")
_SEQUENCES_SHOWN = 60


def process_flag(survey: Survey) -> Findings:
    """A sequence has a branch on a fault tree that SAPHIRE does not solve in the usual way.

    It is one finding for the whole model, since reports show only a few of each kind.
    """
    model = survey.model
    flagged = {
        gate.name: (gate, each.value)
        for gate in model.gates
        for each in gate.attributes
        if each.name == _ATTRIBUTE and each.value.strip()
    }
    reached: dict[tuple[str, bool], dict[str, None]] = {}
    for tree in model.event_trees if flagged else ():
        for name, failed, branch in _collected(tree):
            if name in flagged and not (failed and flagged[name][1] in _SUCCESS_ONLY):
                ends = (each.end for each in branch.walk())
                names = (end.name for end in ends if isinstance(end, Mention))
                reached.setdefault((name, failed), {}).update(dict.fromkeys(names))
    parts = []
    for name, failed in sorted(reached, key=lambda key: key[::-1]):
        ordered = sorted(reached[name, failed], key=lambda each: (len(each), each))
        gate, flag = flagged[name]
        title = gate.scope[0] if gate.private and gate.scope else name
        parts.append(
            f"flag {flag} on the {'failure' if failed else 'success'} branch of {title}"
            f" in {listed(ordered, _SEQUENCES_SHOWN)}"
        )
    if parts:
        yield Finding(
            "SAPHIRE treats a branch with a process flag differently, so its cut sets and values"
            f" may differ from these: {'; '.join(parts)}",
            flagged[min(reached)[0]][0].location,
            "compare these sequences with care: ftx uses the logic of each tree, exactly for the"
            " exact value and by delete-term for cut sets, whatever the flag",
        )


def _collected(tree: EventTree) -> Iterator[tuple[str, bool, Branch]]:
    """Each event that a branch collects, and whether it fails there."""
    for start in (tree.initial_state, *(named.branch for named in tree.branches)):
        for branch in start.walk():
            for step in flattened(branch.instructions):
                formula, failed = step.formula if isinstance(step, CollectFormula) else None, True
                while isinstance(formula, Connective) and formula.op == "not" and formula.args:
                    formula, failed = formula.args[0], not failed
                if isinstance(formula, Ref):
                    yield formula.name, failed, branch
