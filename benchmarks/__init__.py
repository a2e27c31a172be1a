"""Whole commands, timed against a baseline and a floor in one run: `python -m benchmarks`."""
