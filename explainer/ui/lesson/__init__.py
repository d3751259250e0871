"""The Lesson page's controls and layout."""
