"""What a run assumed, where that decides its numbers. Reports print it under them."""

from collections.abc import Iterator

from ftx.analysis.study import Study
from ftx.analysis.time_curves.average import EVENT_MEANS, Timing, warn_of_fixed_instants
from ftx.core.diagnostics import Assumption
from ftx.model.conventions import CONVENTIONS, PLAIN
from ftx.model.expression import Expression, ParameterRef
from ftx.model.formula import Ref
from ftx.model.model import DEFAULT_MISSION_TIME

_DECIDING = {
    *("two-initiators", "no-initiator", "initiators-unchecked", "other-initiators"),
    *("initiator-tree", "fork-paths", "paths-added", "tree-not-analysed", "no-total"),
    *("zero-events-false", "no-probability", "ranked-by-order", "undefined-flag-set"),
    *("process-flag", "likely-delete-term", "cut-set-substitutions", "underflow"),
    *("mard-not-applied", "mard-cut-short", "mard-no-initiator", "change-not-made"),
    *("flag-unknown-event", "flag-on-initiator", "unused-flag-set", "fixed-instant"),
    *("unit-assumed", "unconverted-unit", "histogram-dialect", "changed-in-python"),
}
"""The diagnostics that change what a number means, and are not beside it in some other way."""


def assumptions(study: Study, *more: Assumption) -> tuple[Assumption, ...] | None:
    """Warns of what the sums over initiators and paths rest on, and gives all that was assumed."""
    warn_of_fixed_instants(study)
    if any(target.undivided for target in study.targets):
        from ftx.analysis.cautions.initiator_sets import odd_sets

        study.report(*odd_sets(study.builder, study.targets, study.limits))
    if study.sequences and study.model.event_trees:
        from ftx.analysis.cautions.forks import unsound_forks

        starts = (t.initiator for t in study.targets if t.kind == "sequence" and t.initiator)
        study.report(*unsound_forks(study.sequences, dict.fromkeys(starts), study.limits))
    said = (
        Assumption(each.code, _sentence(each.message))
        for each in study.diagnostics
        if each.code in _DECIDING
    )
    return tuple(dict.fromkeys((*_mission_time(study), *more, *said))) or None


def default_convention(study: Study, asked: str | None) -> Iterator[Assumption]:
    """The convention, if nobody chose it and it shapes some cut sets."""
    if asked or not study.convention or study.convention.name == PLAIN.name:
        return
    if any(c.processing and c.processing.sets for target in study.targets for c in target.cases):
        tool = CONVENTIONS[study.convention.name].title
        message = f"{tool}'s convention is the default for this model; --convention sets another."
        yield Assumption("default-convention", message)


def default_cutoff(cutoff: float) -> Assumption:
    """For a cut-off that neither the model nor the run gave, and that removes something."""
    message = f"The cut-off of {cutoff:g} is ftx's default; --cutoff sets another."
    return Assumption("default-cutoff", message)


def _sentence(message: str) -> str:
    """A message may start with a name, whose letters must stay as they are."""
    starts = ("the ", "after ", "cut sets ", "cannot ", "events ", "event tree ", "how ", "prime ")
    return (message[0].upper() + message[1:] if message.startswith(starts) else message) + "."


def _mission_time(study: Study) -> Iterator[Assumption]:
    if study.model.mission_time is not None:
        return
    averaged = any(each.code == EVENT_MEANS for each in study.diagnostics)
    if averaged or any(map(Timing(study.model).is_timed, _data(study))):
        message = (
            f"The mission time of {DEFAULT_MISSION_TIME:,g} h is ftx's default, since the model"
            " states none; --mission-time sets another."
        )
        yield Assumption("default-mission-time", message)


def _data(study: Study) -> Iterator[Expression | None]:
    """The probabilities, frequencies and factors behind the results."""
    model = study.model
    yield from (study.circuit.variables[node].expression for node in study.quantified)
    origins = {case.origin for target in study.targets for case in target.cases if case.origin}
    for each in model.initiating_events:
        if each.name in origins:
            yield each.source if isinstance(each.source, ParameterRef) else None
            yield each.frequency
            if isinstance(each.source, Ref):
                origins.add(each.source.name)
    yield from (getattr(model.events.get(name), "expression", None) for name in origins)
    if study.sequences:
        from ftx.model.instructions import CollectExpression

        starts = {t.initiator for t in study.targets if t.kind == "sequence" and t.initiator}
        chosen = {target.name for target in study.targets}
        for ends in (each for start in starts for each in study.sequences.walks(start)):
            paths = (p for name in chosen & ends.final.keys() for p in ends.final[name])
            steps = {id(x.instruction): x.instruction for path in paths for x in path.collected}
            yield from (x.expression for x in steps.values() if isinstance(x, CollectExpression))
