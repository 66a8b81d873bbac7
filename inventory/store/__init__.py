"""The relational store, and the only code that knows SQLAlchemy."""
