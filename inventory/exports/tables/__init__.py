"""Writes CSV, Parquet and Excel files."""
