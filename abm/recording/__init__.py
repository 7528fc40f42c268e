"""The DataCollector, what it can record, and what it has collected."""
