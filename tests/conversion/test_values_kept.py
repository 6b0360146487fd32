"""After any conversion that reports no loss that changes results, every value is the same.

Set FTX_SEEDS to a range such as 100:3000 to hunt through more models.
"""

import math
import os
from dataclasses import replace

import pytest

import ftx
from ftx.formats.reading import can_read, can_write
from ftx.formats.table import FORMATS
from ftx.model.elements import HouseEvent
from tests.conversion.random_plants import random_plant
from tests.support import close
from tests.support.scram import by_scram

SEEDS = range(*map(int, os.environ.get("FTX_SEEDS", "0:16").split(":")))
TARGETS = [x.name for x in FORMATS if can_write(x) and can_read(x) and not x.supplements]


def values(model):
    """The value of each result for the logic and after rules, or None where it has none."""
    found = {}
    for r in ftx.analyze(model).results:
        after = getattr(r, "after_rules", None) or r
        both = [x.probability if x.frequency is None else x.frequency for x in (r, after)]
        found[r.initiator if r.kind == "sequence" else None, r.name, r.alignment] = both
    return found


def assert_kept(before, after):
    """A sequence may have become a gate, under its own name or with its initiator's before it."""
    for (initiator, name, alignment), numbers in before.items():
        keys = [(initiator, name), (None, f"{initiator}-{name}"), (None, name)]
        found = next((after[*key, alignment] for key in keys if (*key, alignment) in after), None)
        assert found == [x and close(x) for x in numbers], (initiator, name)


def plant(seed):
    try:
        model = ftx.read(random_plant(seed))
        return model, values(model)
    except ftx.ModelError:  # such as frequencies beside probabilities in one sequence
        return None, None


def switched(model):
    houses = (
        HouseEvent(h.name, not h.value) if h.name[0] == "h" else h for h in model.house_events
    )
    return replace(model, house_events=tuple(houses))


@pytest.mark.parametrize("seed", SEEDS)
def test_every_format_keeps_every_value(seed, tmp_path):
    model, before = plant(seed)
    for name in TARGETS if model else ():
        try:
            done = ftx.write(model, tmp_path / f"{name}.out", format=name)
        except ftx.LossError:
            assert name not in ("json", "mef")
            continue
        copy = ftx.read(tmp_path / f"{name}.out", format=name)
        lost = {loss.feature for loss in done.losses}
        if "tops" in lost:
            copy = replace(copy, tops=(*copy.top_names, *model.top_names))
        # A sequence that no path ends in has a result only while a consequence names it.
        source = replace(model, consequences=()) if "consequences" in lost else model
        assert_kept(before if source is model else values(source), values(copy))
        if "house-events" not in lost and name in ("mef-scram", "mard", "faunet"):
            assert_kept(values(switched(source)), values(switched(copy)))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_part_keeps_its_value(seed, tmp_path):
    model, before = plant(seed)
    for key in (*list(before)[:1], *list(before)[-1:]) if model else ():
        shared = {other[0] for other in before if other[1] == key[1]} != {key[0]}
        top = f"{key[0]}-{key[1]}" if shared else key[1]
        try:
            ftx.convert(model, tmp_path / "part.json", tops=top)
        except ftx.LossError:
            continue
        assert_kept({key: before[key]}, values(tmp_path / "part.json"))


@pytest.mark.parametrize("seed", SEEDS)
def test_simplifying_keeps_every_value_and_cut_set(seed):
    def sets(source):
        found = ftx.cutsets(source, limit=None).results
        return {
            (r.initiator, r.name, r.alignment): {(x.events, x.negated) for x in r.sets}
            for r in found
        }

    model, before = plant(seed)
    if model:
        reduced = ftx.simplify(model).model
        assert_kept(before, values(reduced))
        assert sets(reduced) == sets(model)


@pytest.mark.parametrize("seed", SEEDS)
def test_scram_agrees(seed, scram, tmp_path):
    model, _ = plant(seed)
    try:
        done = model and ftx.write(model, tmp_path / "m.xml", format="mef-scram")
    except ftx.LossError:
        return
    if done:
        theirs = by_scram(scram, tmp_path / "m.xml")
        for r in ftx.analyze(replace(model, consequences=())).results:
            if r.kind == "sequence" and (r.initiator, r.name) in theirs:
                ours, found = r.probability, theirs[r.initiator, r.name]
            else:
                ours = r.probability if r.frequency is None else r.frequency
                found = theirs.get((None, f"{r.initiator}-{r.name}"), theirs.get((None, r.name)))
            assert found is not None, r.name
            assert math.isclose(found, ours, rel_tol=1e-5, abs_tol=1e-12), r.name
