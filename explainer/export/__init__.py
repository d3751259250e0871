"""The writers of the exported files. formats.py lists them."""
