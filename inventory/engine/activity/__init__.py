"""Activity data: a recipe's inputs and formulas, with a value and a unit for every region."""
