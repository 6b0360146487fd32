"""Decision diagrams over flat arrays, in Cython's pure-Python mode.

The build compiles these modules. Without a C compiler the same source runs interpreted. They hold
mechanisms only: orders, budgets and what to compute are decided above.
"""
