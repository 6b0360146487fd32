"""Event trees, common-cause groups and the rest of an assessment in ftx JSON."""

import json
import re
import subprocess
import sys
from dataclasses import fields, replace
from typing import get_args

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jsonschema import Draft202012Validator

import ftx
from ftx.formats import mef
from ftx.formats.json import layout
from ftx.formats.reading import read_files
from ftx.formats.source import Source
from ftx.model import conventions, extras, flag_sets, missions, rules
from ftx.model import event_trees as trees
from ftx.model import instructions as steps
from ftx.model.elements import Element
from ftx.model.expression import ParameterRef
from ftx.model.formula import MAX_NESTING, Connective, EventKind, Ref
from ftx.model.model import Model
from tests.formats.version_1 import PLANT
from tests.support import FIXTURES, ROOT
from tests.support.json_models import (
    COUNT,
    EXPRESSION,
    FORMULA,
    HEAD,
    MAYBE,
    NAME,
    PATH,
    SCHEMA,
    TEXT,
    VALIDATOR,
    dump,
    elements,
    load,
    mutants,
    problems,
    several,
    typed,
)

FROZEN = FIXTURES / "version-1.json"  # never edit it: it stands for the files that users keep


def test_version_1_opens_as_a_valid_model():
    model = ftx.read(FROZEN)
    assert typed(model) == typed(PLANT)
    assert not [d for d in model.diagnostics if d.severity == "error"]


def test_version_1_has_every_key_and_every_field():
    text = FROZEN.read_text("utf-8")
    VALIDATOR.validate(json.loads(text))
    keys = set(SCHEMA["properties"])
    keys.update(*(part.get("properties", ()) for part in SCHEMA["$defs"].values()))
    # No valid model has a non-finite number; the text in test_json.py covers those.
    later = {"missions", "top", "duration", "components", "rates", "probabilities"}
    later |= {*layout.PLANT_SECTIONS, *layout.CONDITIONS.keys() - {"op", "initiator"}}
    later |= {"convention", "flags", "flag", "flag_set", "kind", "changes", "event", "action"}
    later |= {"reach", "subject", "clauses", "unsupported", "max_order"}
    assert set(re.findall(r'"(\w+)":', text)) == keys - {"$schema", "float", *later}
    assert all(getattr(PLANT, f.name) for f in fields(Model) if f.compare and f.name not in later)
    assert dump(PLANT) == text


def test_the_manual_shows_what_is_written():
    manual = (ROOT / "docs/formats/json.md").read_text("utf-8")
    example = re.findall(r"```json\n(.*?)```", manual, re.S)[1]
    model = load(example)
    assert dump(model) == example
    fork = model.event_trees[0].initial_state.end
    assert (fork.line, [path.line for path in fork.paths]) == (13, [14, 17])
    assert [step.line for _, step in model.instructions()] == [15, 18]


def one_of(*words):
    return st.sampled_from(words)


def mention(*kinds):
    return st.builds(trees.Mention, one_of(*kinds), NAME)


def group(kind, tree):
    return elements(trees.Group, several(mention(kind, f"{kind}-group")), tree)


