"""Quality checks. Each returns the rows that fail it, as a table of findings."""
