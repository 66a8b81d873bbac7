"""Tables as CSV text, quickly, and with users' text safe to open in a spreadsheet.

pyarrow's own writer is no faster. It would also quote every text, and write 5.0 as 5.
"""

import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from inventory.model.arrays import Floats

_FORMULA_START = r"^(\s*[=+\-@]|[\t\r])"
_NUMBER = r"^[-+]?\d+\.?\d*$"
_ROWS_AT_ONCE = 50_000  # few enough to stay in the processor's cache
_THREADS = 2
_MOST_PENDING = 6


class _Labels(NamedTuple):
    positions: NDArray[Any]  # each row's, among the texts
    texts: pa.Array


_Part: TypeAlias = str | _Labels | Floats  # text that is the same in every row, or a column


def spreadsheet_safe(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running the text as a formula."""
    return f"'{text}" if re.match(_FORMULA_START, text) and not re.match(_NUMBER, text) else text


def csv_bytes(frames: Iterable[pd.DataFrame]) -> Iterator[memoryview]:
    """A header and then every frame's rows, in UTF-8. A missing value is blank."""
    frames = iter(frames)
    first = next(frames)
    yield memoryview(",".join(_fields(pa.array(map(str, first.columns))).to_pylist()).encode() + b"\n")
    # Arrow releases the interpreter's lock, so threads can format rows while the next frame is calculated.
    pending: deque[Future[memoryview]] = deque()
    with ThreadPoolExecutor(_THREADS) as pool:
        for frame in chain([first], frames):
            parts = _parts_of_lines(frame)
            for start in range(0, len(frame), _ROWS_AT_ONCE):
                pending.append(pool.submit(_lines, parts, range(len(frame))[start : start + _ROWS_AT_ONCE]))
                if len(pending) > _MOST_PENDING:
                    yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def _parts_of_lines(frame: pd.DataFrame) -> list[_Part]:
    """What is joined to make each line. Commas and constant columns are added to the labels before them."""
    parts: list[_Part] = []
    for position, (_, column) in enumerate(frame.items(), 1):
        for part in (_encoded(column), "," if position < frame.shape[1] else "\n"):
            last = parts[-1] if parts else None
            if isinstance(part, str) and isinstance(last, str):
                parts[-1] = last + part
            elif isinstance(part, str) and isinstance(last, _Labels):
                parts[-1] = last._replace(texts=pc.binary_join_element_wise(last.texts, part, ""))
            else:
                parts.append(part)
    return parts


def _encoded(column: "pd.Series[Any]") -> _Part:
    """Floats as they are, and all else as positions among its distinct fields."""
    if column.dtype.kind == "f":
        return column.to_numpy(np.float64, na_value=np.nan)
    values = column.array if isinstance(column.dtype, pd.CategoricalDtype) else pd.Categorical(column)
    assert isinstance(values, pd.Categorical)
    texts = pa.array(values.categories.astype("str"), pa.string())
    texts = _fields(texts.combine_chunks() if isinstance(texts, pa.ChunkedArray) else texts)
    if (missing := values.codes < 0).any():
        return _Labels(
            np.where(missing, len(texts), values.codes.astype(np.int64)),
            pa.concat_arrays([texts, pa.array([""])]),
        )
    return str(texts[0].as_py()) if len(texts) == 1 else _Labels(values.codes, texts)


def _lines(parts: Sequence[_Part], rows: range) -> memoryview:
    """Arrow keeps texts end to end, so the fields taken in order are the lines."""
    fields: list[pa.Array] = []
    order = np.empty((len(rows), len(parts)), np.int64)
    for column, part in enumerate(parts):
        order[:, column] = sum(map(len, fields))
        if isinstance(part, str):
            fields.append(pa.array([part]))
        elif isinstance(part, _Labels):
            order[:, column] += part.positions[rows.start : rows.stop]
            fields.append(part.texts)
        else:
            order[:, column] += np.arange(len(rows))
            fields.append(_numbers(part[rows.start : rows.stop]))
    _, offsets, text = pa.concat_arrays(fields).take(order.ravel()).buffers()
    return memoryview(text)[: np.frombuffer(offsets, np.int32)[order.size]]


def _numbers(values: Floats) -> pa.Array:
    texts = pa.array(values, from_pandas=True).cast(pa.string())
    if not (values == np.floor(values)).any():
        return texts
    # A whole number keeps its point, so that readers which guess types see a column of floats.
    whole = pc.ascii_is_decimal(pc.ascii_ltrim(texts, "-"))
    return pc.if_else(whole, pc.binary_join_element_wise(texts, ".0", ""), texts)


def _fields(texts: pa.Array) -> pa.Array:
    if not pc.match_substring_regex(texts, rf'{_FORMULA_START}|[",\r\n]').true_count:
        return texts
    return pa.array(map(_field, texts.to_pylist()), pa.string())


def _field(text: str) -> str:
    safe = spreadsheet_safe(text)
    return '"' + safe.replace('"', '""') + '"' if re.search(r'[",\r\n]', safe) else safe
