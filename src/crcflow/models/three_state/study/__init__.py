"""A study of the three-state model: its file, and the visits that it is fitted to."""
