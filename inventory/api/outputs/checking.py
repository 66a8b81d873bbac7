"""Quality checks on a run, and its comparison with a published inventory."""

from collections.abc import Sequence

import pandas as pd

from inventory import units
from inventory.engine.checks import carbon, fuels, gaps, outliers, parts
from inventory.engine.checks.codes import check_county_codes, check_pollutant_codes, check_sccs
from inventory.engine.checks.findings import gathered
from inventory.engine.results.comparison import compare_tables, comparison_table
from inventory.engine.results.published import paired_tables
from inventory.engine.results.table import ResultTable
from inventory.engine.results.view import View
from inventory.errors import located
from inventory.readers.catalogue import pollutant_catalogue, scc_names
from inventory.readers.tables import TableSource
from inventory.readers.us.code_lists import read_code_lists
from inventory.readers.us.counties import us_counties
from inventory.readers.us.published import read_published

_LARGEST_THRESHOLD = 100.0


def check(
    view: View,
    published: TableSource | None = None,
    codes: Sequence[TableSource] = (),
    threshold: str | float = outliers.LARGE_CHANGE,
) -> pd.DataFrame:
    """The rows that fail, errors first. `codes` are EPA's lists.

    A change from the view's baseline, or from a `published` file, is large if it passes `threshold`.
    """
    with located("threshold"):
        large = units.parse_share(threshold, at_most=_LARGEST_THRESHOLD)
    calculation, lists = view.calculation, read_code_lists(codes)
    burned = list(fuels.burned_fuels(view))
    found = [
        *parts.check_parts(view, burned),
        *carbon.check_carbon(burned, calculation.pollutants),
        *check_pollutant_codes(calculation, pollutant_catalogue().by_code, lists.get("pollutant")),
        *check_sccs(calculation, scc_names(), lists.get("scc")),
        *check_county_codes(view, us_counties(calculation.year).position),
        *gaps.check_skipped_regions(view),
        *gaps.check_absent_regions(view),
        *gaps.check_coverage(view),
        *outliers.check_per_person(view),
    ]
    view, label = view.grouped("region", "scc"), pollutant_catalogue().label
    if view.against:
        found.append(
            outliers.check_changes(comparison_table(view).frame, view.against.result.label, large, label)
        )
    elif published:
        changes = compare_with_file(view, published, file_is_baseline=True)
        found.append(outliers.check_changes(changes.frame, published.name, large, label))
    return gathered(found, view.named)


def compare_with_file(view: View, path: TableSource, *, file_is_baseline: bool) -> ResultTable:
    """Compare with an NEI table, FF10 file or export, over the regions, SCCs and pollutants in both."""
    view.require("a comparison with a published inventory", calendar_year=True)
    sccs = {source.scc for source in view.calculation.sources}
    published = read_published(path, sccs, view.calculation.year)
    ours, theirs = paired_tables(view, published, pollutant_catalogue())
    return compare_tables(theirs, ours) if file_is_baseline else compare_tables(ours, theirs)