DIRECTION, FLAG = one_of(None, *get_args(steps.Direction)), one_of(None, True, False)
BASICS = several(st.builds(Ref, NAME, st.just("basic-event")))
STEPS = several(
    st.recursive(
        st.builds(steps.CollectFormula, FORMULA)
        | st.builds(steps.CollectExpression, EXPRESSION)
        | st.builds(steps.SetFormula, st.just("gate"), NAME, FORMULA, DIRECTION)
        | st.builds(steps.SetFormula, st.just("house-event"), NAME, st.booleans(), DIRECTION)
        | st.builds(
            steps.SetExpression, one_of("basic-event", "parameter"), NAME, EXPRESSION, DIRECTION
        )
        | st.builds(steps.Call, one_of("rule", "event-tree"), NAME),
        lambda s: (
            st.builds(steps.Block, several(s)) | st.builds(steps.If, EXPRESSION, s, st.none() | s)
        ),
        max_leaves=3,
    )
)
BRANCH = st.recursive(
    st.builds(trees.Branch, STEPS, mention("sequence", "branch")),
    lambda b: st.builds(
        trees.Branch,
        STEPS,
        st.builds(trees.Fork, NAME, several(st.builds(trees.ForkPath, NAME, b))),
    ),
    max_leaves=3,
)
SOURCE = (
    st.builds(Ref, NAME, one_of(*get_args(EventKind)))
    | st.builds(ParameterRef, NAME, MAYBE)
    | mention("consequence", "consequence-group")
)
FACTORS = several(st.builds(extras.CcfFactor, EXPRESSION, COUNT))
HOURS = st.floats(0, 1e6)
GATE = st.builds(Ref, NAME, st.just("gate"))
BY_PHASE = st.builds(missions.PhaseData, NAME, one_of("rates", "probabilities"), several(HOURS))
MISSION_PHASE = st.builds(missions.MissionPhase, NAME, GATE, HOURS)
CONDITION = st.recursive(
    st.booleans()
    | st.builds(
        rules.Criterion, one_of("event", "complement", "initiator", "failed", "succeeded"), NAME
    ),
    lambda c: (
        st.builds(rules.Combination, one_of("and", "or"), several(c))
        | st.builds(rules.Combination, st.just("not"), st.tuples(c))
    ),
    max_leaves=4,
)
ACTION = st.builds(rules.Action, one_of("add-event", "delete-event"), NAME) | st.builds(
    rules.Action, one_of("delete-root", "new-set", "copy-set", "copy-root")
)
CLAUSES = several(st.builds(rules.Clause, CONDITION, several(ACTION)))
SECTIONS = {
    "event_tree_groups": elements(trees.Group, several(mention("event-tree"))),
    "flag_sets": elements(
        flag_sets.FlagSet, several(st.builds(flag_sets.Flag, NAME, st.booleans()))
    ),
    "flag_set_uses": elements(flag_sets.FlagSetUse, one_of("sequence", "gate"), NAME),
    "change_sets": elements(
        flag_sets.ChangeSet, several(st.builds(flag_sets.EventChange, NAME, EXPRESSION))
    ),
    "cut_set_rules": several(
        st.builds(rules.CutSetRule, TEXT, CLAUSES, one_of("everything", "sequences", "gates"))
        | st.builds(rules.CutSetRule, TEXT, CLAUSES, one_of("event-tree", "gate"), NAME, MAYBE)
    ),
    "delete_terms": elements(rules.DeleteTerm),
    "process_flags": elements(
        conventions.ProcessFlag, one_of("I", "W"), st.none() | EXPRESSION, st.none() | NAME
    ),
    "convention": one_of(*conventions.CONVENTIONS),
    "missions": several(
        st.builds(missions.Mission, NAME, several(MISSION_PHASE), several(BY_PHASE))
    ),
    "ccf_groups": elements(
        extras.CcfGroup, one_of(*get_args(extras.CcfModel)), BASICS, EXPRESSION, FACTORS
    ),
    "substitutions": several(
        st.builds(extras.Substitution, TEXT, FORMULA, BASICS, BASICS | st.booleans(), MAYBE)
    ),
    "extern_libraries": elements(extras.ExternLibrary, TEXT, FLAG, FLAG),
    "extern_functions": elements(extras.ExternFunction, TEXT, NAME, several(NAME)),
    "initiating_events": elements(
        trees.InitiatingEvent, st.none() | NAME, st.none() | EXPRESSION, st.none() | SOURCE
    ),
    "initiating_event_groups": group("initiating-event", st.none() | NAME),
    "event_trees": elements(
        trees.EventTree,
        BRANCH,
        elements(Element),
        elements(trees.Procedure, STEPS),
        elements(trees.NamedBranch, BRANCH),
    ),
    "rules": elements(trees.Procedure, STEPS),
    "consequences": elements(trees.Consequence, NAME, NAME),
    "consequence_groups": group("consequence", st.none()),
    "alignments": elements(trees.Alignment, elements(trees.Phase, st.floats(), STEPS)),
}


@pytest.mark.parametrize("key", [*layout.ASSESSMENT_SECTIONS, *layout.PLANT_SECTIONS, "convention"])
@settings(max_examples=12)
@given(st.data())
def test_any_section_comes_back_and_conforms(key, data):
    model = Model(**{key: data.draw(SECTIONS[key])})
    text = dump(model)
    back = load(text)
    assert back.diagnostics == ()
    assert typed(back) == typed(model)
    VALIDATOR.validate(json.loads(text))


def test_schema_has_the_keys_of_each_instruction():
    assert len(SCHEMA["$defs"]["instruction"]["anyOf"]) == len(layout.INSTRUCTIONS)
    for key, shape in layout.INSTRUCTIONS.items():
        part = SCHEMA["$defs"][f"{key}_instruction"]
        assert (set(part["properties"]), set(part["required"])) == (shape.allowed, shape.required)


SMALL_TREE = {
    "name": "t",
    "functional_events": [{"name": "f"}],
    "sequences": [{"name": "s", "instructions": [{"event_tree": "u"}]}],
    "branches": [{"name": "b", "instructions": [{"collect_expression": 1}], "sequence": "s"}],
    "initial_state": {"fork": "f", "paths": [{"state": "on", "branch": "b"}]},
}
SMALL_STEPS = [
    {"collect_formula": "a"},
    {"set_basic_event": "a", "value": 1},
    {"if": True, "then": {"rule": "r"}, "else": {"block": []}},
]
ADDED = [
    ("sequence", "s"),
    ("fork", "f"),
    ("paths", []),
    ("rule", "r"),
    ("source", "a"),
    ("frequency", 1),
    ("event_tree", "t"),
    ("direction", "both"),
]


