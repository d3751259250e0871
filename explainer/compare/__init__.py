"""Compare the current tree with other methods, budgets, draws and values of k."""
