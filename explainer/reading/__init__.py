"""Bytes to table, with a record of each decision.

Start at `reader.py`. A file goes through these steps:

1. `formats/sources.py` finds the bytes and detects the format, and `first_pass.py` opens the
   `BatchReader` for that format (the interface is in `batches.py`).
2. The reader, in `formats/`, yields batches of cells. For text and workbooks it uses `structure/`
   to find the header and to drop subtotals and other rows that are not data.
3. `scan.py` passes the batches on. It keeps a random sample of the rows and removes the footer.
   `plain_numbers.py` converts plain numbers on the way, to save memory.
4. `plan.py` decides each column's name, kind and decimal mark from the sample, using `columns/`.
5. `assembly.py` applies the plan to all the cells and builds the `Table` (`table.py`).

`streaming.py` runs the same steps on files too large for memory. `cells.py` and `phrases.py` hold
helpers for columns of cells and for messages.
"""
