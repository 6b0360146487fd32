"""Rules on the names and attributes of definitions."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence

from ftx.core.grouping import repeated, repeats
from ftx.model.elements import Attribute, Container, Element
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
    twice = list(_repeats(survey, model.containers, lambda e: (*e.scope, e.name)))
    paths = {(*again.scope, again.name) for _, again in twice}
    for first, again in twice:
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
    for title, element in _annotated(survey):
        if names := _repeated(element.attributes):
            yield Finding(f"{title} repeats the attribute {names}", element.location, fix)


def empty_attribute(survey: Survey) -> Findings:
    """An attribute has no value. One warning covers all of one name."""
    model = survey.model
    whole = Element("", attributes=model.attributes, location=survey.whole)
    holders: dict[str, list[tuple[str, Element]]] = {}
    for title, element in (("the model", whole), *_annotated(survey)):
        for attribute in element.attributes:
            if not attribute.value.strip():
                holders.setdefault(attribute.name, []).append((title, element))
    for name, found in holders.items():
        message = f"the attribute {name} of {listed([title for title, _ in found])} is empty"
        yield Finding(message, found[0][1].location, "give it a value, or remove it")


def invalid_scope(survey: Survey) -> Findings:
    """A scope names no container, or a private name does not start with its scope."""
    model = survey.model
    known = {(), *(container.path for container in model.containers)}
    for element in (
        *model.containers,
        *model.events.values(),
        *model.parameters,
        *model.ccf_groups,
    ):
        if element.scope not in known:
            known.add(element.scope)
            path = ".".join(element.scope)
            message = f"the scope {path} of {titled(element)} names no fault tree or component"
            yield Finding(message, element.location, "define the container, or correct the scope")
        if element.private and not isinstance(element, Container):
            prefix = ".".join((*element.scope, ""))
            if not element.name.startswith(prefix):
                message = f"{titled(element)} is private, so its name must start with {prefix!r}"
                fix = f"name it {prefix}{element.name.rpartition('.')[2]}, or make it public"
                yield Finding(message, element.location, fix)


def _annotated(survey: Survey) -> Iterator[tuple[str, Element]]:
    """Each definition that has attributes, after its kind and name."""
    model = survey.model
    for element in (*model.containers, *survey.events, *model.parameters):
        if element.attributes:
            yield titled(element), element
    if survey.has_extras:
        yield from ((str(key), each) for key, each in survey.trees.definitions if each.attributes)


def _repeated(attributes: Iterable[Attribute]) -> str:
    return listed(repeated(a.name for a in attributes))


def _path(element: Element) -> str:
    return ".".join((*element.scope, element.local_name))


def _repeats(
    survey: Survey, elements: Sequence[Element], key: Callable[[Element], Hashable]
) -> Iterator[tuple[Element, Element]]:
    """Each element whose key came earlier in the files, after the first that had it."""
    if len(set(map(key, elements))) == len(elements):
        return iter(())
    return repeats(sorted(elements, key=lambda e: survey.position(e.location)), key)
