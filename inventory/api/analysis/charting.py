"""What a chart of an analysis shows, the words that name it, and the breaks of method that it marks."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from inventory.engine.analysis.breaks import DeclaredBreak
from inventory.engine.factors.warming import CO2E
from inventory.engine.results.view import View
from inventory.errors import InputError, listing
from inventory.model.runs import Calculation
from inventory.readers.catalogue import bundled_rows

_MOST_PANELS = 6


def declared_breaks() -> list[DeclaredBreak]:
    """The breaks of method and the projections that data/method-breaks.csv declares for published tables."""
    return [
        DeclaredBreak(row["dataset"], int(row["year"]), row["kind"] == "projected", row["text"])
        for row in bundled_rows("method-breaks.csv")
    ]


def charted_pollutants(table: pd.DataFrame, view: View) -> dict[str, str]:
    """The label of each pollutant to draw: those named, or else CO2e if it was asked for, or the first."""
    codes = list(dict.fromkeys(table["pollutant"]))
    if not codes:
        raise InputError("there is nothing to draw, as the runs have no figures for these regions")
    if not view.named:
        codes = [CO2E if CO2E in codes else codes[0]]
    if len(codes) > _MOST_PANELS:
        raise InputError(f"a chart has room for {_MOST_PANELS} pollutants, and not {len(codes)}")
    return {code: view.calculation.catalogue.label(code) for code in codes}


def place_and_time(view: View, years: Sequence[int]) -> str:
    """`North Carolina, 2020 to 2023`. A place that the run's title names is not repeated."""
    ends = (view.calculation.reporting_year._replace(start=year) for year in (years[0], years[-1]))
    when = " to ".join(dict.fromkeys(map(str, ends)))
    place = view.place_names() or _place_of(view.calculation)
    return when if place in view.calculation.title else f"{place}, {when}"


def _place_of(calculation: Calculation) -> str:
    """`North Carolina`: the names of the regions that the run covers."""
    geography = calculation.geography
    optional = geography.with_descendants(np.flatnonzero(geography.optional))
    whole = calculation.scope & ~geography.with_ancestors(geography.is_leaf & ~calculation.scope & ~optional)
    return listing(geography.names[whole & ~np.append(whole, False)[geography.parents]], 4)
