"""diff against truth tables, and on models that are too large to solve."""

import random
from dataclasses import replace
from graphlib import TopologicalSorter

import pytest

import ftx
from ftx.core.limits import Limits
from ftx.equivalence.sat import SatSolver
from ftx.exact.bdd.least_state import least_state
from ftx.logic.from_model import Builder
from ftx.model.elements import BasicEvent, Gate, HouseEvent, Parameter
from ftx.model.expression import MISSION_TIME, Operation, ParameterRef
from ftx.model.formula import Connective, Ref
from tests.support import (
    brute_probability,
    close,
    hard_model,
    holds,
    random_model,
    states,
    tree,
    true_states,
)


def with_formula(model, name, formula):
    gates = tuple(replace(g, formula=formula) if g.name == name else g for g in model.gates)
    return replace(model, gates=gates, tops=model.top_names)


def true_gates(model, events):
    """Evaluates each gate once, where `holds` would take exponential time."""
    true, bare = set(events), ftx.Model()
    uses = {gate.name: [ref.name for ref in refs] for gate, refs in model.uses}
    for name in TopologicalSorter(uses).static_order():
        if name in uses and holds(bare, model.events[name].formula, true):
            true.add(name)
    return true


def negated(formula):
    return Connective("not", (formula,))


def rewritten(formula, model, rng):
    """The same function, by De Morgan, distribution, absorption, expansion and inlining."""
    if isinstance(formula, Ref):
        gate = model.events[formula.name]
        return gate.formula if isinstance(gate, Gate) and rng.random() < 0.3 else formula
    op, args = formula.op, [rewritten(arg, model, rng) for arg in formula.args]
    if op != "imply":
        rng.shuffle(args)
    event = Ref(rng.choice(model.basic_events).name, "basic-event")
    same = replace(formula, args=tuple(args))
    forms = [same, Connective("or", (same, Connective("and", (same, event))))]
    forms.append(
        Connective("or", tuple(Connective("and", (same, x)) for x in (event, negated(event))))
    )
    if op in ("and", "or"):
        forms.append(negated(Connective("or" if op == "and" else "and", tuple(map(negated, args)))))
    if op == "atleast":
        ways = [
            Connective("and", tuple(args[i] for i in s))
            for s in states(range(len(args)))
            if len(s) == formula.min
        ]
        forms.append(Connective("or", tuple(ways)))
    return rng.choice(forms)


def mutated(model, rng):
    gate = rng.choice([g for g in model.gates if isinstance(g.formula, Connective)])
    formula, args = gate.formula, list(gate.formula.args)
    event = Ref(rng.choice(model.basic_events).name, "basic-event")
    args[rng.randrange(len(args))] = event
    forms = [
        replace(formula, args=tuple(args)),
        Connective("or" if formula.op == "and" else "and", formula.args),
        Connective(rng.choice(["and", "or"]), (formula, event)),
    ]
    return gate.name, with_formula(model, gate.name, rng.choice(forms))


@pytest.mark.parametrize("seed", range(60))
def test_a_rewrite_is_equivalent(seed):
    model, rng = random_model(seed), random.Random(seed)
    gates = [replace(g, formula=rewritten(g.formula, model, rng)) for g in model.gates]
    copy = replace(model, gates=tuple(reversed(gates)), tops=("top",))
    assert true_states(model, "top") == true_states(copy, "top")
    assert ftx.diff(model, copy).equivalent is True


@pytest.mark.parametrize("seed", range(150))
def test_a_mutation_agrees_with_the_truth_table(seed):
    model = random_model(seed, coherent=seed % 2 == 0)
    name, copy = mutated(model, random.Random(seed))
    apart = set(true_states(model, "top")) ^ set(true_states(copy, "top"))
    found = ftx.diff(model, copy)
    (result,) = found.results
    assert result.probability_a == close(brute_probability(model, "top"))
    assert result.probability_b == close(brute_probability(copy, "top"))
    houses = tuple(replace(house, value=not house.value) for house in model.house_events)
    if houses and not apart:
        model, copy = (replace(each, house_events=houses) for each in (model, copy))
        apart = set(true_states(model, "top")) ^ set(true_states(copy, "top"))
        assert result.setting == ({"h": houses[0].value} if apart else None)
    assert found.equivalent is (not apart)
    if apart:
        events = frozenset(result.counterexample) - {"h"}
        assert events in apart
        assert result.smallest and len(events) == min(map(len, apart))
        assert holds(model, "top", result.counterexample) == (result.true_in == "a")
        assert [gate.name for gate in found.gates] == [name]


