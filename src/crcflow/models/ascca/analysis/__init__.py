"""What the workflow works out from ASCCA's parameter sets."""
