"""Fault trees' flag sets that no file defines, worked out from a project's stored cut sets."""

from dataclasses import replace

from ftx.analysis.loading.inference.evidence import Solved, stored_evidence
from ftx.analysis.loading.inference.fit import Fit
from ftx.analysis.loading.inference.search import smallest
from ftx.core.errors import FtxError
from ftx.formats.reading import format_named
from ftx.model.elements import Attribute
from ftx.model.flag_sets import INFERRED, Flag, FlagSet
from ftx.model.model import Model
from ftx.model.spelling import respelt


def with_inferred_flag_sets(model: Model) -> Model:
    """A project as it was read, with each such set for which the evidence is decisive.

    A set that any sequence names as its own is never inferred.
    """
    if [name for name in model.formats if not format_named(name).supplements] != ["mard"]:
        return model
    spelt = respelt(model)
    uses = spelt.flag_set_uses
    unknown = {use.flag_set for use in uses if use.kind == "gate"}
    unknown -= {use.flag_set for use in uses if use.kind == "sequence"}
    unknown -= {each.name for each in spelt.flag_sets}
    if not unknown:
        return model
    try:
        found = _decided(spelt, stored_evidence(spelt, unknown))
    except FtxError:  # damaged results are no evidence, and validation reports damaged logic
        return model
    return replace(model, flag_sets=(*model.flag_sets, *found))


def _decided(model: Model, evidence: list[Solved]) -> list[FlagSet]:
    """A set on which the smallest settings differ, or are silent, goes with all that needs it."""
    while evidence:
        settings = smallest(Fit(model, evidence))
        if not settings:
            break
        names = sorted({name for each in evidence for name in each.unknown})
        flags = {
            name: {frozenset(x for x in each if x.flag_set == name) for each in settings}
            for name in names
        }
        unclear = {name for name, ways in flags.items() if len(ways) > 1 or not any(ways)}
        if not unclear:
            return [
                _flag_set(model, name, [Flag(x.event, x.value) for x in sorted(*ways)], evidence)
                for name, ways in flags.items()
            ]
        evidence = [each for each in evidence if not each.unknown & unclear]
    return []


def _flag_set(model: Model, name: str, flags: list[Flag], evidence: list[Solved]) -> FlagSet:
    own = [each for each in evidence if name in each.unknown]
    kinds = [each.kind for each in own]
    counts = {"sequence": kinds.count("sequence"), "fault tree": kinds.count("gate")}
    owners = " and ".join(_counted(n, word) for word, n in counts.items() if n)
    basis = f"{_counted(sum(len(each.sets) for each in own), 'stored cut set')} of {owners}"
    where = next(use.location for use in model.flag_set_uses if use.flag_set == name)
    return FlagSet(name, tuple(flags), attributes=(Attribute(INFERRED, basis),), location=where)


def _counted(number: int, word: str) -> str:
    return f"{number:,} {word}{'s' * (number != 1)}"
