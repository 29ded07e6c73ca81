"""Measures the product against yardsticks on the same machine: `python -m benchmarks`."""
