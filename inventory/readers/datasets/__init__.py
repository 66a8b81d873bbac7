"""Reads the tables that a recipe names: activity, compositions, factors and geographies."""
