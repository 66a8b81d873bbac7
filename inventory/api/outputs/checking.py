"""Quality checks on a run, and its comparison with a published inventory."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from inventory import units
from inventory.engine.checks import carbon, fuels, gaps, outliers, parts
from inventory.engine.checks.codes import check_county_codes, check_pollutant_codes, check_sccs
from inventory.engine.checks.findings import gathered
from inventory.engine.emissions import select_pollutants
from inventory.engine.results.comparison import compare_results, compare_tables
from inventory.engine.results.published import paired_tables
from inventory.errors import InputError, located
from inventory.model.runs import Result
from inventory.readers.catalogue import pollutant_catalogue, scc_names
from inventory.readers.us.code_lists import read_code_lists
from inventory.readers.us.counties import us_counties
from inventory.readers.us.published import read_published

_LARGEST_THRESHOLD = 100.0


def check(
    result: Result,
    *,
    against: Result | Path | None = None,
    codes: str | Path | Sequence[str | Path] | None = None,
    threshold: str | float = outliers.LARGE_CHANGE,
    regions: Sequence[str] = (),
    pollutants: Sequence[str] = (),
) -> pd.DataFrame:
    """The rows that fail, errors first. `codes` are EPA's lists; a change past `threshold` is large."""
    calculation, regions = result.calculation, tuple(regions)
    chosen = select_pollutants(calculation, pollutants) if pollutants else ()
    with located("threshold"):
        large = units.parse_share(threshold, at_most=_LARGEST_THRESHOLD)
    burned = list(fuels.burned_fuels(result, regions))
    found = [
        *parts.check_parts(result, burned, regions),
        *carbon.check_carbon(burned, calculation.pollutants),
        *_check_codes(result, [codes] if isinstance(codes, str | Path) else codes or [], regions),
        *gaps.check_skipped_regions(result, regions),
        *gaps.check_absent_regions(calculation, regions),
        *gaps.check_coverage(result, regions, chosen or calculation.pollutant_codes),
        *outliers.check_per_person(result, regions),
    ]
    by, label = ("region", "scc"), pollutant_catalogue().label
    if isinstance(against, Result):
        changes = compare_results(
            against, result, by=by, regions=regions, pollutants=chosen, unit=calculation.unit
        )
        found.append(outliers.check_changes(changes, against.label, large, label))
    elif against is not None:
        changes = compare_with_file(
            result, against, file_is_baseline=True, by=by, regions=regions, pollutants=chosen
        )
        found.append(outliers.check_changes(changes, against.name, large, label))
    return gathered(found, chosen)


def compare_with_file(
    result: Result,
    path: Path,
    *,
    file_is_baseline: bool,
    by: Sequence[str] = (),
    regions: Sequence[str] = (),
    pollutants: Sequence[str] = (),
    unit: str | None = None,
) -> pd.DataFrame:
    """Compare with an NEI table or an FF10 file, over the regions, SCCs and pollutants that both have."""
    sccs = {source.scc for source in result.calculation.sources} - {""}
    if not sccs:
        raise InputError(
            f"{path} is matched by SCC, and no source of the run has one; add `scc` in the recipe"
        )
    published = read_published(path, sccs)
    ours, theirs = paired_tables(
        result, published, pollutant_catalogue(), by=by, regions=regions, pollutants=pollutants, unit=unit
    )
    return compare_tables(theirs, ours) if file_is_baseline else compare_tables(ours, theirs)


def _check_codes(
    result: Result, paths: Sequence[str | Path], regions: tuple[str, ...]
) -> Iterator[pd.DataFrame]:
    calculation = result.calculation
    lists = read_code_lists(map(Path, paths))
    yield from check_pollutant_codes(calculation, pollutant_catalogue().by_code, lists.get("pollutant"))
    yield from check_sccs(calculation, scc_names(), lists.get("scc"))
    yield from check_county_codes(calculation, us_counties(calculation.year).position, regions)
