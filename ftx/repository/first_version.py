"""A model as version 1 of the baseline recorded it, when less of a MAR-D project was read."""

import math
from typing import Any

_FORMULA, _TOP = 0.01, 0.05
"""How far a formula may be from SAPHIRE's printed result, and so a top over many of them."""


def as_recorded(old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
    """The sections of `new` that can be held against the entry `old`."""
    first = new["version-1"]
    events, sequences, tops = (dict(first[key]) for key in ("events", "sequences", "tops"))
    if project := first.get("mard"):
        # Value events and the inputs of formulas were events, and are parameters now.
        events = {x: y for x, y in project["parameters"].items() if x in old["events"]} | events
        # A formula gave way to its printed result. Its inputs are still compared in full.
        printed = {x: y for x, y in old["events"].items() if _printed(y, events.get(x))}
        events |= printed
        if printed:
            tops |= {x: y for x, y in old["tops"].items() if _near(y, tops.get(x), _TOP)}
        for key in () if old["sequences"] else project["drawn"]:  # drawings were not read
            sequences.pop(key, None)
            tops.pop(key, None)
    return {"events": events, "gates": new["gates"], "sequences": sequences, "tops": tops}


def _near(old: object, new: object, share: float) -> bool:
    return (
        isinstance(old, float) and isinstance(new, float) and math.isclose(old, new, rel_tol=share)
    )


def _printed(old: Any, new: Any) -> bool:
    """Whether the old value has SAPHIRE's four digits, and the new one is it with more."""
    return _near(old, new, _FORMULA) and float(f"{old:.3e}") == old and float(f"{new:.3e}") != new
