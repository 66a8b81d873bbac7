"""What the fronts need to hand a table over."""

import numpy as np
import pandas as pd

from inventory.model.runs import Calculation
from inventory.readers.catalogue import pollutant_catalogue


def with_pollutant_names(frame: pd.DataFrame) -> pd.DataFrame:
    """For people to read: each CAS number with its name."""
    if "pollutant" not in frame or "pollutant_name" in frame or "printed_name" in frame:
        return frame
    return frame.assign(pollutant=frame["pollutant"].map(pollutant_catalogue().label, na_action="ignore"))


def as_csv(frame: pd.DataFrame) -> str:
    from inventory.exports.tables.csv_text import csv_bytes

    return b"".join(csv_bytes([frame])).decode()


def plain(table: pd.DataFrame) -> pd.DataFrame:
    """Categories as ordinary text, which sorts, joins and groups as users expect."""
    columns = {name: column.array for name, column in table.items()}
    for name, values in columns.items():
        if isinstance(values, pd.Categorical):
            columns[name] = values.categories.array.take(values.codes, allow_fill=True)
    return pd.DataFrame(columns, copy=False)


def region_table(calculation: Calculation) -> pd.DataFrame:
    geography, scope = calculation.geography, calculation.scope
    parents = np.append(geography.codes, "")[geography.parents]
    columns = {
        "region": geography.codes,
        "name": geography.names,
        "parent": parents,
        "level": geography.levels,
    }
    return pd.DataFrame({name: column[scope] for name, column in columns.items()})
