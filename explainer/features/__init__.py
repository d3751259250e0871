"""Table to matrix: encoding and scaling."""
