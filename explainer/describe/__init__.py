"""What a tree means, as plain data: rules, profiles, stability."""
