"""What the fronts need to hand a table over."""

from inventory.exports.tabular import safe_for_csv

__all__ = ["safe_for_csv"]
