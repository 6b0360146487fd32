"""For each case of a study, how its cut sets come about: recipes, and the program of its rules."""

from collections.abc import Iterable, Iterator, Sequence

from ftx.core.diagnostics import error
from ftx.core.errors import ModelError
from ftx.logic.circuit import Circuit
from ftx.logic.from_model import Builder
from ftx.logic.rules.literals import EXACT, NegatedDeleteTermError, Recipe, Translator
from ftx.logic.rules.programs import Compiler, Processing, RuleContext
from ftx.logic.targets import Case, Target
from ftx.model.conventions import Convention, ProcessFlag


class Processor:
    """Turns marked targets into plain ones whose cases have their `processing`.

    Without a convention, only what the exact value after rules needs is worked out.
    """

    def __init__(self, builder: Builder, convention: Convention | None) -> None:
        self._builder, self._circuit, self._model = builder, builder.circuit, builder.model
        self.complements: dict[int, int] = {}
        """For the variable `/x`, the variable of x."""
        self._exact = Translator(self._circuit, EXACT, self._model, self.complements)
        self._own = convention and Translator(
            self._circuit, convention, self._model, self.complements
        )
        known = convention.process_flags if convention else {}
        self._flags = {
            f.name: (f, known[f.flag]) for f in self._model.process_flags if f.flag in known
        }
        self._homes = {
            s.name: tree.name for tree in self._model.event_trees for s in tree.sequences
        }
        self._sources = {each.name: each.known_as for each in self._model.initiating_events}
        self._compiler = Compiler(builder)
        self._compiler.declare()
        self.assumed: dict[tuple[ProcessFlag, str], None] = {}
        """The flags and branches that were met, and whose treatment is not confirmed."""

    def foldable(self, never: Iterable[int]) -> set[int]:
        """Those events of probability 0 whose sets keep that probability through the rules."""
        names, variables = self._compiler.removable(), self._circuit.variables
        return set() if names is None else {n for n in never if variables[n].name not in names}

    def processed(self, targets: Sequence[Target]) -> list[Target]:
        """The targets, ready for the solvers."""
        marked = list(dict.fromkeys(c.root for t in targets for c in t.cases + t.given))
        plain = dict(zip(marked, self._circuit.unmarked(marked), strict=True))
        roots = dict.fromkeys(c.root for t in targets if not t.lacks for c in t.cases)
        try:  # all recipes come first, since rules can name the variables that they make
            recipes = {root: self._recipes(root) for root in roots}
        except NegatedDeleteTermError as name:
            message = (
                f"the delete term {name} lies under another negation, so it cannot just delete"
            )
            fix = "negate the gate only in logic that fails, or do not declare it a delete term"
            raise ModelError(error("negated-delete-term", message, fix=fix)) from None

        def ready(target: Target, case: Case) -> Case:
            found = None if target.lacks else self._processing(target, case, *recipes[case.root])
            return case._replace(root=plain[case.root], processing=found)

        return [
            target._replace(
                cases=tuple(ready(target, case) for case in target.cases),
                given=tuple(case._replace(root=plain[case.root]) for case in target.given),
            )
            for target in targets
        ]

    def _recipes(self, marked: int) -> tuple[tuple[Recipe, ...], Recipe | None]:
        paths = self._exact.paths(marked) if self._model.has_rules else ()
        return paths, self._own.whole(marked) if self._own else None

    def _processing(
        self, target: Target, case: Case, paths: tuple[Recipe, ...], sets: Recipe | None
    ) -> Processing | None:
        wanted = self._flags or self._compiler.asks_for_branches
        taken = frozenset(branches(self._circuit, case.root) if wanted else ())
        program, unapplied = self._compiler.program(self._context(target, case, taken))
        variables = set(program.added)
        ruled = bool(program.steps) or self._deletes(case.root)
        for recipe in paths if ruled else ():
            variables.update(*map(self._exact.support, (recipe.failed, *recipe.succeeded)))
        if sets and self._own:
            used = frozenset[int]().union(*map(self._own.support, (sets.failed, *sets.succeeded)))
            flagged = [
                (self._flags[name], how) for name, how in sorted(taken) if name in self._flags
            ]
            for (flag, treatment), how in flagged:
                if how in treatment.assumed:
                    self.assumed[flag, how] = None
            if ruled or flagged or not used.isdisjoint(self.complements):
                variables |= used
            else:
                sets = None
        variables |= {self.complements[x] for x in variables & self.complements.keys()}
        if not (ruled or sets or unapplied):
            return None
        # The MEF minimises after its substitutions, and keeps whatever they make.
        substitutes = [step.together for step in program.steps]
        return Processing(
            program,
            paths if ruled else None,
            sets,
            frozenset(variables),
            unapplied,
            cuts_off_again=not all(substitutes),
            minimises_again=any(substitutes),
        )

    def _deletes(self, marked: int) -> bool:
        if not self._builder.delete_terms:
            return False
        marks = filter(None, map(self._circuit.marks.get, self._circuit.cone([marked])))
        return any(mark.kind == "delete-term" for mark in marks)

    def _context(
        self, target: Target, case: Case, taken: frozenset[tuple[str, str]]
    ) -> RuleContext:
        subjects: set[tuple[str, str | None]] = {("everything", None), (target.kind, target.name)}
        subjects.add((f"{target.kind}s", None))
        if target.kind == "sequence":
            subjects |= {("event-tree", x) for x in (target.event_tree, self._homes[target.name])}
        initiators = {name for name in (case.origin, target.initiator) if name}
        initiators |= {self._sources[name] for name in initiators & self._sources.keys()}
        return RuleContext(frozenset(subjects), frozenset(initiators), taken)


def branches(circuit: Circuit, marked: int) -> Iterator[tuple[str, str]]:
    """Each tree of a sequence with "failed" or "succeeded", and with "some" if paths differ."""
    stack, seen = [(marked, False)], set()
    while stack:
        literal, either = item = stack.pop()
        if item in seen:
            continue
        seen.add(item)
        if mark := circuit.marks.get(literal >> 1):
            if mark.name and mark.kind in ("failed", "succeeded"):
                yield mark.name, mark.kind
                if either:
                    yield mark.name, "some"
        else:
            either |= bool(literal & 1)
            stack += [(x ^ (literal & 1), either) for x in circuit.inputs[literal >> 1]]
