"""Emissions inventories for open burning."""
