"""ftx beside SCRAM, as whole processes: `python -m benchmarks --help`."""
