"""Change a tree by hand: the edits, their prices, and their history."""
