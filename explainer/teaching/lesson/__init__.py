"""The guided lesson: its text, and the computations behind each picture."""
