"""Patient records, read a column at a time and checked person by person."""
