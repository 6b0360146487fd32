"""External code that a model names."""

from dataclasses import dataclass

from ftx.model.elements import Element


@dataclass(frozen=True, slots=True)
class ExternLibrary(Element):
    """A shared library that a model names. ftx keeps the name and never loads it."""

    path: str
    system: bool | None = None
    decorate: bool | None = None


@dataclass(frozen=True, slots=True)
class ExternFunction(Element):
    """A function of such a library. `types` has the result's type and then the arguments'."""

    symbol: str
    library: str
    types: tuple[str, ...] = ()
