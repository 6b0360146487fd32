"""What makes two models the same, for `diff`, the proof of a conversion and the CI baseline.

Two models are the same if they agree in these three:

1. **Logic**, under every setting of the house events that both have. One that only one model has
   keeps its value. `switchable(Builder(model), houses)` makes the house events variables, in the
   gates and in every sequence built from that builder; `shared_houses(a, b)` names them.
2. **Point values** of events, initiators and collected factors, to `alike`.
3. **Facts**, which are all the rest: laws, distributions and which events share a draw, totals,
   substitutions, rules in their order, delete terms, flag sets and their uses, process flags,
   change sets, missions and the convention. `facts(model)` states each as text that no layout,
   order of arguments or name of a parameter affects.

A proof compares the logic and the values itself, and then asks for the rest:

    found = differences(original, copy)
    if found:
        fail(f"{found[0].kind} {found[0].name} is {found[0].b} instead of {found[0].a}")

`differences` is strict, so give it the original as lowered for the target format, or leave out
the `kind`s that were reported as lost. Names must be the same in both, or be in
`MatchedNames`.
Declarative substitutions are logic, and the cut-off is no part of the meaning.
`compare` is for files of any two formats: what one of them cannot state is a note.
"""

from ftx.analysis.sameness.changes import ChangedFact, Value, alike, changed_facts
from ftx.analysis.sameness.comparison import compare, differences
from ftx.analysis.sameness.facts import Facts, MatchedNames, facts
from ftx.analysis.sameness.logic import shared_houses, switchable

__all__ = [
    "ChangedFact",
    "Facts",
    "MatchedNames",
    "Value",
    "alike",
    "changed_facts",
    "compare",
    "differences",
    "facts",
    "shared_houses",
    "switchable",
]
