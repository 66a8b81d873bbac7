"""What a chart of an analysis shows, and the words that name it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from inventory.engine.factors.warming import CO2E
from inventory.errors import InputError, listing
from inventory.model.runs import Calculation
from inventory.notices import collect_notices

_MOST_PANELS = 6


def charted_pollutants(table: pd.DataFrame, calculation: Calculation, named: Sequence[str]) -> dict[str, str]:
    """The label of each pollutant to draw: those named, or else CO2e if it was asked for, or the first."""
    codes = list(dict.fromkeys(table["pollutant"]))
    if not codes:
        raise InputError("there is nothing to draw, as the runs have no figures for these regions")
    if not named:
        codes = [CO2E if CO2E in codes else codes[0]]
    if len(codes) > _MOST_PANELS:
        raise InputError(f"a chart has room for {_MOST_PANELS} pollutants, and not {len(codes)}")
    return {code: calculation.catalogue.label(code) for code in codes}


def place_and_time(calculation: Calculation, regions: Sequence[str], years: Sequence[int]) -> str:
    """`North Carolina, 2020 to 2023`. A place that the run's title names is not repeated."""
    when = str(years[0]) if years[0] == years[-1] else f"{years[0]} to {years[-1]}"
    place = _place_of(calculation, regions)
    return when if place in calculation.title else f"{place}, {when}"


def _place_of(calculation: Calculation, regions: Sequence[str]) -> str:
    """`North Carolina`: the names of the regions asked for, or of those that the run covers."""
    geography = calculation.geography
    with collect_notices():  # the table's own notices say how the names were read
        held = calculation.held_regions(regions)
        found = [index for name in held for index in geography.find(name, calculation.scope)]
    if regions:
        return listing([*geography.names[found], *(name for name in regions if name not in held)], 4)
    optional = geography.with_descendants(np.flatnonzero(geography.optional))
    whole = calculation.scope & ~geography.with_ancestors(geography.is_leaf & ~calculation.scope & ~optional)
    return listing(geography.names[whole & ~np.append(whole, False)[geography.parents]], 4)
