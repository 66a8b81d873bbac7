"""The tables as they are today. `migrations/` builds them, and defines the views."""

from inventory.store.schema import datasets, lookups, measures, runs
from inventory.store.schema.columns import metadata

__all__ = ["datasets", "lookups", "measures", "metadata", "runs"]
