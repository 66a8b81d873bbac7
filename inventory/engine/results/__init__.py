"""Results: totals, and comparisons between runs."""
