import json
from dataclasses import replace

import pytest

import ftx
from ftx.core.errors import ModelError
from ftx.model import ccf
from ftx.model.ccf_groups import CcfFactor, CcfGroup
from ftx.model.elements import BasicEvent, Gate
from ftx.model.event_trees import Procedure
from ftx.model.formula import Connective, Ref
from ftx.model.instructions import Block, CollectFormula, SetExpression
from ftx.model.model import Model
from ftx.model.stochastic.evaluate import Evaluator
from tests.model.stochastic.helpers import op, scram_tops
from tests.support import close


def group(kind, members, *factors, total=0.1):
    given = tuple(CcfFactor(*f) if isinstance(f, tuple) else CcfFactor(f) for f in factors)
    return CcfGroup("P", kind, tuple(Ref(m, "basic-event") for m in members), total, given)


def values(each, **more):
    model = ccf.expand(Model(ccf_groups=(each,), **more))
    return {e.name: Evaluator(model).value(e.expression) for e in model.basic_events}


def test_beta_factor():
    expected = {"P[A]": 0.08, "P[B]": 0.08, "P[C]": 0.08, "P[A+B+C]": 0.02}
    assert values(group("beta-factor", "CAB", 0.2)) == close(expected)


def test_multiple_greek_letters():
    found = values(group("MGL", "ABCD", (0.3, 4), (0.1, 2), 0.2))
    assert len(found) == 15
    names = ["P[A]", "P[B+D]", "P[A+C+D]", "P[A+B+C+D]"]
    assert [found[name] for name in names] == close([0.09, 0.008 / 3, 0.0014 / 3, 0.0006])


@pytest.mark.parametrize("kind", ["MGL", "alpha-factor"])
def test_the_causes_of_a_member_add_up_to_its_total(kind):
    found = values(group(kind, "ABCDEF", 0.6, 0.3, 0.1))
    assert sum(p for name, p in found.items() if "A" in name) == close(0.1)


def test_names_have_no_blanks_and_never_collide():
    taken = (BasicEvent("P[A]", 0.5),)
    found = values(group("MGL", ["A", "B", "A+B", "x y"], 0.1), basic_events=taken)
    assert len(found) == 11
    assert {"P[A]~2", "P[A+B]~2", "P[x_y]"} < found.keys()
    assert found["P[A]"] == 0.5


def test_references_become_gates_and_tops_stay():
    member = Ref("A", "basic-event")
    model = Model(
        gates=(Gate("top", Connective("not", (member,)), scope=("tree",)),),
        rules=(Procedure("rule", (Block((CollectFormula(member),)),)),),
        ccf_groups=(group("beta-factor", "AB", 0.2),),
    )
    expanded = ccf.expand(model)
    assert expanded.top_names == ("top",)
    assert [r.kind for _, refs in expanded.uses for r in refs if r.name == "A"] == ["gate"] * 2
    setting = Procedure("rule", (SetExpression("basic-event", "A", 0.5),))
    with pytest.raises(ModelError, match="cannot be set"):
        ccf.expand(replace(model, rules=(setting,)))


def test_a_random_distribution_is_drawn_once_for_the_group():
    each = group("beta-factor", "AB", 0.5, total=op("uniform-deviate", 0, 1))
    model, draws = ccf.expand(Model(ccf_groups=(each,))), iter([0.5])
    evaluator = Evaluator(model, draw=lambda *_: next(draws))
    assert [evaluator.value(event.expression) for event in model.basic_events] == [0.25] * 3


@pytest.mark.parametrize(
    ("each", "expected"),
    [
        (group("MGL", "A", 0.1), "error ccf-members"),
        (group("MGL", "ABA", 0.1), "error ccf-members"),
        (group("MGL", "AB"), "error ccf-levels"),
        (group("MGL", "AB", (0.1, 1)), "error ccf-levels"),
        (group("MGL", "AB", 0.1, 0.1), "error ccf-levels"),
        (group("MGL", "ABC", (0.1, 3)), "error ccf-levels"),
        (group("MGL", "ABC", (0.1, 2), (0.1, 2)), "error ccf-levels"),
        (group("beta-factor", "ABC", 0.1, 0.1), "error ccf-levels"),
        (group("beta-factor", "ABC", (0.1, 2)), "warning ccf-levels"),
        (group("MGL", "AB", 1.1), "error ccf-factor"),
        (group("MGL", "AB", 0.1, total=-1), "error ccf-distribution"),
        (group("phi-factor", "AB", 0.7, 0.1), "warning ccf-factor-sum"),
        (group("phi-factor", "ABC", 0.7, 0.2, 0.1), "warning ccf-factor-sum"),
        (group("phi-factor", "ABC", 0.7, 0, 0.3), None),
        (group("alpha-factor", "AB", 0, 0), "error ccf-factor-sum"),
        (group("MGL", map(str, range(17)), *[0.1] * 16), "error ccf-too-large"),
        (group("MGL", map(str, range(16)), *[0.1] * 15), None),
        (group("beta-factor", map(str, range(500)), 0.1), None),
    ],
)
def test_problems(each, expected):
    found = [f"{d.severity} {d.code}" for d in ccf.problems(each, Evaluator(Model()))]
    assert found == ([expected] if expected else [])


@pytest.mark.parametrize(
    "name",
    [
        "models/TwoTrain/common_cause.xml",
        "tests/core/alpha_factor_ccf.xml",
        "tests/core/mgl_ccf.xml",
        "tests/core/phi_factor_ccf.xml",
        "tests/fta/missing_ccf_level_number.xml",
    ],
)
def test_published_values(corpus, cli, name):
    expected = json.loads((corpus / "scram/expected.json").read_text())[name]["tops"]["TopEvent"]
    (result,) = cli("check", corpus / "scram" / name, "--json").json["results"]
    assert result["probability"] == close(expected["probability"], 1e-5)
    assert result["cut_sets"]["count"] == expected["cut_sets"]


@pytest.mark.parametrize("kind", ["MGL", "alpha-factor", "phi-factor"])
def test_fewer_levels_than_members_against_scram(scram, tmp_path, kind):
    members = "".join(f'<basic-event name="{name}"/>' for name in "ABCDE")
    factors = "".join(f'<factor><float value="{x}"/></factor>' for x in (0.85, 0.1, 0.05))
    path = tmp_path / "group.xml"
    path.write_text(
        '<opsa-mef><define-fault-tree name="t"><define-gate name="top">'
        f'<atleast min="3">{members}</atleast></define-gate></define-fault-tree>'
        f'<define-CCF-group name="P" model="{kind}"><members>{members}</members><distribution>'
        f'<float value="0.02"/></distribution><factors>{factors}</factors></define-CCF-group>'
        "</opsa-mef>"
    )
    (result,) = ftx.analyze(path).results
    assert result.probability == close(scram_tops(scram, path)["top"], 1e-5)
