"""The terminal report of `ftx mission`."""

from collections.abc import Iterator

from ftx.analysis.mission.results import Failure, MissionResult, Missions, PhaseResult
from ftx.report.text import counted, number, percent, styled, table


def lines(found: Missions) -> Iterator[str]:
    """Each mission: its total, its phases, and their implicants."""
    for index, result in enumerate(found.results):
        if index:
            yield ""
        yield from _mission(result)
        for j, phase in enumerate(result.phases, 1):
            yield from _implicants(j, phase)
    if any(phase.likeliest for result in found.results for phase in result.phases):
        yield ""
        yield styled("A[2-3]: A fails in phase 2 or 3. Working components are left out.", "dim")


def _share(part: float, whole: float) -> str:
    return f"{part / whole:.1%}" if whole else "-"


def _mission(result: MissionResult) -> Iterator[str]:
    hours = sum(phase.duration for phase in result.phases)
    yield styled(f"{result.name}: {counted(len(result.phases), 'phase')}, {hours:g} h", "bold")
    exact, wrong = result.probability, result.separate
    off = percent(wrong / exact - 1 if exact else float("inf") if wrong else 0)
    totals = [
        ("mission fails", number(exact), "exact"),
        ("  at a phase change", number(result.latent), f"{_share(result.latent, exact)} of it"),
        (
            "separate phases",
            number(wrong),
            f"wrong method (reliabilities multiplied): off by {off}",
        ),
    ]
    yield from table(totals, "lll")
    yield ""
    rows = [("", "phase", "top", "hours", "fails in it", "at its start", "share", "taken alone")]
    rows += [
        (
            *(str(j), p.name, p.top, f"{p.duration:g}", number(p.probability), number(p.latent)),
            *(_share(p.latent, p.probability), number(p.separate)),
        )
        for j, p in enumerate(result.phases, 1)
    ]
    yield from table(rows, "rllrrrrr")


def _failure(failure: Failure) -> str:
    event, first, last = failure
    return f"{event}[{first}]" if first == last else f"{event}[{first}-{last}]"


def _implicants(j: int, phase: PhaseResult) -> Iterator[str]:
    if phase.implicant_count is not None:
        yield ""
        count = counted(phase.implicant_count, "combination")
        yield f"  phase {j}, {phase.name}: {count} of failures"
        rows = [
            (number(each.probability), " ".join(map(_failure, each.failures)) or "(always)")
            for each in phase.likeliest or ()
        ]
        yield from table(rows, "ll", 4)
