"""The codes of a JSInp file, and the attributes that keep them in a model."""

from typing import Any

from ftx.model.formula import Operator

ROOT = "saphiresolveinput"

ID_MASK = (1 << 18) - 1
IS_TREE = 1 << 18
SUCCESS = 1 << 31
"""The parts of a word of a sequence's `logiclist`."""

BUILT_IN = {"<TRUE>": 1.0, "<FALSE>": 0.0, "<PASS>": 1.0}
"""The events that every file lists."""

SEQUENCE_CUTOFF = ("ettruncopt", "NormalProbCutOff", "ettruncval")
TREE_CUTOFF = ("fttruncopt", "GlobalProbCutOff", "fttruncval")
"""The key of the option, the option that means a plain cut-off, and the key of the value."""

UNSTATED_CUTOFF = 1e-12
"""What is written for a model that has no cut-off."""

PLAIN_TRUNCATION: dict[str, Any] = {
    "transrepl": False,
    "transzones": False,
    "translevel": 0,
    "usedual": False,
}
PLAIN_TREE: dict[str, Any] = {"compflag": " ", "gateflag": " ", "bddsuccess": False}
WORKSPACE: dict[str, Any] = {"ph": 1, "mt": 1}
"""Settings that have one value in all published files. What other values do is not known."""

ID = "saphsolve-id"
TREE_ID = "saphsolve-tree-id"
EVENT_ID = "saphsolve-event-id"
PROCESS_FLAG = "saphsolve-process-flag"
VALUE = "saphsolve-value"
OWN_ATTRIBUTES = frozenset((ID, TREE_ID, EVENT_ID, PROCESS_FLAG, VALUE))


def dual(op: Operator, votes: int | None, size: int) -> tuple[Operator, int | None]:
    """The gate that is the negation of this one when each input is negated (De Morgan)."""
    if votes is not None:
        return op, size - votes + 1
    return "or" if op == "and" else "and", None
