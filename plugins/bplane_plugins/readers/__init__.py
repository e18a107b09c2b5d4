"""The built-in readers of conjunctions and encounters."""
