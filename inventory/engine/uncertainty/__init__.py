"""Uncertainty: 95% intervals by Monte Carlo."""
