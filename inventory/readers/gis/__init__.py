"""Reads boundaries and grid descriptions."""
