"""Readers of users' files. Every table goes through `sheets.read_sheet`."""
