"""The table in which every check reports."""

from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
import pandas as pd

ERROR, WARNING = "error", "warning"
_COLUMNS = {
    **dict.fromkeys(("severity", "check", "region", "region_name", "scc", "source", "material"), "str"),
    **{"pollutant": "str", "value": "float64", "limit": "float64", "unit": "str", "message": "str"},
}
# All the pollutants that a finding concerns, for filtering. The `pollutant` column names at most one.
_INVOLVES = "involves"


def findings(
    severity: str, check: str, messages: Iterable[str], *, involves: Collection[str] = (), **columns: Any
) -> pd.DataFrame:
    """One row per message. Each other column is one value for all, or a value per row."""
    texts = list(messages)
    given = {name: values if np.isscalar(values) else list(values) for name, values in columns.items()}
    blank = {name: "" if kind == "str" else np.nan for name, kind in _COLUMNS.items()}
    cells = {**blank, **given, "severity": severity, "check": check, "message": texts}
    frame = pd.DataFrame(cells, index=range(len(texts))).astype(_COLUMNS)
    return frame.assign(**{_INVOLVES: pd.Series([frozenset(involves)] * len(texts), dtype=object)})


def only(values: Iterable[str]) -> str:
    """The value that all share, or blank if they differ."""
    distinct = set(values)
    return distinct.pop() if len(distinct) == 1 else ""


def gathered(tables: Iterable[pd.DataFrame], pollutants: Collection[str] = ()) -> pd.DataFrame:
    """All findings, errors first. With `pollutants`, those that concern only others are left out."""
    frame = pd.concat([findings("", "", []), *tables], ignore_index=True)
    if pollutants:
        wanted = set(pollutants)
        concerns = (involved | {code} - {""} for code, involved in frame[["pollutant", _INVOLVES]].to_numpy())
        frame = frame[np.array([not codes or bool(codes & wanted) for codes in concerns], bool)]
    return frame.drop(columns=_INVOLVES).sort_values("severity", kind="stable", ignore_index=True)
