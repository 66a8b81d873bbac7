"""The scenario explorer: one page and its routes, over a project's database."""
