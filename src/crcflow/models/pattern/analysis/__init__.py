"""PATTERN's transitions, estimated from a registry and validated."""
