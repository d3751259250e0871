"""The paper's two hard instances."""
