"""MEF beyond fault trees: reading, dialects, and the way home."""

import json
import subprocess
import sys
from dataclasses import fields, is_dataclass, replace
from pathlib import Path

import pytest

from ftx.formats.mef import read, write
from ftx.formats.source import Source
from ftx.model.ccf_groups import CcfFactor, CcfGroup
from ftx.model.elements import BasicEvent, Container, Element, Gate, Parameter
from ftx.model.event_trees import (
    Branch,
    EventTree,
    Fork,
    ForkPath,
    InitiatingEvent,
    Mention,
    Procedure,
)
from ftx.model.expression import MISSION_TIME, Operation, ParameterRef
from ftx.model.formula import MAX_NESTING, Connective, Ref
from ftx.model.instructions import Block, CollectFormula, If, SetExpression, SetFormula
from ftx.model.model import Model
from ftx.model.substitutions import Substitution
from tests.support import FIXTURES

EVERYTHING = Path(__file__).parent / "data" / "everything.xml"
ONE = '<float value="1"/>'
A, B = Ref("a", "basic-event"), Ref("b", "basic-event")


def parse(content, root="opsa-mef"):
    return read([Source(Path("m.xml"), f"<{root}>\n{content}</{root}>".encode())])


def found(model):
    return [(d.code, d.line) for d in model.diagnostics]


def round_trip(model, path, scram=None):
    text = write(model, path)[path]
    path.write_text(text, "utf-8")
    back = read([Source.open(path)])
    assert [
        d for d in back.diagnostics if d.severity != "note" and d.code != "histogram-dialect"
    ] == []
    assert back == model
    assert write(back, path)[path] == text
    if scram:
        run = subprocess.run([scram, "--validate", path], capture_output=True, text=True)
        assert run.returncode == 0, run.stderr


@pytest.fixture
def plant():
    return read([Source.open(EVERYTHING)])


def test_every_part_is_read(plant):
    assert [d.code for d in plant.diagnostics] == ["histogram-dialect"]
    assert [each.source for each in plant.initiating_events] == [
        ParameterRef("LeakRate"),
        Ref("GridLost", "basic-event"),
        Mention("consequence-group", "Bad"),
    ]
    assert plant.rules[0].instructions == (
        If(
            Operation("test-functional-event", name="Inject", state="fails"),
            Block(
                (
                    SetExpression("parameter", "Rate", 2e-5, "forward"),
                    SetExpression("basic-event", "Valve", 0.5),
                )
            ),
            SetFormula("gate", "Backup", Ref("Valve", "basic-event")),
        ),
    )
    failure = plant.event_trees[0].initial_state.end.paths[1]
    collect = CollectFormula(Ref("NoFlow", "gate"))
    assert failure == ForkPath("fails", Branch((collect,), Mention("branch", "Lost")))
    assert failure.line == 43
    late = Operation("gt", (MISSION_TIME, 24))
    assert plant.events["Valve"].expression == Operation("switch", (late, 0.02, 0.01))
    assert plant.events["GridLost"].expression == Operation("histogram", (0, 0.1, 0.3, 0.2, 0.1))
    assert [phase.time_fraction for phase in plant.alignments[0].phases] == [0.9, 0.1]
    assert plant.extern_functions[0].types == ("double", "int")
    assert (plant.substitutions[0].name, plant.substitutions[0].target) == ("", False)


def test_members_take_the_scope_and_role_of_their_group(plant):
    assert list(plant.ccf_members) == ["Cooling.Pumps.A", "Cooling.Pumps.B"]
    assert plant.events["NoFlow"].formula.args[0].args == plant.ccf_groups[0].members


def test_every_part_comes_home(plant, tmp_path):
    round_trip(plant, tmp_path / "m.xml")


def spoiled(item, names):
    """The item with each of the names made illegal, wherever it stands."""
    if isinstance(item, str):
        return ".".join(f"1 {part}/" if part in names else part for part in item.split("."))
    if isinstance(item, tuple):
        return getattr(item, "_make", tuple)(spoiled(each, names) for each in item)
    if is_dataclass(item):
        return replace(
            item, **{f.name: spoiled(getattr(item, f.name), names) for f in fields(item)}
        )
    return item


