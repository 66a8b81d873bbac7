"""What FF10 and CERS files share: numeric regions, an SCC on every row, EIS codes and short tons."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from inventory.engine.checks.codes import is_submittable
from inventory.engine.checks.parts import ARITHMETIC, PM25_WITHIN_PM10, ROUNDING, exceeds, side_by_side
from inventory.engine.results.totals import emission_table
from inventory.engine.results.view import View
from inventory.errors import InputError, listing
from inventory.model.arrays import Mask
from inventory.model.regions import FIPS
from inventory.model.runs import Result
from inventory.notices import notify

UNIT = "short_ton"
_STATE_CODES = {*range(1, 57), 60, 66, 69, 72, 78} - {3, 7, 14, 43, 52}
_NONPOINT_SCC_DIGITS = 10


def annual_rows(view: View, form: str) -> pd.DataFrame:
    """The known short tons per region, SCC and EIS pollutant. Notices say what is left out."""
    view.require_whole_year(form)
    view.require_whole_regions(form)
    _require_sccs(view.result, form)
    rows = emission_table(view.only(_submittable(view, form)).changed(by=("region", "scc"), unit=UNIT)).frame
    _note_gaps(view, form, rows)
    for scc, part in view.partial_sccs.items():
        notify(f"The {form} file has {part} for SCC {scc}, which other sources share.", code="scc-in-part")
    rows = rows[rows["emissions"].notna()].reset_index(drop=True)
    if rows.empty:
        raise InputError(f"there are no known emissions to write to the {form} file")
    impossible = rows[np.isinf(rows["emissions"]) | (rows["emissions"] < 0)]
    if len(impossible):
        places = listing(impossible["region"].unique())
        raise InputError(f"{form} cannot hold the negative or infinite emissions of {places}")
    return rows


def note_inconsistencies(result: Result, form: str, rows: pd.DataFrame) -> None:
    """Warn where the file has a part of PM10 or of VOC without its whole, or above it."""
    toxics = [code for code in rows["pollutant"].unique() if result.calculation.pollutants[code].voc_toxic]
    pairs = [(fine, [fine], coarse, ARITHMETIC) for fine, coarse in PM25_WITHIN_PM10]
    for name, parts, whole, tolerance in [*pairs, ("VOC toxics", toxics, "VOC", ROUNDING)]:
        wide = _side_by_side(rows, [*parts, whole])
        if places := _places(wide, wide[whole].isna()):
            notify(
                f"The {form} file has {name} without {whole} in {places}. Add {whole}, which includes it.",
                code="part-without-whole",
            )
        if places := _places(wide, exceeds(wide, parts, whole, tolerance)):
            notify(
                f"The {form} file has {name} above {whole} in {places}, which cannot be. "
                "`inventory check` names the factors that cause it.",
                code="part-above-whole",
            )


def where_above(rows: pd.DataFrame, parts: Sequence[str], whole: str) -> str:
    """Name the regions and SCCs in which the parts exceed their whole. Blank if there are none."""
    wide = _side_by_side(rows, [*parts, whole])
    return _places(wide, exceeds(wide, parts, whole))


def _side_by_side(rows: pd.DataFrame, codes: Sequence[str]) -> pd.DataFrame:
    """A column for each pollutant, and a row for each region and SCC that has any of them."""
    own = rows[rows["pollutant"].isin(codes)].astype({"pollutant": "str"})
    return side_by_side(own, ["region", "scc"]).reindex(columns=list(codes))


def _places(wide: pd.DataFrame, failing: "Mask | pd.Series[bool]") -> str:
    found = wide.index[failing]
    return f"{listing(found.unique('region'), 5)} (SCC {listing(found.unique('scc'))})" if len(found) else ""


def county_codes(result: Result, regions: Iterable[str], consequence: str) -> dict[str, str]:
    """Each region's five-digit FIPS code. `consequence` says what any other code would lead to."""
    regions = list(regions)
    if strays := [region for region in regions if not _is_county_code(region)]:
        raise InputError(
            f"these regions are not five-digit US county codes: {listing(strays)}; {consequence}"
        )
    if result.calculation.geography.code_system != FIPS:
        notify(
            "The run has its own geography, and its region codes are written as US county FIPS codes.",
            code="codes-taken-as-fips",
        )
    return padded_codes(regions, 5)


def padded_codes(regions: Iterable[str], digits: int) -> dict[str, str]:
    padded = {region: region.zfill(digits) for region in regions}
    uses = Counter(padded.values())
    if alike := [region for region, code in padded.items() if uses[code] > 1]:
        raise InputError(f"the regions {listing(alike)} are the same number, so they would be added together")
    return padded


def _is_county_code(region: str) -> bool:
    # A code of four digits has lost its leading zero in a spreadsheet.
    return bool(re.fullmatch(r"[0-9]{4,5}", region)) and int(region) // 1000 in _STATE_CODES


def _require_sccs(result: Result, form: str) -> None:
    sources = result.calculation.sources
    if lacking := [f"`{source.name}`" for source in sources if not source.scc]:
        raise InputError(
            f"{form} needs an SCC for every source, and there is none for {listing(lacking)}; "
            "add `scc` in the recipe, or export CSV, Parquet or a workbook"
        )
    if point := sorted({source.scc for source in sources if len(source.scc) < _NONPOINT_SCC_DIGITS}):
        notify(
            f"The {form} file is for nonpoint sources, but these SCCs are point sources': {listing(point)}.",
            code="point-source-scc",
        )


def _submittable(view: View, form: str) -> tuple[str, ...]:
    known, chosen = view.calculation.pollutants, view.pollutants
    kept = tuple(code for code in chosen if is_submittable(known[code]))
    left_out = [view.calculation.catalogue.label(code) for code in chosen if code not in kept]
    if not kept:
        raise InputError(
            f"{form} takes only pollutants that agencies submit to EIS, which excludes {listing(left_out)}; "
            "export CSV, Parquet or a workbook"
        )
    if left_out:
        notify(
            f"Left out of the {form} file, because agencies do not submit them to EIS: "
            f"{listing(left_out, len(left_out))}.",
            code="not-eis-pollutant",
        )
    if unlisted := [code for code in kept if not known[code].eis]:
        notify(
            f"These CAS numbers are written as EIS codes, but the product does not list them: "
            f"{listing(unlisted)}. Confirm them with `inventory check --codes`.",
            code="unlisted-cas-number",
        )
    return kept


def _note_gaps(view: View, form: str, rows: pd.DataFrame) -> None:
    result, calculation = view.result, view.calculation
    chosen, label = view.chosen, calculation.catalogue.label
    for source, burning in zip(calculation.sources, result.burning, strict=True):
        if (skipped := chosen & np.isnan(burning.mass_kg[:, 0])).any():
            places = calculation.summarise(skipped)
            notify(
                f"Source `{source.name}` has no data for {places}, so the {form} file leaves it out there.",
                code="source-left-out",
            )
    unknown = rows[rows["emissions"].isna()]
    if len(unknown):
        notify(
            f"Left out of the {form} file, because nothing that burns there has a factor: "
            f"{listing(map(label, unknown['pollutant'].unique()))} in {listing(unknown['region'].unique())}.",
            code="no-factor",
        )
    if "coverage" in rows:
        partial = rows[(rows["coverage"] < 1) & rows["emissions"].notna()]
        if len(partial):
            notify(
                f"In the {form} file these are too low, because only some materials have a factor: "
                f"{listing(map(label, partial['pollutant'].unique()))}.",
                code="partial-factor",
            )
