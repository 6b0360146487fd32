"""From ftx JSON to a model. Only the shape is checked here; meaning is left to validation."""

from collections.abc import Sequence

from ftx.core.diagnostics import Diagnostic, error
from ftx.core.errors import ModelError
from ftx.formats._shared.json_lines import JsonDocument, JsonObject, describe, parse
from ftx.formats.json import layout
from ftx.formats.json.fault_tree_reader import FaultTreeReader
from ftx.formats.source import Source
from ftx.model.model import Model, merge


def read(sources: Sequence[Source]) -> Model:
    """The files as one model. Raises `ModelError` if any is not a model of a known version."""
    models = []
    problems: list[Diagnostic] = []
    for source in sources:
        try:
            document = parse(source)
            _check_header(source, document)
        except ModelError as failure:
            problems.extend(failure.diagnostics)
        else:
            models.append(_reader(source, document).model(document.root))
            problems.extend(models[-1].diagnostics)
    if len(models) < len(sources):
        raise ModelError(*problems)
    return merge(models)


def _reader(source: Source, document: JsonDocument) -> FaultTreeReader:
    if not document.root.keys().isdisjoint((*layout.PLANT_SECTIONS, "convention")):
        from ftx.formats.json.plant_reader import PlantReader

        return PlantReader(source, document.problems)
    if document.root.keys().isdisjoint(layout.ASSESSMENT_SECTIONS):
        return FaultTreeReader(source, document.problems)
    from ftx.formats.json.assessment_reader import AssessmentReader  # slow to load

    return AssessmentReader(source, document.problems)


def _check_header(source: Source, document: JsonDocument) -> None:
    """Refuses a file whose other keys could mean something else."""
    root, line = document.root, document.line
    code = "wrong-root"
    fix = f'start the file with {{"format": "{layout.FORMAT}", "version": {layout.VERSION}'
    if type(root) is not JsonObject:
        message = f"an ftx model is a JSON object, not {describe(root)}"
    elif "format" not in root:
        message = 'this is not an ftx model: it has no "format"'
    elif root["format"] != layout.FORMAT:
        line = root.lines["format"]
        message = f'this is not an ftx model: its "format" is {describe(root["format"])}'
    elif "version" not in root:
        code, message = "missing-key", 'the model needs "version"'
    else:
        code, version, line = "unsupported-version", root["version"], root.lines["version"]
        if version == layout.VERSION and version is not True:
            return
        message = f'"version" cannot be {describe(version)}'
        if type(version) in (int, float) and version > layout.VERSION:
            fix = "upgrade ftx"
            message = (
                f"the file is in version {describe(version)} of the format, "
                f"and this release of ftx reads up to version {layout.VERSION}"
            )
    raise ModelError(*document.problems, error(code, message, source.at(line), fix))
