"""Rules on extern libraries and functions, which ftx keeps and never loads."""

import re

from ftx.core.grouping import grouped
from ftx.validation.finding import Finding, Findings, listed, suggested, titled
from ftx.validation.suggest import Speller
from ftx.validation.survey import Survey


def undefined_function(survey: Survey) -> Findings:
    """An expression calls an extern function that is not defined."""
    functions = survey.model.extern_functions
    known, speller = {function.name for function in functions}, Speller(functions)
    for owner, item in survey.operations:
        if item.op == "extern-function" and (name := item.name or "") not in known:
            known.add(name)
            message = f"extern function {name}, used by {titled(owner)}, is not defined"
            fix = suggested(speller.near(name), "define it, or give the file that does")
            yield Finding(message, owner.at(item.line), fix)


def invalid_extern(survey: Survey) -> Findings:
    """A library's path names no file, a function has no result, or a call does not fit it."""
    model = survey.model
    for library in model.extern_libraries:
        if re.split(r"[/\\:]", library.path)[-1].strip() in ("", ".", ".."):
            message = f"the path {library.path!r} of {titled(library)} names no file"
            yield Finding(message, library.location, "end the path with the library's name")
    for function in model.extern_functions:
        if not function.types:
            fix = "list the type of the result, and then those of the arguments"
            yield Finding(f"{titled(function)} has no result type", function.location, fix)
    sizes = {f.name: len(f.types) - 1 for f in model.extern_functions if f.types}
    for owner, item in survey.operations:
        if item.op == "extern-function":
            given = len(item.args)
            if (needed := sizes.get(item.name or "", given)) != given:
                message = (
                    f"{titled(owner)} calls extern function {item.name} with the wrong number of"
                    f" arguments: {given} instead of {needed}"
                )
                yield Finding(message, owner.at(item.line), "correct the call or the definition")


def not_loaded(survey: Survey) -> Findings:
    """The model names external code."""
    functions = grouped((each.library, each.name) for each in survey.model.extern_functions)
    for library in survey.model.extern_libraries:
        message = f"{titled(library)} is kept but never loaded"
        if names := functions.get(library.name):
            message += f", so what calls {listed(names)} can be converted but not quantified"
        fix = "replace the calls by MEF expressions, or give their values with --set"
        yield Finding(message, library.location, fix if names else "remove it if it is not needed")
