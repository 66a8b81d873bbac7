"""Plain typed values with no I/O: regions, factors, recipes, measures and results."""
