"""Ways to run the simulator: the command line, examples and benchmarks."""
