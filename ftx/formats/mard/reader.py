"""From the files of a MAR-D project to a model."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from ftx.formats.mard.descriptions import descriptions, subtree_marks
from ftx.formats.mard.events import Events
from ftx.formats.mard.flags import process_flags, tree_flag_sets
from ftx.formats.mard.logic import CONSTANTS, Logic
from ftx.formats.mard.members import gather
from ftx.formats.mard.rates import rates
from ftx.formats.mard.sections import Line, Project
from ftx.formats.mard.sequences import Sequences
from ftx.formats.source import Source
from ftx.model.diagnostics import error
from ftx.model.elements import Container, Element
from ftx.model.errors import ModelError
from ftx.model.mapping import retyped
from ftx.model.model import Model

E = TypeVar("E", bound=Element)


def read(sources: Sequence[Source]) -> Model:
    """Reads indexes, members or both as one project."""
    project = gather(sources)
    if not project.files.keys() & {"FTL", "BEI"}:
        message = "the project has neither logic (.FTL) nor failure data (.BEI)"
        fix = "give its .MARD index, its folder or its .FTL file"
        raise ModelError(*project.problems, error("mard-member", message, sources[0].at(), fix))
    logic = Logic(project)
    rows = rates(project)
    gates = logic.gates(rows)
    sequences = Sequences(project, {*logic.rows, *(x for x in rows if x.upper() not in CONSTANTS)})
    events = Events(project, rows, logic.rows, {*logic.used, *sequences.asked})
    starts = {start.text for start in sequences.starts.values()}
    labels = descriptions(project, project.sections("BED"))
    titles = descriptions(project, project.sections("FTD"))
    trees = (Container(name, location=where) for name, where in logic.trees.items())
    model = Model(
        name=logic.title or None,
        containers=_labelled(trees, titles),
        gates=_labelled(gates, titles | descriptions(project, project.sections("GTD"))),
        basic_events=_labelled(events.basic_events(starts), labels),
        house_events=_labelled(events.house_events(), labels),
        parameters=_labelled(events.parameters(), labels),
        flag_set_uses=tree_flag_sets(project, logic.rows),
        process_flags=process_flags(project, rows, {*logic.rows, *sequences.asked}),
        convention=logic.convention,
    )
    if (tops := _tops(project, logic, rows)) and set(tops) != set(model.top_names):
        model = replace(model, tops=tops)
    model = sequences.added_to(model, events.values, labels)
    if own := sequences.asked.keys() - logic.rows.keys():  # a top without logic is its own event
        houses = {event.name for event in model.house_events}
        model = retyped(retyped(model, own & houses, "house-event"), own - houses, "basic-event")
    files = tuple(map(str, project.paths))
    return replace(model, files=files, diagnostics=tuple(project.problems))


def _labelled(items: Iterable[E], labels: Mapping[str, str]) -> tuple[E, ...]:
    return tuple(replace(x, label=labels[x.name]) if x.name in labels else x for x in items)


def _tops(project: Project, logic: Logic, events: Collection[str]) -> tuple[str, ...]:
    """Each tree that is not marked as a subtree. Where nothing is said, each unused gate."""
    marks = subtree_marks(project)
    if absent := [name for name in marks if name not in logic.rows and name not in events]:
        cause = "these trees are described but have no logic"
        found = [Line(name, project.files["FTD"][0].at()) for name in absent]
        project.warn_of("mard-cut-short", cause, found, "check that the .FTL file is whole")
    return tuple(name for name in logic.rows if not marks.get(name, name in logic.used))
