"""Control measures: bans, collections and switches, and what each applies to."""