@pytest.mark.parametrize("key", layout.ASSESSMENT_SECTIONS)
def test_schema_and_reader_agree(key):
    example = FROZEN.with_name("flight.json") if key == "missions" else FROZEN
    items = json.loads(example.read_text("utf-8"))[key]
    if key == "rules":
        items += [{"name": "r", "instructions": [step]} for step in SMALL_STEPS]
    items = {"event_trees": [SMALL_TREE], "ccf_groups": items[:1]}.get(key, items)
    part = Draft202012Validator({"$defs": SCHEMA["$defs"], **SCHEMA["properties"][key]})
    verdicts = set()
    for section in (mutant for item in items for mutant in mutants([item], ADDED)):
        found = problems(f'{HEAD}"{key}": {json.dumps(section)}}}')
        assert part.is_valid(section) == (not found), section
        assert all(problem.line and problem.fix for problem in found)
        verdicts.add(not found)
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("old", "new", "code", "words"),
    [
        ('"MGL"', '"mgl"', "wrong-type", '"MGL"?'),
        ('"both"', '"back"', "wrong-type", '"backward"?'),
        ('"set_gate"', '"set-gate"', "unknown-key", '"set_gate"?'),
        ('{"rule": "on-diesels"}', "{}", "missing-key", "collect_formula"),
        ('{"collect_expression": 0.02}', "0.02", "wrong-type", "an instruction"),
        ('"sequence": "held"', '"sequense": "held"', "unknown-key", '"sequence"?'),
        ('"sequence": "held"', '"sequence": "held", "branch": "b"', "unknown-key", "both"),
        ('"sequence": "held"', '"sequence": "held", "paths": []', "unknown-key", "only a fork"),
        ('"fork": "refill", ', "", "missing-key", 'add "fork"'),
        ('"refill", "paths"', '"refill", "path"', "unknown-key", '"paths"?'),
        ('"target": false', '"target": "a"', "wrong-type", "an array of basic events"),
        ('"time_fraction": 0.95', '"time_fraction": "95%"', "wrong-type", "a number"),
    ],
)
def test_one_mistake_is_one_located_error(old, new, code, words):
    text = FROZEN.read_text("utf-8")
    (found,) = problems(text.replace(old, new))
    assert (found.code, found.line) == (code, text[: text.index(old)].count("\n") + 1)
    assert words in f"{found.message} {found.fix}"


@pytest.mark.parametrize("extra", [0, 1])
@pytest.mark.parametrize("forks", [0, 100, MAX_NESTING])
def test_nesting_limit(forks, extra):
    formula = Ref("a")
    for _ in range(extra):
        formula = Connective("not", (formula,))
    step = steps.CollectFormula(formula)
    for _ in range(MAX_NESTING - forks):
        step = steps.Block((step,))
    branch = trees.Branch((step,), trees.Mention("sequence", "s"))
    for _ in range(forks):
        branch = trees.Branch((), trees.Fork("f", (trees.ForkPath("on", branch),)))
    text = dump(Model(event_trees=(trees.EventTree("t", branch),)))
    assert [problem.code for problem in problems(text)] == ["nesting-too-deep"] * extra
    assert (dump(load(text)) == text) == (not extra)


def test_a_plain_fault_tree_loads_none_of_this(tmp_path):
    plain = replace(PLANT, **dict.fromkeys(layout.ASSESSMENT_SECTIONS, ()))
    (tmp_path / PATH).write_text(dump(plain), "utf-8")
    script = (
        "import sys, pathlib; from ftx.formats import json, source; p = pathlib.Path(sys.argv[1]);"
        "json.write(json.read([source.Source.open(p)]), p); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script, tmp_path / PATH], text=True)
    assert "ftx.formats.json.writer" in loaded
    assert not re.findall(r"ftx\.\S*(?:assessment|event_tree|instructions|extras)", loaded)


def to_mef(model):
    (text,) = mef.write(model, PATH.with_suffix(".xml")).values()
    return text


def test_every_construct_goes_to_mef_and_back():
    back = mef.read([Source(PATH.with_suffix(".xml"), to_mef(PLANT).encode())])
    assert dump(back) == FROZEN.read_text("utf-8")


def test_real_models_go_from_mef_to_json_and_back(corpus):
    expected = json.loads((corpus / "scram/expected.json").read_text("utf-8"))
    paths = [corpus / "scram" / name for name in expected if expected[name]["scram"] == "accepts"]
    paths += [*sorted((corpus / "mef-wild").glob("*.xml")), corpus / "pwr/LLOCA_Grp-1.xml"]
    seen = set()
    for path in paths:
        model = read_files([path])
        errors = [d for d in model.diagnostics if d.severity == "error"]
        # The corpus lacks a file that one model includes. The rest of that model makes the trip.
        assert all("trans_two.xml: No such file" in d.message for d in errors), path
        text = dump(model)
        middle = load(text)
        assert middle.diagnostics == (), path
        assert typed(middle) == typed(model), path
        assert dump(middle) == text, path
        xml = to_mef(middle)
        back = mef.read([Source(path, xml.encode())])
        assert back == model, path
        assert (dump(back), to_mef(back)) == (text, xml), path
        seen.update(key for key in layout.ASSESSMENT_SECTIONS if getattr(model, key))
    assert seen >= {"ccf_groups", "initiating_events", "event_trees", "rules", "alignments"}
