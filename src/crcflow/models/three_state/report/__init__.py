"""The three-state model's figures and its part of the report."""
