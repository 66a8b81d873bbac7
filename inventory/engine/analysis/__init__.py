"""Questions about several runs: the causes of a change, trends, and the net climate effect."""
