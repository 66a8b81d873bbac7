"""Reads burn measurements."""
