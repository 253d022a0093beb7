"""ASCCA's figures and its part of the report."""
