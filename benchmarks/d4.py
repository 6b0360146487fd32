"""The second peer: the model counter d4, on the weighted CNF that ftx writes of a tree."""

import sys
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path

from benchmarks import d4_count, values
from benchmarks.bench import Bench
from benchmarks.process import Run
from benchmarks.report import seconds

_TIMEOUT = 20.0


def value(run: Run) -> float | None:
    """The probability that a run printed."""
    _, mark, rest = run.out.rpartition(d4_count.MARK)
    return float(rest.split()[0]) if mark and not run.status else None


def beside(bench: Bench, ours: Mapping[Path, Run], timeout: float = _TIMEOUT) -> str:
    """A paragraph on d4's times for these trees, without their conversion. Values must agree."""
    if find_spec(d4_count.MODULE) is None:
        return "d4 is skipped, since the package d4solver is not installed."
    solved, unsolved, faster = {}, [], []
    for path, run in ours.items():
        cnf = bench.scratch / f"{path.stem}.cnf"
        if bench.ftx("convert", path, "-o", str(cnf)).status:
            continue
        peer = bench.once(sys.executable, (d4_count.__file__, str(cnf)), bench.timeout or timeout)
        if (found := value(peer)) is None:
            unsolved.append(f"{path.stem} ({seconds(peer) if peer.stopped else 'failed'})")
            continue
        bench.expect(path, run, {"": found}, values.SIX_DIGITS, source="d4")
        solved[path] = peer
        if peer.seconds < run.seconds:
            faster.append(run.seconds - peer.seconds)
    theirs, own = (sum(runs[path].seconds for path in solved) for runs in (solved, ours))
    said = [f"d4, given ftx's CNF, solves {len(solved)} of {len(ours)}"]
    said[0] += f", in {theirs:.2f} s against ftx's {own:.2f} s." if solved else "."
    said += [f"It is faster on {len(faster)}, by at most {max(faster):.2f} s."] if faster else []
    said += [f"It does not finish {', '.join(unsolved)}."] * bool(unsolved)
    return " ".join(said)
