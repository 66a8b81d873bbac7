"""Spreads emissions over a grid, and writes them."""
