"""Studies of the ASCCA model."""