def test_illegal_names_of_every_kind_come_home(plant, tmp_path):
    from lxml import etree

    names = set(etree.parse(EVERYTHING).xpath("//@name | //@state | //@symbol"))
    model, path = spoiled(plant, names), tmp_path / "m.xml"
    round_trip(model, path)
    written = etree.parse(path).xpath("//*[not(self::attribute)]/@*")
    assert not [value for value in written if " " in value]


@pytest.mark.parametrize(
    "frequency", [2.5, 3, ParameterRef("1 p"), Operation("mul", (ParameterRef("1 p"), 0.5))]
)
def test_scram_takes_frequencies_degenerate_formulas_and_odd_names(frequency, tmp_path, scram):
    lone = CollectFormula(Connective("and", (A,)))
    plain = CollectFormula(Connective("or", (A, B)))
    end = Mention("sequence", "s.1")
    paths = ForkPath("no go", Branch((plain, lone), end)), ForkPath("no_go", Branch((lone,), end))
    start = Branch((lone,), Fork("f 1", paths))
    model = Model(
        basic_events=(BasicEvent("a", 0.1), BasicEvent("b", 0.2)),
        parameters=(Parameter("1 p", 4.0),),
        initiating_events=(InitiatingEvent("i 1", "t 1", frequency),),
        event_trees=(EventTree("t 1", start, (Element("f 1"),), (Procedure("s.1", (lone,)),)),),
        rules=(Procedure("empty"),),
        substitutions=(
            Substitution("", Connective("atleast", (A, B), 2), (), False, "our own", scope=("T",)),
        ),
    )
    round_trip(model, tmp_path / "m.xml", scram)


@pytest.mark.parametrize("inherited", [False, True])
@pytest.mark.parametrize("private", [False, True])
def test_a_group_keeps_its_role_in_any_container(inherited, private, tmp_path, scram):
    prefix = "T.C." if private else ""
    members = Ref(f"{prefix}x 1", "basic-event"), Ref(f"{prefix}y", "basic-event")
    data = "beta-factor", members, 0.1, (CcfFactor(0.2),)
    model = Model(
        containers=(Container("T"), Container("C", scope=("T",), private=inherited)),
        gates=(Gate("g", Connective("and", members), scope=("T",)),),
        ccf_groups=(CcfGroup(f"{prefix}both", *data, scope=("T", "C"), private=private),),
    )
    # SCRAM 0.16.2 finds no member of a private component, however it is referred to.
    round_trip(model, tmp_path / "m.xml", None if inherited else scram)


def test_the_specifications_examples_differ_from_its_schema():
    model = parse(f"""
        <define-rule name="r">
          <set-house-event name="h"><bool value="true"/></set-house-event></define-rule>
        <define-CCF-group name="c" model="MGL">
          <members><basic-event name="a"/></members>
          <factors><factor level="2">{ONE}</factor></factors>
          <distribution><float value="0.5"/></distribution></define-CCF-group>""")
    assert not model.diagnostics
    assert model.rules[0].instructions == (SetFormula("house-event", "h", True),)
    assert model.ccf_groups == (CcfGroup("c", "MGL", (A,), 0.5, (CcfFactor(1.0, 2),)),)


@pytest.mark.parametrize("body", [ONE, f"<frequency>{ONE}</frequency>"])
def test_frequencies_as_others_write_them(body):
    model = parse(f'<define-initiating-event name="i">{body}</define-initiating-event>')
    assert model.initiating_events == (InitiatingEvent("i", frequency=1.0),)
    assert found(model) == [("mef-dialect", 2)]


def test_the_xfta_dialect(tmp_path):
    model = parse(
        """<define-gate name="top.g"><and><basic-event name="x.y"/><true/></and></define-gate>
        <define-basic-event name="x.y">
          <exponential><float value="1"/><mission-time/></exponential></define-basic-event>
        <model-data/><model-data/>""",
        "open-psa",
    )
    assert model.gates == (Gate("top.g", Connective("and", (Ref("x.y", "basic-event"), True))),)
    assert model.basic_events[0].expression == Operation("exponential", (1.0, MISSION_TIME))
    assert found(model) == [("mef-dialect", line) for line in (1, 2, 2, 2, 4, 5)]
    round_trip(model, tmp_path / "m.xml")


def tree(start):
    return f'<define-event-tree name="t"><initial-state>{start}</initial-state></define-event-tree>'


