"""Editing the tree, on the Segments page."""
