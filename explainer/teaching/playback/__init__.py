"""A tree that grows cut by cut, as a story for the player: a raw run, or any finished tree."""
