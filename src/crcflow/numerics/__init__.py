"""Arrays, distributions, random streams and compilation."""
