"""Your turn: the learner cuts two columns by hand, and the methods answer on the same rows."""