@pytest.mark.parametrize("seed", range(120))
def test_the_search_and_the_bdd_each_find_the_least_state(seed):
    model = random_model(seed, events=9, gates=12)
    builder = Builder(model)
    circuit, root = builder.circuit, builder.event("top") ^ seed % 2
    names = [event.name for event in model.basic_events]
    true = [state for state in states(names) if holds(model, "top", state) != seed % 2]
    search, last = SatSolver(circuit, root, Limits(), 10**6), None
    while last != frozenset() and (found := search.find(last and len(last) - 1)) is not None:
        last = found
    for nodes in (last, least_state(circuit, root, Limits(), 10**6)):
        assert (nodes is None) == (not true)
        if true:
            assert {circuit.variables[node].name for node in nodes} in true
            assert len(nodes) == len(true[0])


def test_a_difference_that_random_states_miss_is_found():
    some, others = (
        " & ".join(f"{sign}{x}{i}" for i in range(30)) for sign, x in (("", "x"), ("~", "y"))
    )
    a = tree(f"Top = z | G; G = {some} & {others} & w")
    result = ftx.diff(a, tree(f"Top = z | G; G = {some} & {others}")).results[0]
    assert set(result.counterexample) == {f"x{i}" for i in range(30)}
    assert (result.true_in, result.smallest) == ("b", True)


def test_each_changed_gate_is_named_deepest_first():
    found = ftx.diff(
        tree("Top = M | e; M = G & c; G = a | b"), tree("Top = M | f; M = G & c; G = a & b")
    )
    assert [(g.name, g.operator_b, g.only_a, g.only_b) for g in found.gates] == [
        ("G", "and", (), ()),
        ("Top", "or", ("e",), ("f",)),
    ]


def test_tops_on_one_side_differ_unless_others_are_chosen():
    a, b = tree("T = a & b; U = a | c"), tree("T = b & a; V = a | c")
    found = ftx.diff(a, b)
    assert found.equivalent is False
    assert [(r.name, r.only_in) for r in found.results] == [("T", None), ("U", "a"), ("V", "b")]
    assert ftx.diff(a, b, tops="T").equivalent and ftx.diff(a, b, map={"U": "V"}).equivalent
    with pytest.raises(ftx.UsageError, match="neither model"):
        ftx.diff(a, b, tops="W")


def test_labels_match_only_where_they_are_unique():
    def labelled(*labels):
        events = tuple(BasicEvent(n, 0.1, label=x) for n, x in zip("xy", labels, strict=True))
        return replace(tree("Other = x & ~y"), basic_events=events)

    found = ftx.diff(tree("Top = a & ~b"), labelled("a", "b"))
    assert found.equivalent and found.matched == {"label": 2, "only-top": 1}
    assert ftx.diff(tree("Top = a & ~b"), labelled("a", "a")).matched == {"only-top": 1}


def test_changed_data_is_a_difference_but_noise_is_not():
    a = tree("T = a & b; U = b | c")
    assert ftx.diff(a, tree("T = a & b; U = b | c", p=0.1 + 3e-17)).equivalent
    b = tree("T = a & b; U = b | c", p={"a": 0.2, "b": 0.1, "c": 0.1})
    found = ftx.diff(a, b)
    assert found.changes == (("probability", "a", 0.1, 0.2),)
    assert [(r.equivalent, r.same_logic) for r in found.results] == [(False, True), (True, True)]
    assert found.results[0].relative_change == close(1)
    assert ftx.diff(a, b, tops="U").equivalent


