"""A function for each rule, of the same name: from a case and the wildcards to a task."""
