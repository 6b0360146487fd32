"""Which missions to analyse: those of the model, or one given by arguments."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ftx.core.diagnostics import error
from ftx.core.errors import UsageError, require
from ftx.core.wording import listed
from ftx.logic.targets import unknown_top
from ftx.model.formula import Ref
from ftx.model.missions import Mission, MissionPhase, PhaseData
from ftx.model.model import Model
from ftx.validation.missions import problems

ByPhase = Mapping[str, Sequence[float]]


def chosen(
    model: Model,
    name: str | None,
    phases: Sequence[tuple[str, float]],
    probabilities: ByPhase,
    rates: ByPhase,
) -> list[Mission]:
    """The missions, with the data given in place of their own. Raises `UsageError`."""
    require(not (phases and name), "give either phases or the name of a mission, not both")
    missions = [_from_phases(model, phases)] if phases else _stated(model, name)
    given = [PhaseData(event, "probabilities", tuple(v)) for event, v in probabilities.items()]
    given += [PhaseData(event, "rates", tuple(v)) for event, v in rates.items()]
    for i, mission in enumerate(missions):
        kept = [d for d in mission.components if d.name not in {*probabilities, *rates}]
        missions[i] = replace(mission, components=(*kept, *given))
        if wrong := list(problems(missions[i], model)):
            raise UsageError(*wrong)
    return missions


def _stated(model: Model, name: str | None) -> list[Mission]:
    if found := [mission for mission in model.missions if name in (None, mission.name)]:
        return found
    if not model.missions:
        fix = "give its phases in order, each as --phase TOP:HOURS"
        raise UsageError(error("unknown-mission", "the model defines no mission", fix=fix))
    fix = f"choose from {listed([mission.name for mission in model.missions])}"
    raise UsageError(error("unknown-mission", f"there is no mission {name}", fix=fix))


def _from_phases(model: Model, phases: Sequence[tuple[str, float]]) -> Mission:
    gates = dict.fromkeys(gate.name for gate in model.gates)
    uses = Counter(top for top, _ in phases)
    made = []
    for j, (top, hours) in enumerate(phases, 1):
        if top not in gates:
            unknown_top(top, list(gates), "gate")
        made.append(MissionPhase(top if uses[top] == 1 else f"{top}#{j}", Ref(top, "gate"), hours))
    return Mission(model.name or "(unnamed)", tuple(made))
