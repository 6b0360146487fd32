"""Warnings whose advice depends on the cause."""

from dataclasses import replace

import ftx
from ftx.model.event_trees import InitiatingEvent
from ftx.model.formula import Ref
from tests.support import tree


def test_a_rate_that_reaches_one_points_to_the_mission_time(tmp_path):
    path = tmp_path / "m.dft"
    path.write_text('toplevel "T"; "T" and "a" "b"; "a" lambda=0.5; "b" prob=1;')
    rate, flag = (d for d in ftx.read(path).diagnostics if d.code == "probability-one")
    assert "after 8,760 h" in rate.message
    assert "--mission-time" in rate.fix
    assert "house event" in flag.fix


def test_a_source_beside_a_frequency_is_reported():
    def codes(frequency):
        start = InitiatingEvent("I", None, frequency, Ref("a", "basic-event"))
        model = replace(tree("T = a | b"), initiating_events=(start,))
        return [d.code for d in ftx.read(model).diagnostics]

    assert "two-frequencies" in codes(0.5)
    assert "two-frequencies" not in codes(None)
