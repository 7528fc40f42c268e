"""Time and memory. Run `python -m pensionabm.runs.benchmarks.speed`, or `.members`."""
