"""Writes FF10 files for SMOKE, and CERS files for EPA's Emissions Inventory System."""
