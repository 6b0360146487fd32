"""Exact probability without a BDD, by joining tables and summing out what no other table needs.

This is variable elimination (Dechter 1999) in the form of tensor-network contraction (Dudek,
Dueñas-Osorio and Vardi 2019). Its cost depends on how narrowly the module can be cut, again and
again, and not on any one order of the events. It only adds and multiplies probabilities.
"""
