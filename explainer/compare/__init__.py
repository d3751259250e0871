"""The tree in use against other methods, budgets, draws and values of k."""
