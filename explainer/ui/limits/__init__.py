"""The Limits page's tabs."""
