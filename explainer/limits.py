"""The sizes past which input is refused."""

MAX_CLUSTERS = 1_024
MAX_CATEGORIES = 200
