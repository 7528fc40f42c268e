"""Experiments by the name of a model: running, comparing, sweeping and replicating."""
