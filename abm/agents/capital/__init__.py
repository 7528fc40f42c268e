"""Personal capital: one table of pots by scenarios, and the operations on it."""
