"""The published greedy methods, one per module."""
