"""The figures and tables of a registry's fit."""
