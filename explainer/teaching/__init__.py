"""What the Build, Lesson and Limits pages compute."""
