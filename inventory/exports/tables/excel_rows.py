"""Adds the rows of long tables to a finished Excel file, several times faster than cell by cell.

XlsxWriter writes the file, with each such table's first rows and its last. The rows between are put into the
sheet's XML here, in the same form.
"""

import math
import re
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO, Any
from xml.sax.saxutils import escape

import pandas as pd
from xlsxwriter.utility import xl_col_to_name

# Text that Excel stores as it is: no control character, escape sequence or space at either end.
_PLAIN = re.compile(r"(?!\s|.*_x\w{4}_)[^\x00-\x1f\ud800-\udfff\ufffe\uffff]{0,1000}(?<!\s)")
_ROWS_AT_ONCE = 10_000


def can_insert(frame: pd.DataFrame) -> bool:
    """Whether every cell is a number, plain text or blank."""
    texts = (
        value
        for _, column in frame.items()
        if column.dtype.kind not in "if"
        for value in column.dropna().unique()
    )
    return all(isinstance(text, str) and _PLAIN.fullmatch(text) for text in texts)


def insert_rows(
    book: IO[bytes], path: Path, gaps: Mapping[int, tuple[int, pd.DataFrame]], text_style: int
) -> None:
    """Copy `book` to `path`. `gaps` has, by sheet number, the first missing row's number and the rows."""
    by_member = {f"xl/worksheets/sheet{number}.xml": gap for number, gap in gaps.items()}
    with (
        zipfile.ZipFile(book) as old,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as new,
    ):
        for name in old.namelist():
            content = old.read(name)
            with new.open(name, "w") as member:
                if name in by_member:
                    first, rows = by_member[name]
                    at = content.index(b'<row r="%d"' % (first + len(rows)))
                    member.write(content[:at])
                    member.writelines(_rows_xml(rows, first, text_style))
                    content = content[at:]
                member.write(content)


def _rows_xml(frame: pd.DataFrame, first: int, text_style: int) -> Iterator[bytes]:
    cells = "".join(f'<c r="{xl_col_to_name(at)}{{0}}"{{{at + 1}}}' for at in range(frame.shape[1]))
    template = f'<row r="{{0}}">{cells}</row>'
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        block = frame.iloc[start : start + _ROWS_AT_ONCE]
        columns = [_cell_endings(column, text_style) for _, column in block.items()]
        numbers = range(first + start, first + start + len(block))
        yield "".join(map(template.format, numbers, *columns)).encode()


def _cell_endings(column: "pd.Series[Any]", text_style: int) -> list[str]:
    """Each cell's XML after its address."""
    positions, values = pd.factorize(column)
    if column.dtype.kind in "if":
        endings = [f"><v>{value:.16G}</v></c>" if math.isfinite(value) else "/>" for value in values.tolist()]
    else:
        start = f' s="{text_style}" t="inlineStr"><is><t>'
        endings = [f"{start}{escape(text)}</t></is></c>" if text else "/>" for text in values]
    endings.append("/>")  # for the position -1 of a missing value
    return [endings[position] for position in positions.tolist()]