def test_parameters_house_events_and_the_mission_time_are_data():
    def model(rate, switch, hours):
        law = Operation("exponential", (ParameterRef("rate"), MISSION_TIME))
        return ftx.Model(
            gates=(Gate("T", Connective("and", (Ref("a"), Ref("h")))),),
            basic_events=(BasicEvent("a", law),),
            house_events=(HouseEvent("h", switch),),
            parameters=(Parameter("rate", rate),),
            mission_time=hours,
        )

    found = ftx.diff(model(1e-4, True, None), model(2e-4, False, 24))
    assert {c.kind for c in found.changes} == {
        "probability",
        "house-event",
        "parameter",
        "mission-time",
    }
    assert found.results[0].counterexample == ("a",)


def test_impossible_padding_is_the_counterexample_only_as_a_last_resort():
    p = {"a": 0.1, "b": 0.1, "c": 0.1, "pad": 0}
    a = tree("T = G & H; G = a; H = b & c")
    found = ftx.diff(a, tree("T = G & H | pad; G = a | pad; H = b", p))
    assert (found.results[0].counterexample, found.results[0].possible) == (("a", "b"), True)
    assert [gate.name for gate in found.gates] == ["H"]
    result = ftx.diff(a, tree("T = a & b & c | pad", p)).results[0]
    assert (result.counterexample, result.possible) == (("pad",), False)


def test_the_command_on_several_files_with_a_map(cli, tmp_path):
    a, b, more, names = (tmp_path / n for n in ("a.xml", "b.json", "more.json", "names.csv"))
    ftx.write(tree("T = a & b; U = a | b"), a)
    ftx.write(tree("T = x & b"), b)
    ftx.write(replace(tree("U = x | b"), basic_events=()), more)
    names.write_text("# A, B\na, x\n")
    assert cli("diff", a, b, "--with-b", more, "--map", names).status == 0
    run = cli("diff", a, b, "--with-b", more, "--json")
    assert (run.status, run.json["equivalent"]) == (1, False)
    assert run.json["results"][1]["counterexample"] in (["a"], ["x"])
    assert "inputs only in B: x" in cli("diff", a, b).out
    names.write_text("a, x\nb, x\n")
    run = cli("diff", a, b, "--map", names)
    assert run.status == 2 and "names.csv:2" in run.err


def test_an_undecided_comparison_says_so(cli, tmp_path):
    model = hard_model(60)
    formula = model.gates[0].formula
    absorbed = Connective("and", (formula.args[0], Ref("x0", "basic-event")))
    ftx.write(model, tmp_path / "a.xml")
    longer = replace(formula, args=(*formula.args, absorbed))
    ftx.write(with_formula(model, "hard", longer), tmp_path / "b.xml")
    run = cli("diff", tmp_path / "a.xml", tmp_path / "b.xml", "--time-limit", 0, "--json")
    assert run.status == 3
    assert run.json["equivalent"] is None and run.json["results"][0]["equivalent"] is None


@pytest.mark.slow
def test_nus9601_equals_its_faunet_conversion(corpus, tmp_path):
    source = corpus / "aralia" / "nus9601.xml"
    written = ftx.convert(source, tmp_path / "nus.dat", to="faunet")
    assert ftx.diff(source, written.files[0]).equivalent is True


@pytest.mark.parametrize("removed", range(3))
@pytest.mark.slow
def test_nus9601_differs_without_a_top_level_input(corpus, removed):
    model = ftx.read(corpus / "aralia" / "nus9601.xml")
    top = model.events[model.top_names[0]]
    args = tuple(arg for i, arg in enumerate(top.formula.args) if i != removed)
    copy = with_formula(model, top.name, replace(top.formula, args=args))
    found = ftx.diff(model, copy)
    true = found.results[0].counterexample
    assert top.name in true_gates(model, true) - true_gates(copy, true)
    assert found.gates[0].only_a == (top.formula.args[removed].name,)


def test_a_tree_equals_its_reduced_form(corpus):
    model = ftx.read(corpus / "aralia" / "edfpa15o.xml")
    assert ftx.diff(model, ftx.simplify(model).model).equivalent is True
