"""Which rows and columns are data, and which are titles, headers, totals or footnotes."""
