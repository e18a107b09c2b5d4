"""Many conjunctions at once: fleets, workers, and result files."""
