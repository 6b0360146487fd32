"""The reference methods for prime implicants, by name."""

from collections.abc import Callable

from ftx.core.limits import Limits
from ftx.exact.reference import labelled, meta_products, ternary
from ftx.logic.circuit import Circuit

METHODS: dict[str, Callable[[Circuit, int, Limits], list[tuple[int, ...]]]] = {
    "tdd": ternary.prime_implicants,
    "meta-products": meta_products.prime_implicants,
    "labelled": labelled.prime_implicants,
}
"""Each lists the prime implicants of a root literal, as sorted tuples of variable literals.

False has none, and true has the empty one. What is too large raises `LimitError` (`node-budget`).
"""
