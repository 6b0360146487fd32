"""From the files of a MAR-D project to a model."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from ftx.core.diagnostics import error
from ftx.core.errors import ModelError
from ftx.core.grouping import grouped
from ftx.formats.mard.change_sets import Sets
from ftx.formats.mard.descriptions import descriptions, subtree_marks
from ftx.formats.mard.events import ProjectEvents
from ftx.formats.mard.flags import process_flags, tree_flag_sets
from ftx.formats.mard.logic import CONSTANTS, Logic
from ftx.formats.mard.members import gather
from ftx.formats.mard.outcomes import Attributes
from ftx.formats.mard.rates import rates
from ftx.formats.mard.rules import cut_set_rules, with_initiators
from ftx.formats.mard.sections import Line, Project
from ftx.formats.mard.sequences import ProjectSequences
from ftx.formats.sequence_rows import with_tables
from ftx.formats.source import Source
from ftx.model.elements import Container, Element, Gate
from ftx.model.event_trees import EventTree, Procedure
from ftx.model.formula import Ref
from ftx.model.model import Model
from ftx.model.rules import RuleReach
from ftx.model.transform import mapped

E = TypeVar("E", bound=Element)


def read(sources: Sequence[Source], headings: Mapping[str, str] | None = None) -> Model:
    """Reads archives, indexes or members as one project. `headings` maps drawings to gates."""
    project = gather(sources)
    if not project.files.keys() & {"FTL", "BEI"}:
        message = "the project has neither logic (.FTL) nor failure data (.BEI)"
        fix = "give its .MARD index, its folder or its .FTL file"
        raise ModelError(*project.problems, error("mard-member", message, sources[0].at(), fix))
    logic = Logic(project)
    rows = rates(project)
    gates = logic.gates(rows)
    known = {*logic.rows, *(name for name in rows if name.upper() not in CONSTANTS)}
    sequences = ProjectSequences(project, known, headings or {})
    attributes = Attributes(project, sequences.trees, sequences.ends)
    rules = cut_set_rules(project, _subjects(logic, sequences))
    ruled = {each.name for rule in rules for each in rule.criteria()}
    ruled |= {each.name for rule in rules for each in rule.actions() if each.name}
    starts = Counter(start.text for start in sequences.starts.values())
    for name in (name for name in starts if starts[name] > 1 and name in rows):
        # Its event trees share one draw in trials.
        rows[name] = rows[name]._replace(correlation=rows[name].correlation or f"{name}-DRAW")
    used = {*logic.used, *sequences.asked, *(ruled - starts.keys())}
    events = ProjectEvents(project, rows, logic.rows, used, starts)
    tree_uses = tree_flag_sets(project, logic.rows)
    named = {use.flag_set for use in (*tree_uses, *attributes.uses.values())}
    flag_sets, change_sets = Sets(project).read(rows, events.values.direct, named)
    events.values.report()
    labels = descriptions(project, project.sections("BED"))
    titles = descriptions(project, project.sections("FTD"))
    trees = (Container(name, location=where) for name, where in logic.trees.items())
    tables = sequences.tables(events, labels)
    copies = grouped((x.text, tables[tree].initiator.name) for tree, x in sequences.starts.items())
    model = Model(
        name=logic.title or None,
        containers=_labelled(trees, titles),
        gates=_labelled(gates, titles | descriptions(project, project.sections("GTD"))),
        basic_events=_labelled(events.basic_events(), labels),
        house_events=_labelled(events.house_events(), labels),
        parameters=_labelled(events.values.parameters(), labels),
        flag_sets=flag_sets,
        flag_set_uses=tree_uses,
        change_sets=change_sets,
        cut_set_rules=(*with_initiators(rules, copies), *sequences.unlinked),
        process_flags=process_flags(project, rows, {*logic.rows, *sequences.asked}),
        convention=logic.convention,
    )
    if (tops := _tops(project, logic, rows)) and set(tops) != set(model.top_names):
        model = replace(model, tops=tops)
    model = _with_own_events(with_tables(model, list(tables.values())), sequences)
    model = attributes.added_to(model, {tree: x.initiator.name for tree, x in tables.items()})
    files = tuple(map(str, project.paths))
    return replace(model, files=files, diagnostics=tuple(project.problems))


def _subjects(
    logic: Logic, sequences: ProjectSequences
) -> dict[RuleReach, dict[tuple[str, ...], str]]:
    """What can have rules of its own, by the names in their header."""
    return {
        "gate": {(name,): name for name in logic.rows},
        "event-tree": {(tree,): tree for tree in sequences.trees},
        "sequence": {
            (tree, own): row.sequence.name
            for tree, rows in sequences.trees.items()
            for own, row in rows.items()
        },
    }


def _with_own_events(model: Model, sequences: ProjectSequences) -> Model:
    """A top without logic is its own event."""
    own = {name for name in sequences.asked if not isinstance(model.events.get(name), Gate)}

    def edit(item: Any) -> Any:
        is_own = isinstance(item, Ref) and item.name in own
        return replace(item, kind="event") if is_own else item

    def asks(tree: EventTree) -> bool:
        rows = sequences.trees[tree.name].values()
        return any(top.gate in own for row in rows for top in row.tops)

    trees = (mapped(tree, edit, (Procedure,)) if asks(tree) else tree for tree in model.event_trees)
    return replace(model, event_trees=tuple(trees))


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
