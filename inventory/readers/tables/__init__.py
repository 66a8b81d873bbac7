"""The one table reader behind every input: delimited text, workbooks, Parquet and DataFrames."""

from inventory.readers.tables.decoding import read_text
from inventory.readers.tables.frames import Frame, TableSource, table_source
from inventory.readers.tables.headers import column_key
from inventory.readers.tables.numbers import Numbers
from inventory.readers.tables.reader import TABLE_SUFFIXES, read_table
from inventory.readers.tables.table import Table
from inventory.readers.tables.workbooks import sheet_names

__all__ = [
    "TABLE_SUFFIXES",
    "Frame",
    "Numbers",
    "Table",
    "TableSource",
    "column_key",
    "read_table",
    "read_text",
    "sheet_names",
    "table_source",
]
