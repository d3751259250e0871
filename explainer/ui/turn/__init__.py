"""The Build page's mode in which the learner makes the cuts."""
