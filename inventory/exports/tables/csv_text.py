"""Tables as CSV text, quickly, and with users' text safe to open in a spreadsheet."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

_FORMULA_START = r"^(\s*[=+\-@]|[\t\r])"
_NUMBER = r"^[-+]?\d+\.?\d*$"
_ROWS_AT_ONCE = 50_000  # few enough to stay in the processor's cache


def spreadsheet_safe(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running the text as a formula."""
    return f"'{text}" if re.match(_FORMULA_START, text) and not re.match(_NUMBER, text) else text


def csv_bytes(frames: Iterable[pd.DataFrame]) -> Iterator[memoryview]:
    """A header and then every frame's rows, in UTF-8. A missing value is blank."""
    frames = iter(frames)
    first = next(frames)
    yield memoryview(",".join(_fields(pa.array(map(str, first.columns))).to_pylist()).encode() + b"\n")
    for frame in chain([first], frames):
        columns = [_encoded(column) for _, column in frame.items()]
        for start in range(0, len(frame), _ROWS_AT_ONCE):
            *fields, last = (_texts(column.slice(start, _ROWS_AT_ONCE)) for column in columns)
            ended = pc.binary_join_element_wise(last, "\n", "", null_handling="replace")
            lines = pc.binary_join_element_wise(*fields, ended, ",", null_handling="replace")
            _, offsets, text = lines.buffers()
            yield memoryview(text)[: np.frombuffer(offsets, np.int32)[len(lines)]]


def _encoded(column: "pd.Series[Any]") -> pa.Array:
    """Floats as they are, and all else as positions among its distinct fields."""
    if column.dtype.kind == "f":
        return pa.array(column.to_numpy(np.float64, na_value=np.nan), from_pandas=True)
    values = column.array if isinstance(column.dtype, pd.CategoricalDtype) else pd.Categorical(column)
    assert isinstance(values, pd.Categorical)
    texts = pa.array(values.categories.astype("str"), pa.string())
    texts = texts.combine_chunks() if isinstance(texts, pa.ChunkedArray) else texts
    return pa.DictionaryArray.from_arrays(
        pa.array(values.codes, mask=values.codes < 0), _fields(texts), safe=False
    )


def _texts(column: pa.Array) -> pa.Array:
    if isinstance(column, pa.DictionaryArray):
        return column.dictionary_decode()
    texts = column.cast(pa.string())
    # A whole number keeps its point, so that readers which guess types see a column of floats.
    whole = pc.ascii_is_decimal(pc.ascii_ltrim(texts, "-"))
    return (
        pc.if_else(whole, pc.binary_join_element_wise(texts, ".0", ""), texts) if whole.true_count else texts
    )


def _fields(texts: pa.Array) -> pa.Array:
    if not pc.match_substring_regex(texts, rf'{_FORMULA_START}|[",\r\n]').true_count:
        return texts
    return pa.array(map(_field, texts.to_pylist()), pa.string())


def _field(text: str) -> str:
    safe = spreadsheet_safe(text)
    return '"' + safe.replace('"', '""') + '"' if re.search(r'[",\r\n]', safe) else safe
