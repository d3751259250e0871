"""Table to matrix: encoding and scaling.

`matrix.prepare` chooses the rows and columns and fits a `Preparation` (`preparation.py`), using
`scaling.py`. The model keeps the `Preparation` and applies it to new rows.
"""
