"""Converting and simplifying models with event trees, CCF groups, substitutions and phases."""

import json
import random
import re
import subprocess
from dataclasses import replace

import pytest

import ftx
from ftx.conversion.lowering import event_trees as layers
from ftx.conversion.lowering.pipeline import lower
from ftx.core.errors import InternalError, LossError
from ftx.formats import json as json_format
from ftx.formats import reading
from ftx.formats.sequence_rows import Row, Table, Top, tables, with_tables
from ftx.logic.event_trees.flatten import flatten
from ftx.model.ccf_groups import CcfFactor
from ftx.model.elements import BasicEvent, Container, Element, Parameter
from ftx.model.event_trees import Branch, Consequence, InitiatingEvent, Phase
from ftx.model.expression import Operation
from ftx.model.externs import ExternFunction, ExternLibrary
from ftx.model.formula import Connective, Ref
from ftx.model.instructions import CollectExpression, CollectFormula, SetExpression, SetFormula
from ftx.model.model import Model
from ftx.model.substitutions import Substitution
from ftx.model.transform import mapped, names, renamed, with_expressions, with_formulas
from tests.support import close, holds, random_model, states, states_probability, tree
from tests.support.assessments import (
    ROWS,
    assert_as_gates,
    assert_same,
    event,
    fork,
    gate,
    negated,
    plant,
    values,
    whole,
)

RECOVERY = Substitution("Recover", event("grid"), (event("grid"),), (event("diesel"),))
SETS = (
    SetFormula("gate", "Power", Connective("imply", (event("grid"), event("diesel")))),
    SetExpression("basic-event", "valve", 0.5, "both"),
    CollectExpression(0.5),
)


@pytest.fixture(autouse=True)
def _with_rows(monkeypatch):
    monkeypatch.setattr(reading, "FORMATS", (*reading.FORMATS, ROWS))


def losses(done):
    return {loss.feature: loss.changes_results for loss in done.losses}


def test_the_mapping_reaches_every_formula_and_expression():
    model = replace(whole(*SETS), substitutions=(RECOVERY,))
    formulas = {f for _, f in with_formulas(model, lambda *_: True).formulas()}
    assert formulas == {True, *RECOVERY.source, *RECOVERY.target}
    assert {x for _, x in with_expressions(model, lambda *_: 7).expressions()} == {7}


def test_renaming_keeps_every_reference():
    model = whole(*SETS)
    other = renamed(model, "x".__add__)
    assert set(names(other)) == {f"x{name}" for name in names(model)}
    assert list(values(other).values()) == list(values(model).values())
    assert renamed(other, lambda name: name[1:]) == model


def test_forks_deeper_than_the_stack_are_mapped():
    end = "Melt"
    for level in range(2000):
        end = fork(f"f{level}", gate("Cool"), "OK", end)
    model = replace(
        plant(), event_trees=(replace(plant().event_trees[0], initial_state=Branch((), end)),)
    )
    assert "F0" in names(renamed(model, str.upper))


def test_sequences_become_gates_with_the_same_frequencies(tmp_path):
    done = ftx.write(plant(), tmp_path / "plant.dat")
    assert done.equivalent and losses(done) == {"event-trees": False}
    found = values(tmp_path / "plant.dat")
    assert found["Melt", None, None][1] == close(2 * (0.06 + 0.94 * 0.01 * 0.05))
    assert found["Late", None, None][1] == close(2 * 0.94 * 0.01 * 0.95)


def test_harmless_losses_are_named(tmp_path):
    model = replace(whole(*SETS), alignments=())
    done = ftx.write(model, tmp_path / "plant.dat")
    assert_as_gates(values(model), values(tmp_path / "plant.dat"))
    named = {loss.feature: loss.names for loss in done.losses}
    assert named["distributions"] == named["time-dependence"] == ("valve",)
    assert (named["ccf-groups"], named["consequences"]) == (("Pumps",), ("Damage",))


def test_a_constraint_on_a_group_in_a_model_without_gates(tmp_path):
    never = Substitution("Never", Connective("and", (event("pa"), event("pb"))), (), False)
    ftx.write(Model(ccf_groups=whole().ccf_groups, substitutions=(never,)), tmp_path / "out.dat")
    assert values(tmp_path / "out.dat")["pa", None, None][0] == close(0.08 * 0.92 * 0.98)


def with_extern(model):
    call = Operation("extern-function", name="guess")
    return replace(
        model,
        extern_libraries=(ExternLibrary("lib", "lib"),),
        extern_functions=(ExternFunction("guess", "guess", "lib", ("double",)),),
        basic_events=(*model.basic_events, BasicEvent("odd", call)),
    )


