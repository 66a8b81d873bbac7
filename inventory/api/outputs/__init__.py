"""What is made from a run: exports, reports, checks and tables."""
