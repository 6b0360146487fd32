"""Conventions and post-processing rules, in terms of the circuit."""
