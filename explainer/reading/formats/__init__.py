"""One reader per file format, and its helpers. Each reader yields batches of cells."""
