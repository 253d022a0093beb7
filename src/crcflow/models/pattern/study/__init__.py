"""A PATTERN study's population and registry."""
