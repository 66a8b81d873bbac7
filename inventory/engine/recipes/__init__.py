"""Turns a recipe and its datasets into a calculation: its regions, inputs, measures and sources."""
