"""The sets that a listing lacks, and the count that it claims."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from ftx.analysis.audit import logic
from ftx.analysis.audit.results import Fault, Missing
from ftx.analysis.audit.rows import ListedSet
from ftx.analysis.cut_sets.ranking import merged
from ftx.analysis.cut_sets.truncation import CutSetsByCase, Truncation
from ftx.analysis.study import Study
from ftx.analysis.values import scale
from ftx.exact.bdd.cut_sets import CutSetZbdd
from ftx.formats.listings.records import Section
from ftx.logic.targets import Case

SHOWN = 100
_TIE = 1e-9
"""A tool may keep or drop a set this close to its cut-off, relatively."""

_MOST_EXCUSED = 200_000

Excuse = Callable[[Case, float, list[int]], bool]
"""Whether a case's set, of this probability and these nodes, need not be listed."""


def find(
    study: Study,
    families: CutSetsByCase,
    entries: Sequence[ListedSet],
    cut: Truncation,
    slack: float = 0.0,
    excuse: Excuse | None = None,
) -> Missing:
    """The sets clearly within the limits that no entry stands for, and that have no excuse."""
    count, worth, listings = 0, 0.0, []
    strict = cut._replace(cutoff=cut.cutoff * (1 + max(slack, _TIE)))
    for index, (case, family) in enumerate(strict.apply(families)):
        own = [entry for entry in entries if entry.case == index]
        have = {e.true for e in own if not e.row.cut_short and min(e.true, default=1) > 0}
        have -= logic.outside(family, have)
        have |= _completed(family, [e for e in own if e.row.cut_short], have, scale(case))
        if excuse and family.count > len(have):
            others = islice(_others(family, have), _MOST_EXCUSED)
            have |= {tuple(nodes) for p, nodes in others if excuse(case, p, nodes)}
        if lacking := family.count - len(have):
            first = list(islice(_others(family, have), min(lacking, SHOWN)))
            value = math.fsum(p for p, _ in first)
            if lacking > SHOWN:
                listed = math.fsum(math.prod(study.probabilities[2 * n] for n in s) for s in have)
                value = max(value, family.rare_event - listed)
            count, worth = count + lacking, worth + scale(case) * value
            listings.append((case, [(p, map(study.name_of, nodes)) for p, nodes in first]))
    return Missing(cut.cutoff, count, worth, merged(study, listings, SHOWN))


def _others(family: CutSetZbdd, have: set[logic.Product]) -> Iterator[tuple[float, list[int]]]:
    return (found for found in family.likeliest() if tuple(found[1]) not in have)


def _completed(
    family: CutSetZbdd, short: list[ListedSet], have: set[logic.Product], factor: float
) -> set[logic.Product]:
    """For each row that is cut short, a set of its value that begins so. That checks the row."""
    found: set[logic.Product] = set()
    waiting = [(entry, entry.row.value) for entry in short if entry.row.value]
    least = min((value.value - 2 * value.slack for _, value in waiting), default=math.inf)
    for p, nodes in _others(family, have) if waiting else ():
        if not waiting or factor * p < least:
            break
        for index, (entry, value) in enumerate(waiting):
            if value.fits(factor * p) and set(entry.true) < set(nodes):
                found.add(tuple(nodes))
                entry.checked = True
                del waiting[index]
                break
    return found


def wrong_count(
    section: Section, families: CutSetsByCase | None, cut: Truncation
) -> Iterator[Fault]:
    """A claimed count that the rows belie or, if they are only the first, the model."""
    if section.count is None:
        return
    claim = f"the listing claims {section.count:,} sets"
    if not section.first_rows and section.count != len(section.rows):
        yield Fault("wrong-count", section.line, (), f"{claim} and holds {len(section.rows):,}")
    if section.first_rows and families is not None:
        cutoff = cut.cutoff if section.cutoff is None else section.cutoff
        order = cut.max_order if section.max_order is None else section.max_order
        least, most = (
            sum(family.count for _, family in Truncation(cutoff * tie, order).apply(families))
            for tie in (1 + _TIE, 1.0)
        )
        if not least <= section.count <= most:
            message = f"{claim}; the model has {most:,} at the cut-off {cutoff:g}"
            yield Fault("wrong-count", section.line, (), message)
