"""Bytes to table, with a record of each decision."""
