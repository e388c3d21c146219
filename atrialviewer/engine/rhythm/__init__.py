"""The evidence for a rhythm, and the decision on it."""
