"""What a run lacks: regions without a value, and materials without a factor."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from inventory.engine.checks.findings import WARNING, findings, only
from inventory.engine.checks.fuels import burned_by_material
from inventory.engine.results.view import View
from inventory.errors import counted, listing
from inventory.model.arrays import Mask
from inventory.model.regions import ISO, NO_REGION
from inventory.model.runs import Calculation, Source


def check_skipped_regions(view: View) -> Iterator[pd.DataFrame]:
    """One finding for each place, however many sources skip it. A state stands for all of its counties."""
    result, calculation, chosen = view.result, view.calculation, view.chosen
    geography = calculation.geography
    skipping: dict[int, list[Source]] = defaultdict(list)
    for source, burned in zip(calculation.sources, result.burning, strict=True):
        skipped = calculation.regions[chosen & np.isnan(burned.mass_kg[:, 0])]
        for place in geography.topmost(geography.with_descendants(skipped)).tolist():
            skipping[place].append(source)
    yield findings(
        WARNING,
        "missing-region",
        (
            f"{geography.label(place)} has no data for {listing(f'`{each.name}`' for each in sources)}."
            for place, sources in skipping.items()
        ),
        region=geography.codes[list(skipping)],
        region_name=geography.names[list(skipping)],
        scc=[only(source.scc for source in sources) for sources in skipping.values()],
        source=[only(source.name for source in sources) for sources in skipping.values()],
    )


def check_absent_regions(view: View) -> Iterator[pd.DataFrame]:
    """One finding for each state that is covered in part, and each territory that a national run lacks."""
    calculation, geography = view.calculation, view.calculation.geography
    if geography.code_system == ISO:  # one country is a whole inventory, whatever its neighbours
        return
    absent = geography.is_leaf & _expected(calculation, view.regions) & ~calculation.scope
    for parent in np.unique(geography.parents[absent]).tolist():
        own = absent & (geography.parents == parent)
        places, what = geography.topmost(own), geography.summarise(own, 5)
        place = places[0] if len(places) == 1 else parent
        if len(places) > 1 and parent != NO_REGION:
            what = f"{counted(len(places), 'region')} of {geography.label(parent)}: {what}"
        yield findings(
            WARNING,
            "missing-region",
            [f"The run does not cover {what}."],
            region="" if place == NO_REGION else geography.codes[place],
            region_name="" if place == NO_REGION else geography.names[place],
        )


def _expected(calculation: Calculation, regions: tuple[str, ...]) -> Mask:
    """Over the geography: all of it for a national run, and otherwise the states that the run touches."""
    geography = calculation.geography
    required = geography.is_leaf & ~geography.with_descendants(np.flatnonzero(geography.optional))
    parents = np.setdiff1d(geography.parents[calculation.regions], [NO_REGION])
    expected = np.isin(geography.parents, parents) | calculation.scope[required].all()
    if regions:
        expected &= geography.with_descendants(
            index for name in regions for index in geography.candidates(name, calculation.scope)
        )
    return np.asarray(expected)


def check_coverage(view: View) -> Iterator[pd.DataFrame]:
    """One finding for the pollutants that lack a factor for the same materials of a source."""
    burned, label = burned_by_material(view), view.calculation.catalogue.label
    for source in view.calculation.sources:
        burnable = {name: kg for (owner, name), (_, kg) in burned.items() if owner == source.name and kg > 0}
        covered = {(factor.material, factor.pollutant) for factor in source.factors}
        gaps: dict[tuple[str, ...], list[str]] = defaultdict(list)
        for code in view.pollutants:
            if lacking := tuple(name for name in burnable if (name, code) not in covered):
                gaps[lacking].append(code)
        for lacking, codes in gaps.items():
            with_factor = sum(kg for name, kg in burnable.items() if name not in lacking)
            percent, names = 100 * with_factor / sum(burnable.values()), listing(map(label, codes), 5)
            message = (
                f"Factors for {names} cover {percent:.3g}% of the burnable mass of source `{source.name}`; "
                f"there is none for {listing(lacking)}."
                if with_factor
                else f"Source `{source.name}` has no factor for {names}."
            )
            yield findings(
                WARNING,
                "partial-coverage",
                [message],
                scc=source.scc,
                source=source.name,
                pollutant=only(codes),
                value=percent,
                limit=100.0,
                unit="%",
            )
