"""What the fronts need to hand a table over."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from inventory.api.arguments import Names, groups, names
from inventory.engine.results.totals import emission_blocks
from inventory.model.runs import Calculation, Result
from inventory.readers.catalogue import pollutant_catalogue


def with_pollutant_names(frame: pd.DataFrame) -> pd.DataFrame:
    """For people to read: each CAS number with its name."""
    if "pollutant" not in frame or "pollutant_name" in frame or "printed_name" in frame:
        return frame
    if frame["pollutant"].dtype.kind != "O":  # a query may give that name to a count
        return frame
    return frame.assign(pollutant=frame["pollutant"].map(pollutant_catalogue().label, na_action="ignore"))


def as_csv(frames: Iterable[pd.DataFrame]) -> Iterator[str]:
    """The text in pieces, each of whole lines."""
    from inventory.exports.tables.csv_text import csv_bytes

    return (str(piece, "utf-8") for piece in csv_bytes(frames))


def emissions_in_blocks(
    result: Result, by: Names, regions: Names, pollutants: Names, **options: Any
) -> Iterator[pd.DataFrame]:
    """The rows of `Run.emissions` a block at a time, for a table that may not fit in memory."""
    return emission_blocks(
        result, by=groups(by), regions=names(regions), pollutants=names(pollutants), **options
    )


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
