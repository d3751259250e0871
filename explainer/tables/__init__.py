"""Bytes to table to matrix, with a record of each decision."""
