"""A log of many lines per customer, rolled up to one row per customer.

`roles.py` finds the columns that play key, date, order and amount. `planning.py` chooses the
measures, as a `RollUp` (`recipe.py`) that a model keeps. `rolled_table.py` applies it to a log,
with the arithmetic in `aggregation.py`. A "customer" here is any value of the key.
"""
