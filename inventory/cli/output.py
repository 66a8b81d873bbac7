"""Tables on standard output: aligned for people, or CSV and JSON for programs."""

import json
import math
import re
import shlex
import sys
from collections.abc import Callable, Iterable
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

from inventory import digits
from inventory.cli import progress_bar
from inventory.cli.options import Format
from inventory.notices import collect_notices, pass_on

if TYPE_CHECKING:
    import pandas as pd

    from inventory.api.outputs.tables import ResultTable

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_SHARES = ("coverage", "variance_share")


def say(text: str = "", *, err: bool = False) -> None:
    """Print users' text without the codes that a terminal would obey."""
    progress_bar.hide()
    print(_CONTROL.sub(" ", text), file=sys.stderr if err else sys.stdout)


def quoted(word: str) -> str:
    """A word as it must be typed in a command. cmd.exe knows only double quotes."""
    if sys.platform != "win32":
        return shlex.quote(word)
    return word if re.fullmatch(r"[\w@.:/\\-]+", word) else '"{}"'.format(word.replace('"', '""'))


def print_frame(frame: "pd.DataFrame", output_format: Format, caption: str = "") -> None:
    progress_bar.hide()
    if output_format is Format.csv:
        print_csv([_with_text_cells(frame)])
    elif output_format is Format.html:
        from inventory.api.outputs.tables import as_html

        sys.stdout.write(as_html(frame, caption))
    elif output_format is Format.json:
        cells = zip(*(_cells(column) for _, column in frame.items()), strict=True)
        rows = [dict(zip(frame.columns, row, strict=True)) for row in cells]
        print(_json(rows, indent=2))
    else:
        say(aligned(_with_text_cells(frame)))


def print_result(table: "ResultTable", output_format: Format, columns: str | None) -> None:
    """With a group across the columns, no heading names the quantity, so the caption does."""
    if columns and output_format is Format.table:
        say(f"{table.caption}\n")
    print_frame(table.frame, output_format, table.caption)


def saved(make: "Callable[[], ResultTable]", out: Path | None) -> "ResultTable":
    """The table, after saving it with its notices."""
    from inventory.api.outputs.tables import check_table_path, save_table

    check_table_path(out)
    with collect_notices() as notices:
        table = make()
    pass_on(*notices)
    if out:
        save_table(table, out, notices)
        say(f"Wrote {out}.", err=True)
    return table


def _json(value: Any, indent: int | None = None) -> str:
    """A terminal that lacks a letter gets it as JSON's own escape."""
    is_unicode = (sys.stdout.encoding or "utf").lower().startswith("utf")
    return json.dumps(_as_json(value), indent=indent, ensure_ascii=not is_unicode, allow_nan=False)


def _as_json(value: Any) -> Any:
    """The value in JSON's types. It has no number for infinity, and null would mean unknown."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return None if math.isnan(value) else json.dumps(value) if math.isinf(value) else value
    if isinstance(value, dict):
        return {str(_as_json(key)): _as_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_json(item) for item in value]
    if isinstance(value, bytes | bytearray):
        return value.hex()
    if isinstance(value, Decimal):
        return float(value)
    if hasattr(value, "dtype") and value.dtype.kind in "mM":  # numpy would list these as counts of ticks
        import pandas as pd

        return _as_json(_cells(pd.Series(value.ravel())))
    return _as_json(value.tolist()) if hasattr(value, "tolist") else str(value)


def _cells(column: "pd.Series[Any]") -> list[Any]:
    """None for a missing value, and a column of days without their time of midnight."""
    values = column.astype(object).where(column.notna(), None).tolist()
    if column.dtype.kind != "M":
        return values
    texts = [None if value is None else str(value) for value in values]
    are_days = all(text.endswith(" 00:00:00") for text in texts if text)
    return [text and text.removesuffix(" 00:00:00") for text in texts] if are_days else texts


def _with_text_cells(frame: "pd.DataFrame") -> "pd.DataFrame":
    """Dates, lists and the other values that a query can give, as text. A list is written as in JSON."""
    import pandas as pd

    def text(value: Any) -> str | None:
        plain = _as_json(value)
        return plain if plain is None or isinstance(plain, str) else _json(plain)

    odd = {
        name: pd.Series(map(text, _cells(column)), column.index, object)
        for name, column in frame.items()
        if column.dtype.kind in "mM"
        or (
            column.dtype == object
            and not all(isinstance(cell, str | int | float) for cell in column.dropna())
        )
    }
    frame = frame.copy(deep=False)
    for name, column in odd.items():
        frame[name] = column
    return frame


def print_csv(frames: Iterable["pd.DataFrame"]) -> None:
    from inventory.api.outputs.tables import as_csv

    for piece in as_csv(frames):
        progress_bar.hide()
        sys.stdout.write(piece)


def aligned(frame: "pd.DataFrame") -> str:
    """Each region's name follows its code. Numbers are set to the right."""
    from inventory.api.outputs.tables import with_pollutant_names, without_repeated_names

    frame = with_pollutant_names(frame)
    frame = without_repeated_names(frame)
    named = {f"{name}_name": name for name in frame.columns if f"{name}_name" in frame.columns}
    order = sorted(
        frame.columns, key=lambda name: (list(frame.columns).index(named.get(name) or name), name in named)
    )
    columns = []
    for name in order:
        values = _cells(frame[name])
        texts = ["name" if name in named else name, *(_cell(name, value) for value in values)]
        width = max(map(len, texts))
        justify = str.rjust if frame[name].dtype.kind in "fiu" else str.ljust
        columns.append([justify(text, width) for text in (texts[0], "-" * width, *texts[1:])])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def number(value: float) -> str:
    """Five significant figures, or more where the whole part needs them."""
    return digits.number(value, 5, trimmed=True, plain=True)


def _cell(column: str, value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.1%}" if column in _SHARES else number(value)
    return str(value).replace("\n", " ")
