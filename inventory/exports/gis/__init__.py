"""Writes GIS files with a feature for each region."""
