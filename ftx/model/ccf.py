"""Common-cause groups: their checks, and their expansion into gates over independent events.

The formulas are those of the Open-PSA Model Exchange Format 2.0, meta-logical layer.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import TYPE_CHECKING

from ftx.core.checkpoints import checkpoint
from ftx.core.diagnostics import Diagnostic, error, warning
from ftx.core.errors import ModelError
from ftx.core.grouping import repeated
from ftx.core.wording import listed
from ftx.model.elements import BasicEvent, Gate, Parameter
from ftx.model.expression import Expression, Operation, ParameterRef, subexpressions
from ftx.model.formula import Connective, Ref
from ftx.model.stochastic.operations import DEVIATES
from ftx.model.transform import retyped

if TYPE_CHECKING:
    from ftx.model.ccf_groups import CcfGroup
    from ftx.model.model import Model
    from ftx.model.stochastic.evaluate import Evaluator

MAX_EVENTS = 100_000
"""The most events that one group may expand to. Every combination of 16 members is 65,535."""

_SUM_TOLERANCE = 1e-4  # published factors are rounded
_LONGEST_LIST = 8


def expand(model: Model) -> Model:
    """The model without groups: each member is a gate, the OR of the causes that fail it.

    The causes are basic events named like `Pumps[A+B]`. Raises `ModelError` for a malformed group.
    """
    if not model.ccf_groups:
        return model
    found = [d for group in model.ccf_groups for d in _structure(group)] + list(_reassigned(model))
    if errors := [d for d in found if d.severity == "error"]:
        raise ModelError(*errors)
    expansion = _Expansion(model)
    for group in model.ccf_groups:
        expansion.add(group)
    kept = (event for event in model.basic_events if event.name not in model.ccf_members)
    linked = retyped(model, model.ccf_members, "gate")
    expanded = replace(
        linked,
        gates=(*linked.gates, *expansion.gates),
        basic_events=(*kept, *expansion.events),
        parameters=(*model.parameters, *expansion.parameters),
        ccf_groups=(),
    )
    if expanded.top_names != model.top_names:  # a member that its own fault tree does not use
        expanded = replace(expanded, tops=model.top_names)
        vars(expanded)["top_names"] = model.top_names  # `tops` cannot say that there are none
    return expanded


def problems(group: CcfGroup, evaluator: Evaluator) -> list[Diagnostic]:
    """What is wrong with a group's members, levels, size and values.

    An expression that has no value is passed over: evaluating it gives its own error.
    """
    found = list(_structure(group))
    title = f"CCF group {group.name}"
    total = evaluator.value_or(group.distribution, None)
    if total is not None and not 0 <= total <= 1:
        message = f"the distribution of {title} is {total:g}, which is not a probability"
        fix = "give each member's total probability of failure, from 0 to 1"
        found.append(error("ccf-distribution", message, group.location, fix))
    values = [evaluator.value_or(factor.expression, None) for factor in group.factors]
    for factor, x in zip(group.factors, values, strict=True):
        if x is not None and not 0 <= x <= 1:
            message = f"a factor of {title} is {x:g}"
            found.append(error("ccf-factor", message, group.at(factor.line), "keep it from 0 to 1"))
    if found or None in values or group.model not in ("alpha-factor", "phi-factor"):
        return found
    total = math.fsum(filter(None, values))
    causes = (math.comb(len(group.members) - 1, k - 1) for k in levels(group))
    share = math.fsum(count * (x or 0) for count, x in zip(causes, values, strict=True))
    if group.model == "phi-factor" and share != total and abs(share - 1) > _SUM_TOLERANCE:
        message = (
            f"each member of {title} fails {share:g} times as often as its distribution says,"
            " since a phi factor applies in full to every combination of its level"
        )
        fix = "to share a level among its combinations, divide its factor, or use alpha factors"
        found.append(warning("ccf-factor-sum", message, group.location, fix))
    elif abs(total - 1) > _SUM_TOLERANCE:
        message = f"the factors of {title} add up to {total:g}, not 1"
        fix = "give a factor for each level from 1, as fractions of the whole"
        report = warning if total else error  # the specification asks for 1 but does not insist
        found.append(report("ccf-factor-sum", message, group.location, fix))
    return found


def levels(group: CcfGroup) -> list[int]:
    """The level of each factor. One that states none follows the one before."""
    found: list[int] = []
    for factor in group.factors:
        following = found[-1] + 1 if found else _lowest_level(group)
        found.append(following if factor.level is None else factor.level)
    return found


def _lowest_level(group: CcfGroup) -> int:
    return {"beta-factor": len(group.members), "MGL": 2}.get(group.model, 1)


def _structure(group: CcfGroup) -> Iterator[Diagnostic]:
    title, size = f"CCF group {group.name}", len(group.members)
    if twice := repeated(member.name for member in group.members):
        message = f"{title} lists {listed(twice)} more than once"
        yield error("ccf-members", message, group.location, "list each member once")
    elif size < 2:
        message = f"{title} needs at least 2 members, not {size}"
        yield error("ccf-members", message, group.location, "add members, or use a basic event")
    elif not group.factors or (group.model == "beta-factor" and len(group.factors) > 1):
        needed = "exactly" if group.model == "beta-factor" else "at least"
        message = f"{group.model} {title} needs {needed} one factor, not {len(group.factors)}"
        yield error("ccf-levels", message, group.location, "change the factors, or the model")
    elif wrong := list(_wrong_levels(group)):
        yield from wrong
    elif group.model != "beta-factor":
        events = 0
        for level in range(1, max(levels(group)) + 1):
            events += math.comb(size, level)
            if events > MAX_EVENTS:
                message = f"{title} of {size} members expands to more than {MAX_EVENTS:,} events"
                fix = f"give factors below level {level} only, or use the beta-factor model"
                yield error("ccf-too-large", message, group.location, fix)
                return


def _wrong_levels(group: CcfGroup) -> Iterator[Diagnostic]:
    title = f"{group.model} CCF group {group.name}"
    lowest, size = _lowest_level(group), len(group.members)
    allowed = f"level {size}" if lowest == size else f"levels {lowest} to {size}"
    seen: set[int] = set()
    for factor, level in zip(group.factors, levels(group), strict=True):
        where = group.at(factor.line)
        if level in seen:
            message = f"{title} has two factors for level {level}"
            yield error("ccf-levels", message, where, "give each level once")
        elif not lowest <= level <= size:
            message = f"{title} of {size} members has a factor for level {level}"
            # Beta is the first of the Greek letters, so some give it that letter's level.
            if group.model == "beta-factor" and level == 2:
                message += "; it is taken to fail all of them"
                yield warning("ccf-levels", message, where, f"use {allowed}")
            else:
                yield error("ccf-levels", message, where, f"use {allowed}")
        seen.add(level)
    if missing := [str(k) for k in range(lowest, min(max(seen), size)) if k not in seen]:
        message = f"{title} has no factor for level {listed(missing)}"
        yield error("ccf-levels", message, group.location, "give every level up to the highest")


def _reassigned(model: Model) -> Iterator[Diagnostic]:
    from ftx.model.instructions import SetExpression

    for owner, step in model.instructions():
        if not isinstance(step, SetExpression) or step.kind != "basic-event":
            continue
        if group := model.ccf_members.get(step.name):
            message = f"{step.name} cannot be set: its probability comes from group {group.name}"
            fix = "make the group's distribution a parameter, and set that"
            yield error("ccf-members", message, owner.at(step.line), fix)


class _Expansion:
    """The definitions that stand for the groups of one model."""

    def __init__(self, model: Model) -> None:
        self.gates: list[Gate] = []
        self.events: list[BasicEvent] = []
        self.parameters: list[Parameter] = []
        self._defined = model.events
        self._taken = {*model.events, *model.ccf_members, *model.parameter_index}

    def add(self, group: CcfGroup) -> None:
        members = sorted(member.name for member in group.members)  # names ignore the file's order
        prefix = ".".join((*group.scope, ""))
        causes: dict[str, list[Ref]] = {member: [] for member in members}
        for level, expression in self._probabilities(group).items():
            for failed in combinations(members, level):
                checkpoint()
                short = [member.removeprefix(prefix) for member in failed]
                everyone = level == len(members) > _LONGEST_LIST
                name = self._name(group, "all" if everyone else "+".join(short))
                cause = "Independent" if level == 1 else "Common-cause"
                label = f"{cause} failure of {listed(short, _LONGEST_LIST)}"
                self.events.append(
                    BasicEvent(name, expression, label=label, location=group.location)
                )
                ref = Ref(name, "basic-event")
                for member in failed:
                    causes[member].append(ref)
        for listing in group.members:
            refs = causes[listing.name]
            stated = self._defined.get(listing.name, group)
            self.gates.append(
                Gate(
                    listing.name,
                    Connective("or", tuple(refs)) if len(refs) > 1 else refs[0],
                    label=stated.label,
                    attributes=stated.attributes,
                    scope=group.scope,
                    private=group.private,
                    location=group.at(listing.line),
                )
            )

    def _name(self, group: CcfGroup, part: str) -> str:
        name = wanted = "_".join(f"{group.name}[{part}]".split())
        count = 1
        while name in self._taken:
            count += 1
            name = f"{wanted}~{count}"
        self._taken.add(name)
        return name

    def _shared(self, group: CcfGroup, part: str, expression: Expression) -> Expression:
        """A random expression becomes a parameter, so that one draw serves the whole group."""
        items = subexpressions(expression)
        if not any(isinstance(item, Operation) and item.op in DEVIATES for item in items):
            return expression
        name = self._name(group, part)
        self.parameters.append(Parameter(name, expression, location=group.location))
        return ParameterRef(name)

    def _probabilities(self, group: CcfGroup) -> dict[int, Expression]:
        """For each k, the probability of the cause that fails one given set of k members."""
        size = len(group.members)
        total = self._shared(group, "distribution", group.distribution)
        given = dict(zip(levels(group), group.factors, strict=True))
        factors = {k: self._shared(group, f"factor{k}", given[k].expression) for k in sorted(given)}
        shares: dict[int, list[Expression]] = {}
        if group.model == "beta-factor":
            (beta,) = factors.values()
            shares = {1: [Operation("sub", (1, beta))], size: [beta]}
        elif group.model == "phi-factor":
            shares = {k: [phi] for k, phi in factors.items()}
        elif group.model == "MGL":
            for k in (1, *factors):
                shares[k] = [1 / math.comb(size - 1, k - 1), *(factors[i] for i in range(2, k + 1))]
                if k + 1 in factors:
                    shares[k].append(Operation("sub", (1, factors[k + 1])))
        else:
            terms = tuple(Operation("mul", (k, alpha)) for k, alpha in factors.items())
            weight = Operation("add", terms) if len(terms) > 1 else terms[0]
            for k, alpha in factors.items():
                shares[k] = [k / math.comb(size - 1, k - 1), Operation("div", (alpha, weight))]
        return {k: Operation("mul", (*share, total)) for k, share in shares.items()}
