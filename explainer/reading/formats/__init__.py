"""One reader per file format, each of which yields batches of cells."""
