"""Reads the files of the US Census Bureau and EPA."""
