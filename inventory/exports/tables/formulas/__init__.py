"""A workbook that calculates: the run's inputs and factors as plain cells, and its results as formulas."""