def rule(body):
    return f'<define-rule name="r">{body}</define-rule>'


def value(expression):
    return rule(f"<collect-expression>{expression}</collect-expression>")


@pytest.mark.parametrize(
    ("content", "code"),
    [
        ('<define-event-tree name="t"/>', "missing-element"),
        (tree(""), "missing-element"),
        (tree('<sequence name="s"/><rule name="r"/>'), "extra-element"),
        (tree('<fork functional-event="f"/>'), "missing-element"),
        (tree('<fork functional-event="f"><sequence name="s"/></fork>'), "unknown-element"),
        (tree('<fork><path state="x"><sequence name="s"/></path></fork>'), "missing-attribute"),
        (rule(""), "missing-element"),
        (rule("<collect/>"), "unknown-element"),
        (rule(f"<if>{ONE}</if>"), "missing-element"),
        (rule(f'<set-parameter name="p" direction="up">{ONE}</set-parameter>'), "invalid-value"),
        (rule(f'<set-house-event name="h">{ONE}</set-house-event>'), "unknown-element"),
        (value("<switch/>"), "missing-element"),
        (value(f"<switch><case>{ONE}</case>{ONE}</switch>"), "missing-element"),
        (value(f"<histogram>{ONE}{ONE}{ONE}</histogram>"), "unknown-element"),
        (value(f"<histogram><bin>{ONE}{ONE}</bin></histogram>"), "missing-element"),
        (value('<test-functional-event name="f"/>'), "missing-attribute"),
        ('<define-CCF-group name="c" model="MGL"/>', "missing-element"),
        ("<define-substitution/>", "missing-element"),
        ('<define-consequence name="c"/>', "missing-element"),
        (
            '<define-alignment name="a"><define-phase name="p"/></define-alignment>',
            "missing-attribute",
        ),
        ('<define-phase name="p" time-fraction="1"/>', "misplaced-element"),
        (rule("<block>" * 5000 + "</block>" * 5000), "nesting-too-deep"),
    ],
    ids=lambda text: text[-40:],
)
def test_structural_faults(content, code):
    assert set(found(parse(content))) == {(code, 2)}


def test_the_deepest_event_tree():
    def forks(count):
        down, up = '<fork functional-event="f"><path state="x">', "</path></fork>"
        return parse(tree(down * count + '<sequence name="s"/>' + up * count))

    assert found(forks(MAX_NESTING)) == []
    assert write(forks(MAX_NESTING), Path("m"))[Path("m")].count("<fork") == MAX_NESTING
    assert found(forks(MAX_NESTING + 1)) == [("nesting-too-deep", 2)]


def test_a_plain_fault_tree_loads_no_more_than_it_needs():
    code = (
        "import sys, pathlib; from ftx.formats import mef, source;"
        "path = pathlib.Path(sys.argv[1]); mef.write(mef.read([source.Source.open(path)]), path);"
        "print([m for m in sys.modules if m.startswith('ftx.') and "
        "m.endswith(('event_trees', 'extras', 'instructions', 'includes'))])"
    )
    run = [sys.executable, "-c", code, FIXTURES / "cooling.xml"]
    assert subprocess.check_output(run, text=True).strip() == "[]"


def test_scrams_models_come_home(corpus, scram, tmp_path):
    verdicts = json.loads((corpus / "scram" / "expected.json").read_text("utf-8"))
    accepted = [name for name, entry in verdicts.items() if entry["scram"] == "accepts"]
    assert len(accepted) > 50
    for position, name in enumerate(accepted):
        path = corpus / "scram" / name
        model = read([Source.open(path)])
        if model.diagnostics:  # then it includes a file that is not there, and SCRAM agrees
            assert {d.code for d in model.diagnostics} == {"include-unreadable"}
            assert subprocess.run([scram, "--validate", path], capture_output=True).returncode
        else:
            round_trip(model, tmp_path / "m.xml", None if position % 4 else scram)


def test_other_tools_models_come_home(corpus, tmp_path):
    paths = [*(corpus / "mef-wild").glob("*.xml"), *sorted((corpus / "pwr").glob("*.xml"))[::3]]
    assert paths
    for path in paths:
        round_trip(read([Source.open(path)]), tmp_path / "m.xml")
