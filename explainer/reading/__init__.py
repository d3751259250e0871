"""Bytes to table, with a record of each decision. docs/architecture.md lists the steps."""
