"""Questions that take many probabilities to answer: rates, missions and decisions."""
