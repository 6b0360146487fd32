"""The minimal cut sets of one module in terms of its leaves, bottom-up with delete-term."""

from collections import Counter
from collections.abc import Mapping

from ftx.conventional.families import Algebra, Family, Term, select
from ftx.conventional.limits import Budget
from ftx.conventional.plan import GenerationPlan, GenerationStep
from ftx.logic.circuit import Circuit

_BITS_AT_ONCE = 100_000_000  # bounds the memory of evaluating a module on many sets


class ModuleGenerator:
    """Works through one plan. `weights` has each leaf that can occur within the limits."""

    def __init__(
        self,
        circuit: Circuit,
        plan: GenerationPlan,
        at_rest: Mapping[int, int],
        weights: Mapping[int, int],
        max_order: int,
        budget: Budget,
    ) -> None:
        self._circuit = circuit
        self._plan = plan
        self._at_rest = at_rest
        self._budget = budget
        self._weights = {x: weights[x] for x in plan.module.leaves if x in weights}
        self._leaves = frozenset(self._weights)
        self._conditions = {step.element for step in plan.steps if step.element < 0}
        self._either: dict[frozenset[Term], int] = {}
        self._weights |= dict.fromkeys(self._conditions, 0)
        self._algebra = Algebra(self._weights, max_order, budget)
        self._size = len(plan.module.leaves) / 4 + sum(
            [1 + len(circuit.inputs[x]) * _depth(circuit, x) / 6 for x in plan.module.gates]
        )
        self._families: dict[int, Family] = {}
        self._found: Family = {}

    def solve(self) -> Family:
        """The module's minimal true states within its limits."""
        plan, algebra = self._plan, self._algebra
        singles = algebra.weigh([frozenset([leaf]) for leaf in self._leaves])
        singles = self._settle(algebra.truncate(singles, plan.ceilings[-1]))
        uses = Counter([each for step in plan.steps for each in step.inputs])
        for index, (step, limit) in enumerate(zip(plan.steps, plan.ceilings, strict=True)):
            family: Family = {}
            if limit >= 0 and step.inputs:
                family = self._gate(step, limit)
            elif limit >= 0:
                term = frozenset([step.element])
                if step.element < 0 or singles.get(term, limit + 1) <= limit:
                    family = {term: self._weights[step.element]}
            self._families[index] = family
            for each in step.inputs:
                uses[each] -= 1
                if not uses[each]:
                    del self._families[each]
        self._settle(self._families.pop(len(plan.steps) - 1))
        return algebra.minimise(self._found)

    def _gate(self, step: GenerationStep, limit: int) -> Family:
        plan, algebra, families = self._plan, self._algebra, self._families
        inputs = [each for each in step.inputs if families[each]]
        if not step.is_and:
            return self._thin(algebra.union([families[each] for each in inputs], limit))
        if len(inputs) < len(step.inputs):
            return {}
        # Inputs with one set go in at once, which keeps a wide AND linear.
        done = [each for each in inputs if len(families[each]) == 1]
        fixed = [term for each in done for term in families[each]]
        self._budget.spend(2 + sum(map(len, fixed)) / 4)
        family = algebra.truncate(algebra.weigh([Term().union(*fixed)]), limit)
        rest = [each for each in inputs if len(families[each]) > 1]
        rest.sort(key=lambda each: len(families[each]))
        taken = plan.support(done)
        while rest and family:
            self._budget.spend(len(rest))
            # What overlaps goes first: it adds few sets, where independent inputs multiply them.
            each = max(rest, key=lambda each: bool(plan.support([each]) & taken))
            rest.remove(each)
            taken |= plan.support([each])
            room = limit - plan.joint_floor(rest, taken)
            if Term() in family:
                family = algebra.truncate(families[each], room)
            else:
                family = algebra.product(family, families[each], room, self._thin)
        return family

    def _thin(self, family: Family) -> Family:
        """Shrinks a family. Only a large one repays the pass over the module that settles it."""
        if len(family) > self._size / 2:
            family = self._settle(family)
        return self._merge(family) if self._conditions else family

    def _merge(self, family: Family) -> Family:
        """Joins the sets that have the same leaves, under one new condition: theirs, ORed.

        Conditions would otherwise multiply at each AND. The new one is never tested, which can
        only delay a deletion: a set is accepted by evaluating the top, not by its conditions.
        """
        self._budget.spend(len(family) * 0.7)
        groups: dict[Term, list[Term]] = {}
        for term in family:
            groups.setdefault(term & self._leaves, []).append(term)
        merged: Family = {}
        for term, *others in groups.values():
            weight = family[term]
            if others:
                self._budget.spend(2 + len(others) + len(term) / 5)
                common = term.intersection(*others)
                choices = frozenset([each - common for each in (term, *others)])
                unused = ~(2 * len(self._circuit.inputs) + len(self._either))
                element = self._either.setdefault(choices, unused)
                self._weights[element] = 0
                term = common | {element}
            merged[term] = weight
        return merged

    def _settle(self, family: Family) -> Family:
        """Evaluates the module on each set, and returns the sets that are still undecided.

        A set that makes the top true is a cut set as it stands, and anything built on it would be
        subsumed. A set that breaks a condition is deleted, as more events cannot mend that.
        """
        terms = list(family)
        batch = 1 + int(_BITS_AT_ONCE / self._size)
        undecided: list[Term] = []
        for start in range(0, len(terms), batch):
            undecided += self._decide(terms[start : start + batch], family)
        return family if len(undecided) == len(terms) else {t: family[t] for t in undecided}

    def _decide(self, terms: list[Term], family: Family) -> list[Term]:
        plan = self._plan
        columns = self._algebra.columns(terms)
        self._budget.spend(self._size * (1 + len(terms) / 4000) + len(terms) / 5)
        ones = (1 << len(terms)) - 1
        values = {x: columns.get(x, 0) ^ (ones * self._at_rest[x]) for x in plan.module.leaves}
        self._circuit.simulate(plan.module.gates, values, ones)

        def holds(literal: int) -> int:
            return values[literal >> 1] ^ (ones * (literal & 1))

        true = holds(plan.top)
        undecided = ones ^ true
        for guard in plan.guards:
            undecided &= holds(guard)
        for element in self._conditions.intersection(columns):
            undecided &= holds(~element) | ~columns[element]
        for term in select(terms, true):
            self._found[term & self._leaves if self._conditions else term] = family[term]
        return select(terms, undecided)


def _depth(circuit: Circuit, gate: int) -> int:
    """The operations that evaluating a gate takes for each input."""
    return 1 if circuit.is_and(gate) else circuit.votes[gate]
