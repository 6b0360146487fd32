"""Totals where scenarios, settings and trials meet."""

import pytest

import ftx
from tests.support import close
from tests.support.end_states import DATA, damage, two_trees

NO_SUCCESS_BRANCH = """<opsa-mef><define-initiating-event name="I" event-tree="T"/>
<define-event-tree name="T"><define-functional-event name="F"/>
<define-sequence name="Ok"/><define-sequence name="Bad"/>
<initial-state><fork functional-event="F"><path state="up"><sequence name="Ok"/></path>
<path state="down"><collect-formula><basic-event name="a"/></collect-formula>
<collect-expression><float value="0.5"/></collect-expression><sequence name="Bad"/></path>
</fork></initial-state></define-event-tree>
<model-data><define-basic-event name="a"><uniform-deviate><float value="0.1"/><float value="0.3"/>
</uniform-deviate></define-basic-event></model-data></opsa-mef>"""


def test_a_scenario_gives_a_probability_to_what_the_base_made_constant():
    scenarios = {"back": {"a": 0.5}, "other": {"d": 0.5}}
    found = ftx.analyze(
        two_trees(),
        tops="CDF",
        totals={"CDF": "CD*"},
        overrides={"a": True, "c": 0.6},
        scenarios=scenarios,
    )
    back, other = (each.results[0].value for each in found.scenarios)
    assert back == close(damage(DATA | {"a": 0.5, "c": 0.6}))
    assert other == close(damage(DATA | {"a": 1, "c": 0.6, "d": 0.5}))


@pytest.mark.parametrize(("run", "more"), [(ftx.analyze, {"curve": True}), (ftx.check, {})])
def test_a_total_that_is_held_at_certainty_has_no_mean_above_it(tmp_path, run, more):
    (tmp_path / "m.xml").write_text(NO_SUCCESS_BRANCH)
    found = run(tmp_path / "m.xml", tops="all", trials=100, **more)
    (total,) = found.results
    assert (total.value, total.uncertainty, getattr(total, "curve", None)) == (1, None, None)
    assert any("no curve or trials" in each.message for each in found.diagnostics)
