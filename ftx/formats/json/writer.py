"""From a model to ftx JSON, one line for each definition and each input of a gate."""

from pathlib import Path

from ftx.formats.json import layout
from ftx.formats.json.pieces import (
    STEP,
    attribute,
    block,
    definition,
    formula_text,
    members,
    quote,
    section,
    text,
    value,
)
from ftx.model.elements import BasicEvent, Gate, HouseEvent, Parameter
from ftx.model.model import Model


def write(model: Model, path: Path) -> dict[Path, str]:
    """The model as one file. The text depends on nothing but the model."""
    parts = members(
        format=quote(layout.FORMAT),
        version=str(layout.VERSION),
        name=text(model.name),
        label=text(model.label),
        attributes=section(map(attribute, model.attributes)),
        tops=section(map(quote, model.tops)),
        cutoff=value(model.cutoff),
        max_order=value(model.max_order),
        mission_time=value(model.mission_time),
        convention=text(model.convention),
        containers=section(map(definition, model.containers)),
        gates=section(map(_gate, model.gates)),
        basic_events=section(map(_basic_event, model.basic_events)),
        house_events=section(map(_house_event, model.house_events)),
        parameters=section(map(_parameter, model.parameters)),
    )
    if any(getattr(model, key) for key in layout.ASSESSMENT_SECTIONS):
        from ftx.formats.json.assessment_writer import sections  # slow to load

        parts += sections(model)
    if any(getattr(model, key) for key in layout.PLANT_SECTIONS):
        from ftx.formats.json.plant_writer import WRITERS

        parts += members(**{k: section(map(WRITERS[k], getattr(model, k))) for k in WRITERS})
    return {path: block(parts, "", "{}") + "\n"}


def _gate(gate: Gate) -> str:
    return definition(gate, formula=formula_text(gate.formula, 2 * STEP))


def _basic_event(event: BasicEvent) -> str:
    if event.initiator:
        return definition(event, initiator="true", frequency=value(event.expression))
    return definition(event, probability=value(event.expression))


def _house_event(event: HouseEvent) -> str:
    return definition(event, value=value(event.value))


def _parameter(parameter: Parameter) -> str:
    return definition(parameter, unit=text(parameter.unit), value=value(parameter.expression))
