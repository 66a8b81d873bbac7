"""Tables on standard output: aligned for people, or CSV and JSON for programs."""

import json
import math
import re
import shlex
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from inventory.cli import progress_bar
from inventory.cli.options import Format

if TYPE_CHECKING:
    import pandas as pd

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


def print_frame(frame: "pd.DataFrame", output_format: Format) -> None:
    progress_bar.hide()
    if output_format is Format.csv:
        print_csv([frame])
    elif output_format is Format.json:
        rows = frame.astype(object).where(frame.notna(), None).to_dict("records")
        print(json.dumps(rows, indent=2, ensure_ascii=False))
    else:
        say(aligned(frame))


def print_csv(frames: Iterable["pd.DataFrame"]) -> None:
    from inventory.api.outputs.tables import as_csv

    for piece in as_csv(frames):
        progress_bar.hide()
        sys.stdout.write(piece)


def aligned(frame: "pd.DataFrame") -> str:
    """Each region's name follows its code. Numbers are set to the right."""
    from inventory.api.outputs.tables import with_pollutant_names

    frame = with_pollutant_names(frame)
    named = {f"{name}_name": name for name in frame.columns if f"{name}_name" in frame.columns}
    order = sorted(
        frame.columns, key=lambda name: (list(frame.columns).index(named.get(name) or name), name in named)
    )
    columns = []
    for name in order:
        values = frame[name].astype(object).where(frame[name].notna(), None).tolist()
        texts = ["name" if name in named else name, *(_cell(name, value) for value in values)]
        width = max(map(len, texts))
        justify = str.rjust if frame[name].dtype.kind in "fiu" else str.ljust
        columns.append([justify(text, width) for text in (texts[0], "-" * width, *texts[1:])])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def number(value: float) -> str:
    """Five significant figures, or more where the whole part needs them."""
    if value == 0 or not 1e-4 <= abs(value) < 1e15:
        return f"{value:.5g}"
    text = f"{value:,.{max(0, 4 - math.floor(math.log10(abs(value))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def _cell(column: str, value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.1%}" if column in _SHARES else number(value)
    return str(value).replace("\n", " ")
