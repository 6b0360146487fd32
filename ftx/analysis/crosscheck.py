"""The two sides' retained cut sets, set against each other."""

from ftx.analysis.study import Study
from ftx.analysis.truncation import Families, Truncation
from ftx.conventional.generate import DEFAULT_EFFORT, generate
from ftx.logic.simplify import simplify
from ftx.logic.targets import Target
from ftx.model.diagnostics import error
from ftx.model.errors import InternalError, LimitError

_MOST_SETS = 200_000


def confirm(study: Study, target: Target, truncation: Truncation, retained: Families) -> bool:
    """Whether the conventional generator, which sees no BDD, could confirm the ZDD's sets.

    False means that they are too many to generate quickly. A disagreement is an `InternalError`.
    """
    if sum(family.count for _, family in retained) > _MOST_SETS:
        return False
    for case, family in retained:
        try:
            study.watch.stage(f"{target.name}: generating cut sets conventionally")
            sets = generated(study, case.root, truncation.least_probability(case), truncation)
        except LimitError:
            return False
        if sets is None:
            return False
        stray = family.first_missing(sets)
        if stray is not None or len(set(sets)) != family.count:
            message = (
                f"internal error: for {target.name} the ZDD retains {family.count} cut sets and "
                f"the conventional generator {len(sets)}"
            )
            if stray is not None:
                message += f"; the ZDD lacks {{{', '.join(map(study.name_of, stray))}}}"
            fix = "trust neither result, and report this with the model"
            raise InternalError(error("sides-disagree", message, fix=fix))
    return True


def generated(
    study: Study, root: int, least: float, truncation: Truncation
) -> list[tuple[int, ...]] | None:
    """The retained sets by the conventional method alone, or None if that takes too long."""
    circuit = study.circuit
    variables = filter(circuit.variables.get, circuit.cone([root]))
    probabilities = {node: study.chances[2 * node] for node in variables}
    reduced = simplify(circuit, [root], study.watch).roots[0]
    return generate(
        circuit, reduced, probabilities, least, truncation.max_order, DEFAULT_EFFORT, study.watch
    )
