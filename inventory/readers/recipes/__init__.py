"""Reads recipes, and merges in those that they extend."""
