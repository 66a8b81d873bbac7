"""The calculation: formula, measures, emissions, uncertainty, explanation and checks."""
