"""Initiating events whose frequency is the value of a fault tree, as one number."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any, cast

from ftx.analysis.options import SolverOptions
from ftx.analysis.scope import scope_of
from ftx.analysis.study import Study
from ftx.core.diagnostics import Diagnostic, error, note, warning
from ftx.core.errors import FtxError
from ftx.core.limits import Limits
from ftx.model.derived import LAST_VALUE, VALUE_OF, mark
from ftx.model.elements import Attribute, Gate
from ftx.model.event_trees import InitiatingEvent
from ftx.model.model import Model

_ROUNDING = 5e-3  # of the stored value and of the data, which have four digits
_NOT_LOGIC = (
    *("initiating_events", "initiating_event_groups", "event_trees", "event_tree_groups"),
    *("consequences", "consequence_groups", "alignments", "cut_set_rules", "delete_terms"),
    "diagnostics",
)
_SECONDS = 60.0
_CODE = "initiator-tree"


def renewed(model: Model, trusted: Callable[[Model], Model], changed: Collection[str]) -> Model:
    """A valid model with each such frequency computed from the tree's logic and present data.

    `trusted` marks a model as valid. `changed` names what this run has set.
    """
    trees = trusted(
        replace(
            model,
            **dict.fromkeys(_NOT_LOGIC, cast(Any, ())),
            flag_set_uses=tuple(use for use in model.flag_set_uses if use.kind == "gate"),
        )
    )
    problems: list[Diagnostic] = []
    events = tuple(_renewed(each, trees, changed, problems) for each in model.initiating_events)
    diagnostics = tuple(dict.fromkeys((*model.diagnostics, *problems)))
    return replace(model, initiating_events=events, diagnostics=diagnostics)


def _renewed(
    event: InitiatingEvent, trees: Model, changed: Collection[str], problems: list[Diagnostic]
) -> InitiatingEvent:
    gate, old = mark(event, VALUE_OF), event.frequency
    if gate is None:
        return event
    others = tuple(each for each in event.attributes if each.name not in (VALUE_OF, LAST_VALUE))
    names = {name.removeprefix("initiating-event:") for name in changed}
    altered, given = bool(changed), {event.name, event.known_as} & names
    if given or not isinstance(old, float) or repr(old) != mark(event, LAST_VALUE):
        return replace(event, attributes=others)  # it was given a frequency of its own
    new = _value(trees, gate)
    if new is None:
        message = f"the tree {gate}, which gives the frequency of {event.name}, has no value here"
        if not altered:
            message += f", so the stored {old:.3e} is used"
        fix = f"see why with --top {gate}, or give the frequency with --set {event.name}=VALUE"
        problems.append((error if altered else warning)(_CODE, message, event.location, fix))
        return event
    if math.isclose(new, old, rel_tol=1e-12):  # so that reading again changes nothing
        return event
    if not math.isclose(new, old, rel_tol=_ROUNDING):
        message = f"{event.name} has the frequency {new:.3e} of its tree, not the stored {old:.3e}"
        fix = f"if the stored one is meant, give --set {event.name}={old:g}"
        said = note(_CODE, message, event.location)
        problems.append(said if altered else warning(_CODE, message, event.location, fix))
    marks = (Attribute(VALUE_OF, gate), Attribute(LAST_VALUE, repr(new)))
    return replace(event, frequency=new, attributes=(*others, *marks))


def _value(trees: Model, gate: str) -> float | None:
    if not isinstance(trees.events.get(gate), Gate):
        return None
    try:
        scope = scope_of(trees, gate).with_data().without_certain_events()
        study = Study(scope, SolverOptions(Limits(_SECONDS), jobs=1))
        results = study.for_each_target(study.exact)
    except FtxError:
        return None
    return results[0].value if results and results[0].exact else None
