"""The tabs of the Segments page."""
