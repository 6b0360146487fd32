"""Rules on the names and attributes of definitions."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence

from ftx.model.elements import Attribute, Element
from ftx.validation.finding import Finding, Findings, at, listed, noun, titled
from ftx.validation.survey import Survey


def duplicate_definition(survey: Survey) -> Findings:
    """Two events, two parameters or two containers have one name."""
    model = survey.model
    fix = "remove or rename one of the two"
    for space in (survey.events, model.parameters):
        for first, again in _repeats(survey, space, lambda e: e.name):
            message = f"{titled(again)} is already defined, as a {noun(first)}{at(first.location)}"
            yield Finding(message, again.location, fix)
    repeats = list(_repeats(survey, model.containers, lambda e: (*e.scope, e.name)))
    paths = {(*again.scope, again.name) for _, again in repeats}
    for first, again in repeats:
        if again.scope not in paths:
            message = f"{titled(again)} is already defined{at(first.location)}"
            yield Finding(message, again.location, "merge the two, or rename one")


def path_clash(survey: Survey) -> Findings:
    """Two definitions with different model-wide names have one full path."""
    for space in (survey.events, survey.model.parameters):
        if not any(element.private for element in space):
            continue
        for first, again in _repeats(survey, space, _path):
            if first.name != again.name:
                message = (
                    f"{titled(again)} has the same full path, {_path(again)},"
                    f" as {titled(first)}{at(first.location)}"
                )
                yield Finding(message, again.location, "rename one of the two")


def case_clash(survey: Survey) -> Findings:
    """Names differ only by case."""
    undeclared = [
        Element(unknown.name, location=unknown.where)
        for unknown in survey.unknown_events
        if unknown.kind in ("event", "basic-event") and "." not in unknown.name
    ]
    for space in ((*survey.events, *undeclared), survey.model.parameters):
        for first, again in _repeats(survey, space, lambda e: e.name.casefold()):
            if first.name != again.name:
                yield Finding(
                    f"{again.name} differs only by case from {first.name}{at(first.location)}",
                    again.location,
                    "use one spelling if they are the same, or else rename one: some tools"
                    " ignore case",
                )


def repeated_attribute(survey: Survey) -> Findings:
    """A definition has two attributes of one name."""
    model = survey.model
    fix = "keep one attribute of each name"
    if names := _repeated(model.attributes):
        yield Finding(f"the model repeats the attribute {names}", survey.whole, fix)
    for element in (*model.containers, *survey.events, *model.parameters):
        if element.attributes and (names := _repeated(element.attributes)):
            yield Finding(f"{titled(element)} repeats the attribute {names}", element.location, fix)


def _repeated(attributes: Iterable[Attribute]) -> str:
    return listed([name for name, n in Counter(a.name for a in attributes).items() if n > 1])


def _path(element: Element) -> str:
    return ".".join((*element.scope, element.local_name))


def _repeats(
    survey: Survey, elements: Sequence[Element], key: Callable[[Element], object]
) -> Iterator[tuple[Element, Element]]:
    """Each element whose key came earlier in the files, after the first that had it."""
    if len(set(map(key, elements))) == len(elements):
        return
    seen: dict[object, Element] = {}
    for element in sorted(elements, key=lambda e: survey.position(e.location)):
        if (name := key(element)) in seen:
            yield seen[name], element
        else:
            seen[name] = element
