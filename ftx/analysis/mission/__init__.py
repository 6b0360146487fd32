"""Phased missions of non-repairable components (Remenyte-Prescott 2007, chapter 7)."""

import math
from collections.abc import Sequence
from typing import Unpack

from ftx.analysis.load import ModelSource, ReadOptions, read
from ftx.analysis.mission import exact
from ftx.analysis.mission.definition import ByPhase, chosen
from ftx.analysis.mission.implicants import by_phase
from ftx.analysis.mission.lives import Laws, within
from ftx.analysis.mission.reduction import Reduced
from ftx.analysis.mission.results import MissionResult, Missions, PhaseResult
from ftx.core.diagnostics import Diagnostic, error, warning
from ftx.core.errors import LimitError, ModelError, require
from ftx.core.limits import Limits, Progress, limited, preparing
from ftx.core.wording import listed
from ftx.exact.bdd.kernel.table import UNLIMITED
from ftx.exact.effort import Effort
from ftx.exact.engine import STOPS
from ftx.logic.from_model import Builder
from ftx.logic.polarity import POSITIVE, polarities
from ftx.logic.reduction import simplify
from ftx.model.missions import Mission, MissionPhase
from ftx.model.model import Model

DEFAULT_LIMIT = 5
_IMPLICANT_STEPS = 60_000_000
"""What implicants may cost without a time limit. The probabilities do not depend on them."""


@limited
def mission(
    source: ModelSource,
    *,
    name: str | None = None,
    phases: Sequence[tuple[str, float]] = (),
    probabilities: ByPhase | None = None,
    rates: ByPhase | None = None,
    implicants: bool = True,
    limit: int | None = DEFAULT_LIMIT,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Progress | None = None,
    format: str | None = None,
    **options: Unpack[ReadOptions],
) -> Missions:
    """The exact probability that a phased mission fails, phase by phase.

    `format` and the `options` are the keywords of `read`.
    `time_limit`, `memory_limit` and `progress` are as for `analyze`.

    Args:
        source: A model, its file, or a list of its files.
        name: One of the model's missions. By default, all of them.
        phases: A mission in their place: for each phase, its top and its hours.
        probabilities: For some basic events, the probability of failing in each phase.
        rates: For some basic events, the failure rate in each phase.
        implicants: Also find the ways in which each phase fails.
        limit: How many of those to list for a phase, or None for all.

    Raises:
        ModelError: The model is invalid, or lacks data.
        UsageError: A file cannot be opened, or an argument does not fit.
        LimitError: A limit was reached before the probabilities were known.

    Examples:
        >>> flight = ftx.mission("fixtures/flight.json").results[0]
        >>> len(flight.phases)
        3
    """
    require(limit is None or limit >= 0, "the limit must be 0 or more")
    limits = Limits(time_limit, memory_limit, progress)
    valid = read(source, format=format, **options)
    missions = chosen(valid, name, phases, probabilities or {}, rates or {})
    phased = {data.name for each in missions for data in each.components}
    for event in sorted(phased.intersection(options.get("overrides") or ()))[:1]:
        require(False, f"{event} has data by phase; change it with --rates or --probabilities")
    supplied = set.intersection(*({data.name for data in each.components} for each in missions))
    lacking = {event.name for event in valid.basic_events if event.expression is None}
    said = [d for d in valid.diagnostics if d.code != "missing-data" or lacking - supplied]
    for key in ("alignments", "substitutions"):
        if getattr(valid, key):
            said.append(warning("not-in-mission", f"the model's {key} do not apply to a mission"))
    solved = [_Solved(valid, each, limits, said) for each in missions]
    results = [each.with_implicants(limit) if implicants else each.result for each in solved]
    return Missions(tuple(results), tuple(dict.fromkeys(said)))


class _Solved:
    """One mission with its probabilities. What there is to say is added to `said`."""

    def __init__(self, model: Model, plan: Mission, limits: Limits, said: list[Diagnostic]) -> None:
        self._limits, self._said = limits, said
        limits.stage(f"{plan.name}: computing exact values")
        with preparing():
            builder = Builder(model)
            tops = [builder.event(phase.top.name) for phase in plan.phases]
        circuit = builder.circuit
        if refusals := [
            d for pair in zip(plan.phases, tops, strict=True) for d in _negation(builder, *pair)
        ]:
            raise ModelError(*refusals)
        laws = Laws(builder.model, plan)
        events = {n: circuit.variables[n] for n in circuit.cone(tops) if n in circuit.variables}
        components = laws.components(events, limits)
        said += laws.remarks()
        tops = simplify(circuit, tops, limits).roots
        lives = {node: each.life for node, each in components.items()}
        self._reduced = reduced = Reduced(circuit, tops, lives, Effort(limits))
        self._exact = found = exact.solve(reduced)
        alone = [
            reduced.probability(
                reduced.solution(top).function(), ((n, c.alone[j]) for n, c in components.items())
            )
            for j, top in enumerate(tops)
        ]
        rows = zip(plan.phases, found.failing, found.latent, alone, strict=True)
        self.result = MissionResult(
            plan.name,
            "mission",
            exact=True,
            probability=min(math.fsum(found.failing), 1.0),
            reliability=found.reliability,
            latent=min(math.fsum(found.latent[1:]), 1.0),
            separate=within(alone).p,
            bdd_nodes=found.nodes,
            phases=tuple(
                PhaseResult(phase.name, phase.top.name, phase.duration, failing, latent, own.p)
                for phase, failing, latent, own in rows
            ),
        )

    def with_implicants(self, limit: int | None) -> MissionResult:
        """The result, with the implicants of as many phases as the limits allow."""
        phases, done = list(self.result.phases), 0
        steps = _IMPLICANT_STEPS if self._limits.time_limit is None else UNLIMITED // 4
        try:
            self._limits.stage(f"{self.result.name}: finding implicants")
            for count, likeliest in by_phase(self._reduced, self._exact.order, limit, steps):
                phases[done] = phases[done]._replace(implicant_count=count, likeliest=likeliest)
                done += 1
        except STOPS as stop:
            why, fix = "the default work limit was reached", "give a --time-limit"
            if isinstance(stop, LimitError):
                why, fix = stop.diagnostics[0].message, stop.diagnostics[0].fix or fix
            names = listed([phase.name for phase in phases[done:]])
            message = f"the probabilities are exact, but {names} got no implicants: {why}"
            self._said.append(warning("no-implicants", message, fix=fix))
        return self.result._replace(phases=tuple(phases))


def _negation(builder: Builder, phase: MissionPhase, top: int) -> list[Diagnostic]:
    """A top with negation can be true for a while within a phase, which its end does not show."""
    circuit = builder.circuit
    found = polarities(circuit, top, circuit.cone([top]))
    names = [v.name for n, v in circuit.variables.items() if found.get(n, POSITIVE) != POSITIVE]
    if not names:
        return []
    message = (
        f"the top of phase {phase.name} negates {listed(names)}, "
        "so the order of failures within the phase could matter"
    )
    fix = "give the phase a top without negation; the success of earlier phases is implied"
    where = builder.model.events[phase.top.name].location
    return [error("non-coherent-phase", message, where, fix)]
