"""Prime implicants, and what the coherent approximation costs against them."""

from array import array

from ftx.analysis.checking.verdict import share
from ftx.analysis.cut_sets.merging import united
from ftx.analysis.cut_sets.results import Implicants
from ftx.analysis.cut_sets.truncation import CutSetsByCase, Truncation, totals
from ftx.analysis.study import Study
from ftx.core.codes import ZERO_EVENTS_FALSE
from ftx.core.diagnostics import note
from ftx.core.errors import require
from ftx.exact.bdd.cut_sets import CutSetZbdd
from ftx.exact.bdd.diagram import Diagram
from ftx.logic.targets import Target

METHODS = ("zbdd", "tdd", "meta-products", "labelled")
_ALIASES = {"lbdd": "labelled", "l-bdd": "labelled"}


def method_named(name: str) -> str:
    """One of `METHODS`, or `UsageError`."""
    method = _ALIASES.get(name.lower(), name.lower())
    require(method in METHODS, f"there is no method {name}; choose from {', '.join(METHODS)}")
    return method


def implicant_families(study: Study, target: Target, method: str = "zbdd") -> CutSetsByCase:
    """The prime implicants of each case, as sets of literals. Raises one of `STOPS`."""
    study.limits.set_stage(f"{target.name}: prime implicants")
    target = united(study, target) if target.kind == "total" else target
    probabilities = array("d", [0.0]) * (2 * len(study.probabilities))
    probabilities[::2] = study.probabilities
    return [
        (case, CutSetZbdd(_diagram(study, case.root, method), probabilities, study.effort))
        for case in target.cases
    ]


def _diagram(study: Study, root: int, method: str) -> Diagram:
    from ftx.exact.bdd.prime_implicants import from_sets, prime_implicants

    if method == "zbdd":
        return prime_implicants(study.solution(root), study.effort)
    from ftx.exact.reference import implicants

    return from_sets(implicants.METHODS[method](study.circuit, root, study.limits))


def cost(
    study: Study, target: Target, truncation: Truncation, exact_value: float | None
) -> Implicants:
    """The counts and sums to set beside those of the p-cuts. Raises one of `STOPS`."""
    families = implicant_families(study, target)
    retained = truncation.summary(truncation.apply(families))
    if any(d.code == ZERO_EVENTS_FALSE for d in study.diagnostics):
        message = "the prime implicants are those of the logic with events of probability 0 false"
        fix = "`ftx cutsets --prime-implicants` keeps such events"
        study.report(note("zero-events-false", message, fix=fix))
    errors = [
        None if value is None or exact_value is None else share(value, exact_value, exact_value)
        for value in (retained.rare_event, retained.mcub)
    ]
    return Implicants(totals(families), retained, *errors)
