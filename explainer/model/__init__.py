"""The fitted record: its predictions and its JSON file."""
