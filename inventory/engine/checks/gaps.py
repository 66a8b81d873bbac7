"""What a run lacks: regions without a value, and materials without a factor."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from inventory.engine.checks.findings import WARNING, findings
from inventory.engine.checks.fuels import burned_by_material
from inventory.errors import listing
from inventory.model.arrays import Mask
from inventory.model.regions import NO_REGION
from inventory.model.runs import Calculation, Result


def check_missing_regions(result: Result, regions: tuple[str, ...]) -> Iterator[pd.DataFrame]:
    """Regions that a source skips, and those that the run would be expected to have."""
    calculation = result.calculation
    geography = calculation.geography
    chosen = calculation.select_regions(regions)
    for source, burning in zip(calculation.sources, result.burning, strict=True):
        skipped = calculation.regions[chosen & np.isnan(burning.mass_kg[:, 0])]
        yield findings(
            WARNING,
            "missing-region",
            (f"Source `{source.name}` has no data for {geography.label(index)}." for index in skipped),
            region=geography.codes[skipped],
            region_name=geography.names[skipped],
            scc=source.scc,
            source=source.name,
        )
    absent = np.flatnonzero(_left_out(calculation, regions))
    yield findings(
        WARNING,
        "missing-region",
        (f"The run does not cover {geography.label(index)}." for index in absent.tolist()),
        region=geography.codes[absent],
        region_name=geography.names[absent],
    )


def _left_out(calculation: Calculation, regions: tuple[str, ...]) -> Mask:
    """Over the geography: the rest of a state that is covered in part, and a national run's territories."""
    geography = calculation.geography
    absent = geography.is_leaf & ~calculation.scope
    is_whole = not (absent & ~geography.with_descendants(np.flatnonzero(geography.optional))).any()
    if not is_whole:
        absent &= np.isin(
            geography.parents, np.setdiff1d(geography.parents[calculation.regions], [NO_REGION])
        )
    if regions:
        absent &= geography.with_descendants(
            index for name in regions for index in geography.find(name, calculation.scope)
        )
    return np.asarray(absent)


def check_coverage(result: Result, regions: tuple[str, ...]) -> Iterator[pd.DataFrame]:
    """Pollutants of the run for which some of what a source burns has no factor."""
    burned, label = burned_by_material(result, regions), result.calculation.catalogue.label
    for source in result.calculation.sources:
        burnable = {name: kg for (owner, name), (_, kg) in burned.items() if owner == source.name and kg > 0}
        covered = {(factor.material, factor.pollutant) for factor in source.factors}
        lacking = {
            code: names
            for code in result.calculation.pollutant_codes
            if (names := [name for name in burnable if (name, code) not in covered])
        }
        total = sum(burnable.values())
        percents = [
            100 * (total - sum(map(burnable.__getitem__, names))) / total for names in lacking.values()
        ]
        yield findings(
            WARNING,
            "partial-coverage",
            (
                f"{label(code)} has a factor for {percent:.3g}% of the burnable mass of "
                f"source `{source.name}`; there is none for {listing(names)}."
                for (code, names), percent in zip(lacking.items(), percents, strict=True)
            ),
            scc=source.scc,
            source=source.name,
            pollutant=list(lacking),
            value=percents,
            limit=100.0,
            unit="%",
        )
