"""Published worked examples, as equations."""

from tests.support import tree

TENTHS = {name: (i + 1) / 10 for i, name in enumerate("abcdefghi")}


def _data(names, *values):
    return dict(zip(names, values, strict=True))


REAY_E_Q = _data(
    "abcdefghijkl",
    0.008,
    0.005,
    0.008,
    0.006,
    0.007,
    0.01,
    0.003,
    0.002,
    0.004,
    0.009,
    0.005,
    0.015,
)
REAY_E = "Top = M1 & (M2 | b) | a & M2; M1 = c & (d | e); M2 = l & (g | k | j) | f & i & h"
"""Reay 2002, section 7.7."""

REAY_F_Q = _data(
    "abcdefghijkmnpqrs",
    *(0.003, 0.0045, 0.008, 0.01, 0.0035, 0.0025, 0.015, 0.012, 0.009, 0.004, 0.007, 0.015),
    *(0.005, 0.008, 0.0065, 0.012, 0.006),
)
REAY_F = """
    Top = G2 & G3 & G4 & ((j | p | q) & k | n); G2 = G6 | G7 | a; G3 = G9 | g & h | b
    G4 = c | d; G6 = G12 & e; G7 = a & f; G9 = d & i; G12 = G15 | m; G15 = (r | s) & e
"""
"""Reay 2002, sections 8.2 to 8.4."""


def banov():
    """Banov 2020, section 2.3.2."""
    p = {f"E{i}": 1e-4 for i in range(1, 11)} | {"E2": 1e-2, "E8": 1e-2}
    p |= dict.fromkeys(("E5", "E7", "E9", "E10"), 1e-3)
    return tree("Top = E1 | (E2 | E3 | E4 | E5) & (E6 | E7 | E8 | E9 & E10)", p)
