"""The smallest choices of flags with which every stored set fits.

The smallest choices that meet the conditions known so far are tried on all sets, and a set that
does not fit adds its condition. No choice is passed over, so one that is found alone is unique.
"""

from math import comb

from ftx.analysis.loading.inference.fit import Fit, Guess
from ftx.logic.circuit import FALSE, TRUE, Circuit

_MOST_CHOICES = 2_000_000
_MOST_TRIALS = 500


def smallest(fit: Fit) -> list[list[Guess]]:
    """Every smallest choice that fits. Nothing if none does, or if there are too many to try."""
    condition, size, trials = TRUE, 0, 0
    while condition != FALSE:
        free = [node for node in fit.circuit.cone([condition]) if node in fit.guesses]
        if size > len(free) or comb(len(free), size) > _MOST_CHOICES:
            break
        columns = _columns(len(free), size)
        left = _meeting(fit.circuit, condition, dict(zip(free, columns, strict=True)), size)
        found = []
        while left:
            if (trials := trials + 1) > _MOST_TRIALS:
                return []
            bit = left.bit_length() - 1
            left ^= 1 << bit
            chosen = [node for node, word in zip(free, columns, strict=True) if word >> bit & 1]
            if (objection := fit.objection(chosen)) is not None:
                condition = fit.circuit.conjoin([condition, objection])
                break
            found.append([fit.guesses[node] for node in chosen])
        else:
            if found:
                return found
            size += 1
    return []


def _meeting(circuit: Circuit, condition: int, values: dict[int, int], size: int) -> int:
    ones = (1 << comb(len(values), size)) - 1
    circuit.simulate(circuit.cone([condition]), values, ones)
    return values[condition >> 1] ^ (ones if condition & 1 else 0)


def _columns(count: int, size: int) -> list[int]:
    """With a bit for each way to choose `size` of `count` things, the bits that choose each."""
    table: list[list[int]] = [[] for _ in range(size + 1)]
    for n in range(count):
        for k in range(size, max(0, size - count + n), -1):
            without, with_it = comb(n, k), comb(n, k - 1)
            older = zip(table[k], table[k - 1], strict=True)
            table[k] = [*(a | b << without for a, b in older), (1 << with_it) - 1 << without]
        table[0].append(0)
    return table[size]
