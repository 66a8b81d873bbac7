"""The net climate effect of a scenario, on the bundled IPCC constants."""

from collections.abc import Sequence

import pandas as pd

from inventory.api.arguments import Names, groups, names
from inventory.engine.analysis.climate import HORIZON, Climate, net_climate
from inventory.errors import InputError
from inventory.model.runs import Result
from inventory.readers.catalogue import bundled_rows


def climate_effect(
    base: Result,
    other: Result,
    *,
    co2e: str = "AR5",
    horizon: int = HORIZON,
    regions: Sequence[str] = (),
    unit: str | None = None,
) -> Climate:
    rows = bundled_rows("landfill-and-diesel.csv")
    constants = {(row["constant"], row["case"]): float(row["value"]) for row in rows}
    return net_climate(base, other, constants, co2e=co2e, horizon=horizon, regions=regions, unit=unit)


def climate_table(
    base: Result | None,
    other: Result,
    by: Names,
    *,
    co2e: str,
    horizon: int,
    regions: Names,
    unit: str | None,
) -> pd.DataFrame:
    """The terms, or with `by="year"` the landfill's methane in each year."""
    if base is None:
        raise InputError("give the baseline that the scenario is set against (--against)")
    wanted = [name.casefold() for name in groups(by)]
    if wanted not in ([], ["year"]):
        raise InputError("the climate effect can only be given by year; choose an area with --region")
    found = climate_effect(base, other, co2e=co2e, horizon=horizon, regions=names(regions), unit=unit)
    return found.methane if wanted else found.terms
