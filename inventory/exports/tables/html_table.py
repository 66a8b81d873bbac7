"""A plain HTML table that keeps its rules and alignment when it is pasted into a word processor."""

import math
from collections.abc import Mapping
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from inventory.engine.results.table import TOTAL
from inventory.model.months import NAMES

_CELL = "border:1px solid #999;padding:2pt 6pt;text-align:{}"
_FEWEST_FIGURES, _MOST_FIGURES = 4, 7  # of the largest number in a column or block


def html_table(frame: pd.DataFrame, caption: str, scc_names: Mapping[str, str]) -> str:
    """With a caption, the columns that only repeat it are left out."""
    stated = [
        n for n in ("pollutant", "unit", "months") if caption and n in frame and frame[n].nunique() == 1
    ]
    columns = list(frame.columns)
    names = {f"{name}_name": name for name in columns if f"{name}_name" in columns}
    order = sorted(columns, key=lambda name: (columns.index(names.get(name) or name), name in names))
    order = [name for name in order if name not in stated]
    texts, is_number = _texts(frame), {name: frame[name].dtype.kind == "f" for name in order}

    def cell(tag: str, name: Any, text: str) -> str:
        return f'<{tag} style="{_CELL.format("right" if is_number[name] else "left")}">{text}</{tag}>'

    def heading(name: str) -> str:
        if name in scc_names:
            return f"{escape(scc_names[name])}<br>{name}"
        words = "name" if name in names else "SCC" if name == "scc" else name.replace("_", " ")
        return escape(words.capitalize() if words.islower() else words)

    lines = [
        f"<thead><tr>{''.join(cell('th', name, heading(str(name))) for name in order)}</tr></thead><tbody>"
    ]
    for row in zip(*(texts[name] for name in order), strict=True):
        cells = (f"<b>{escape(text)}</b>" if TOTAL in row else escape(text) for text in row)
        lines.append(
            f"<tr>{''.join(cell('td', name, text) for name, text in zip(order, cells, strict=True))}</tr>"
        )
    return "\n".join(
        [
            f'<!DOCTYPE html>\n<meta charset="utf-8">\n<title>{escape(caption or "Table")}</title>',
            '<table style="border-collapse:collapse">',
            *(
                [f'<caption style="text-align:left;font-weight:bold">{escape(caption)}</caption>']
                if caption
                else []
            ),
            *lines,
            "</tbody></table>\n",
        ]
    )


def _texts(frame: pd.DataFrame) -> dict[Any, list[str]]:
    """Each column as text. The masses of one pollutant all have the same decimals, so that they line up."""
    masses = [
        n for n in frame.select_dtypes("float") if n not in ("coverage", "change_percent", "variance_share")
    ]
    is_long = "pollutant" in frame
    block = pd.factorize(frame["pollutant"])[0] if is_long else np.zeros(len(frame), np.int64)
    texts = {}
    for name, column in frame.items():
        values = column.astype(object).where(column.notna(), None).tolist()
        if column.dtype.kind != "f":
            texts[name] = [
                NAMES[v - 1] if name == "month" and isinstance(v, int) else "" if v is None else str(v)
                for v in values
            ]
            continue
        alike = frame[masses if is_long and name in masses else [name]].to_numpy()
        decimals = {each: _decimals(alike[block == each]) for each in set(block.tolist())}
        texts[name] = [
            _number(value, decimals[own]) for value, own in zip(values, block.tolist(), strict=True)
        ]
    return texts


def _decimals(values: np.ndarray) -> int:
    """Enough for two figures of the smallest number, as far as the largest allows."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if not sizes.size:
        return 0
    smallest, largest = (math.floor(math.log10(size)) + 1 for size in (sizes.min(), sizes.max()))
    return max(0, _FEWEST_FIGURES - largest, min(2 - smallest, _MOST_FIGURES - largest))


def _number(value: float | None, decimals: int) -> str:
    """Nothing rounds to zero."""
    if value is None:
        return ""
    return f"{value:,.{decimals}f}" if not value or round(value, decimals) else f"{value:.2g}"
