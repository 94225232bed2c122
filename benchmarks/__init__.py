"""Speed and memory, side by side with stock PyClaw: ``python -m benchmarks``."""
