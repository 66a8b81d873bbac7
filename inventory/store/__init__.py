"""The relational store, and the only code that knows SQLAlchemy."""

from inventory.store.runs import RunRecord
from inventory.store.store import Store

__all__ = ["RunRecord", "Store"]
