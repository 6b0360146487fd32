"""Prints the weighted count of a CNF file that ftx wrote, by the model counter d4."""

import sys
from importlib import import_module
from pathlib import Path

MODULE = "py_d4"
MARK = "weighted count:"


def count(path: Path) -> str:
    """The count, as d4 writes it."""
    clauses, weights, variables = [], {}, 0
    for words in map(str.split, path.read_text("utf-8").splitlines()):
        if words[:3] == ["c", "p", "weight"]:
            weights[int(words[3])] = words[4]
        elif words[:2] == ["p", "cnf"]:
            variables = int(words[2])
        elif words and words[0] != "c":
            clauses.append([int(word) for word in words[:-1]])
    d4 = import_module(MODULE)
    solver = d4.Solver(clauses, variables)
    solver.setWeights(weights, d4.WeightType.FLOAT)
    return str(solver.count().getResult())


if __name__ == "__main__":
    print(f"\n{MARK}", count(Path(sys.argv[1])))