@pytest.mark.parametrize(
    ("model", "feature"),
    [
        (whole(), "alignments"),
        (replace(plant(), substitutions=(RECOVERY,)), "substitutions"),
        (with_extern(plant()), "probabilities"),
        (
            with_extern(plant(None, CollectExpression(Operation("extern-function", name="guess")))),
            "event-trees",
        ),
        (
            replace(
                tree("T = ~a"), basic_events=(BasicEvent("a", Operation("exponential", (1, 50))),)
            ),
            "complements",
        ),
    ],
)
def test_what_changes_a_result_needs_consent(tmp_path, model, feature):
    with pytest.raises(LossError) as refusal:
        ftx.write(model, tmp_path / "out.dat")
    assert f"lost-{feature}" in {d.code for d in refusal.value.diagnostics if d.severity == "error"}
    assert ftx.write(model, tmp_path / "out.dat", allow_loss=True).equivalent is False


def test_every_formula_is_rewritten_for_scram(tmp_path):
    odd = Connective("iff", (Connective("or", (event("grid"), event("valve"))), event("diesel")))
    model = replace(whole(), substitutions=(Substitution("Never", odd, (), False),))
    assert ftx.write(model, tmp_path / "out.xml", format="mef-scram").equivalent
    assert not re.search("<(iff|imply)", (tmp_path / "out.xml").read_text())
    assert_same(values(model), values(tmp_path / "out.xml"))


def changing(kind, **changes):
    return lambda x: replace(x, **changes) if isinstance(x, kind) else x


def swapping(old, new):
    return lambda x: new if x == old else x


@pytest.mark.parametrize("form", ["json", "rows"])
@pytest.mark.parametrize(
    "fault",
    [
        changing(InitiatingEvent, frequency=2.5),
        changing(CollectFormula, formula=True),
        lambda x: replace(x, formula=negated(x.formula)) if isinstance(x, CollectFormula) else x,
        lambda x: replace(x, initiating_events=()) if hasattr(x, "tops") else x,
    ],
)
def test_a_writer_that_spoils_sequences_is_caught(tmp_path, monkeypatch, form, fault):
    assert_caught(tmp_path, monkeypatch, plant(), form, fault)


@pytest.mark.parametrize(
    "fault",
    [
        changing(CcfFactor, expression=0.3),
        changing(CollectExpression, expression=0.4),
        changing(SetExpression, expression=0.4),
        changing(Consequence, sequence="Late"),
        changing(Phase, time_fraction=0.5),
        changing(Phase, instructions=()),
        changing(Parameter, expression=Operation("lognormal-deviate", (1e-5, 9.0, 0.95))),
        swapping(SETS[0], replace(SETS[0], formula=event("grid"))),
        swapping(SETS[0], replace(SETS[0], direction="both")),
        swapping(RECOVERY, replace(RECOVERY, target=(event("valve"),))),
        swapping(
            RECOVERY,
            replace(RECOVERY, hypothesis=Connective("and", (event("grid"), event("valve")))),
        ),
        lambda x: replace(x, hypothesis=event("valve")) if getattr(x, "declarative", 0) else x,
        lambda x: (
            replace(x, args=x.args[:2])
            if Ref("off", "house-event") in getattr(x, "args", ())
            else x
        ),
    ],
)
def test_a_writer_that_spoils_any_layer_is_caught(tmp_path, monkeypatch, fault):
    model = whole(*SETS)
    model = replace(model, substitutions=(*model.substitutions, RECOVERY))
    assert_caught(tmp_path, monkeypatch, model, "json", fault)


@pytest.mark.parametrize("steps", [(), SETS])
def test_a_wrong_gate_for_a_sequence_is_caught(tmp_path, monkeypatch, steps):
    def spoilt(model, *totals):
        flat = flatten(model, *totals)
        return flat._replace(model=mapped(flat.model, swapping(gate("Cool"), gate("Power"))))

    monkeypatch.setattr(layers, "flatten", spoilt)
    with pytest.raises(InternalError, match="after Leak has the value"):
        ftx.write(plant(None, *steps), tmp_path / "out.dat")


def assert_caught(folder, monkeypatch, model, form, fault):
    write = json_format.write
    monkeypatch.setattr(json_format, "write", lambda m, path: write(mapped(m, fault), path))
    with pytest.raises(InternalError, match="not proved"):
        ftx.write(model, folder / "out", format=form)
    assert not list(folder.iterdir())


