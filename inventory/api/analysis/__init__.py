"""Questions about several runs: comparisons, trends, the causes of a change and its climate effect."""
