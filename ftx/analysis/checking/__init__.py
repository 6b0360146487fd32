"""The parts of a check: verdict, advice, sweep and cross-checks."""