def test_a_tree_as_rows(tmp_path):
    model = plant(Connective("xor", (gate("Spray"), event("grid"))))
    (table,) = tables(lower(model, ROWS._replace(names=None)).model)
    assert (table.initiator.name, table.initiator.frequency) == ("Leak", 2)
    assert {row.sequence.name: row.tops for row in table.rows} == {
        "OK": (("Cool", False),),
        "Late": (("Cool", True), ("Late_1", False)),
        "Melt": (("Cool", True), ("Late_1", True)),
    }
    assert ftx.write(model, tmp_path / "out", format="rows").proof.sequences == 3
    before, after = values(model), values(ftx.read(tmp_path / "out", format="rows"))
    assert_same(*({k: v for k, v in each.items() if k[1]} for each in (before, after)))


def test_what_rows_cannot_say_becomes_gates(tmp_path):
    model = plant(None, *SETS)
    done = ftx.write(model, tmp_path / "out", format="rows")
    assert losses(done)["sequence-rows"] is False
    copy = ftx.read(tmp_path / "out", format="rows")
    assert not copy.event_trees
    assert values(copy)["Melt", None, None][1] == close(values(model)["Melt", "Leak", None][1])


@pytest.mark.parametrize("seed", range(12))
def test_any_rows_make_a_tree_that_scram_accepts(tmp_path, scram, seed):
    rng = random.Random(seed)
    model = random_model(seed, events=5, gates=4)
    gates = [each.name for each in model.gates]
    rows = tuple(
        Row(
            Element(f"S{n}"), tuple(Top(rng.choice(gates), rng.random() < 0.5) for _ in range(size))
        )
        for n, size in enumerate(rng.choices(range(4), k=8))
    )
    model = with_tables(model, [Table(InitiatingEvent("I"), Element("T"), rows)])
    assert [set(row.tops) for row in tables(model)[0].rows] == [set(row.tops) for row in rows]
    found, every = values(model), list(states([e.name for e in model.basic_events]))
    for own, tops in rows:
        true = [s for s in every if all(holds(model, g, s) == failed for g, failed in tops)]
        assert found[own.name, "I", None][0] == close(states_probability(model, true))
    ftx.write(model, tmp_path / "rows.xml", format="mef-scram")
    subprocess.run([scram, "--validate", tmp_path / "rows.xml"], check=True)


@pytest.mark.parametrize("seed", range(30))
def test_simplify_leaves_gates_settable(seed):
    rng = random.Random(seed)
    logic = random_model(seed, events=5, gates=6)
    asked, changed = (rng.choice(logic.gates).name for _ in range(2))
    model = plant(gate(asked), SetFormula("gate", changed, event("valve")))
    model = replace(
        model,
        gates=(*model.gates, *logic.gates),
        basic_events=(*model.basic_events, *logic.basic_events),
        house_events=(*model.house_events, *logic.house_events),
    )
    assert_same(values(model), values(ftx.simplify(model).model))


def test_simplify_keeps_every_layer(tmp_path):
    model = whole(*SETS)
    ftx.simplify(model, tmp_path / "small.xml")
    small = ftx.read(tmp_path / "small.xml")
    assert_same(values(model), values(small))
    for part in ("event_trees", "ccf_groups", "alignments", "substitutions", "house_events"):
        assert getattr(small, part) == getattr(model, part)


def test_new_gates_avoid_private_names():
    model = tree("T = x & a | x & b | G1; G1 = c & d")
    model = renamed(model, lambda name: "FT.G1" if name == "G1" else name)
    gates = tuple(replace(g, scope=("FT",), private=g.name != "T") for g in model.gates)
    model = replace(model, gates=gates, containers=(Container("FT"),))
    assert "G1" not in ftx.read(ftx.simplify(model).model).events


def test_real_models_keep_their_values(tmp_path, corpus):
    listed = json.loads((corpus / "scram" / "expected.json").read_text())
    paths = [corpus / "scram" / name for name, entry in listed.items() if "sequences" in entry]
    paths += [corpus / "pwr" / f"{name}_Grp-1.xml" for name in ("ISL-RHR-HL", "LSSB", "XLOCA")]
    paths += (corpus / "mef-wild").glob("openpsa*.xml")
    assert len(paths) > 10
    for path in paths:
        model = ftx.read(path)
        before = values(model)
        ftx.write(model, tmp_path / "first.dat")
        ftx.convert(path, tmp_path / "second.dat")
        for suffix in (".dat", ".dat.events"):
            first, second = (tmp_path / f"{stem}{suffix}" for stem in ("first", "second"))
            assert first.read_bytes() == second.read_bytes()
        ftx.convert(tmp_path / "first.dat", tmp_path / "back.xml")
        assert_as_gates(before, values(tmp_path / "back.xml"))
        assert_same(before, values(ftx.simplify(model).model))
