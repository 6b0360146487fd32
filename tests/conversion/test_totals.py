"""A total as one top keeps its value."""

from dataclasses import replace

import pytest

import ftx
from ftx.model.event_trees import Mention
from ftx.model.formula import Ref
from ftx.model.substitutions import Substitution
from tests.support import close
from tests.support.end_states import damage, two_trees

PATH = '<path state="{}"><collect-expression><float value="{}"/></collect-expression>{}</path>'
FACTORS = f"""<opsa-mef>
<define-initiating-event name="I" event-tree="T"><parameter name="f"/></define-initiating-event>
<define-event-tree name="T"><define-functional-event name="F"/>
<define-sequence name="Late"/><define-sequence name="Early"/>
<initial-state><collect-formula><basic-event name="a"/></collect-formula><fork functional-event="F">
{PATH.format("up", 0.75, '<sequence name="Late"/>')}
{PATH.format("down", 0.25, '<sequence name="Early"/>')}
</fork></initial-state></define-event-tree>
<model-data><define-parameter name="f"><float value="2"/></define-parameter>
<define-basic-event name="a"><float value="0.1"/></define-basic-event></model-data></opsa-mef>"""


def converted(source, top, folder):
    ftx.convert(source, folder / "out.json", tops=[top])
    return ftx.analyze(folder / "out.json").results[0].value


def test_plain_sequences_are_joined(tmp_path):
    assert converted(two_trees(), "CD-LEAK", tmp_path) == close(damage() - 0.06)


def test_factors_add_up(tmp_path):
    (tmp_path / "m.xml").write_text(FACTORS)
    assert converted(tmp_path / "m.xml", "all", tmp_path) == close(2 * 0.1 * (0.75 + 0.25))


def test_a_sequence_and_the_tree_that_it_starts_both_count(tmp_path):
    model = two_trees()
    leak, fire = model.initiating_events
    fire = replace(fire, frequency=None, source=Mention("consequence-group", "CD-LEAK"))
    ends = tuple(Mention("consequence", each.name) for each in model.consequences)
    both = replace(model.consequence_groups[0], name="Both", members=ends)
    groups = (*model.consequence_groups, both)
    model = replace(model, initiating_events=(leak, fire), consequence_groups=groups)
    assert converted(model, "Both", tmp_path) == close(2 * 0.109 * (1 + 0.3 * 0.4))


def test_probabilities_after_different_initiators_are_refused(tmp_path):
    bare = tuple(replace(each, frequency=None) for each in two_trees().initiating_events)
    with pytest.raises(ftx.ModelError, match="no total"):
        converted(replace(two_trees(), initiating_events=bare), "all", tmp_path)


def test_the_total_of_an_initiator_takes_its_name(tmp_path):
    assert converted(two_trees(), "Fire", tmp_path) == close(0.5)


def test_substitutions_do_not_follow_a_total_into_its_gate(tmp_path):
    rule = Substitution("S", Ref("a"), (Ref("a", "basic-event"),), (Ref("c", "basic-event"),))
    with pytest.raises(ftx.LossError, match="each sequence of a total"):
        converted(replace(two_trees(), substitutions=(rule,)), "CD-LEAK", tmp_path)
