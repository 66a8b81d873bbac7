"""What a user must know about a result as a whole."""

import numpy as np

from inventory.engine.activity.evaluation import needed_inputs
from inventory.engine.activity.formula import parse_formula
from inventory.engine.emissions import compute_emissions
from inventory.engine.grouping import Grouping
from inventory.engine.mass_burned import combusted_shares
from inventory.errors import InputError, listing
from inventory.model.accounts import Reason
from inventory.model.months import NAMES
from inventory.model.recipes import Recipe
from inventory.model.runs import Calculation, Result
from inventory.notices import notify


def refuse_empty(result: Result) -> None:
    calculation = result.calculation
    if not result.worked_out.any():
        lacking = [
            f"`{name}`"
            for name, item in calculation.inputs.items()
            if item.regional and np.isnan(item.regional.values).any()
        ]
        raise InputError(
            f"every region is skipped, as there is no value of {listing(lacking)} for "
            f"{calculation.summarise(~result.worked_out)}; give one with `by_region` or `override`"
        )
    if not calculation.pollutant_codes:
        raise InputError("no pollutant was detected in what these sources burn")


def check_combusted(calculation: Calculation) -> None:
    combusted_shares(calculation)  # refuses what is not a share
    for source in calculation.sources:
        used = needed_inputs(calculation.inputs, parse_formula(source.formula).names)
        if source.combusted and source.combusted not in used:
            notify(
                f"The `burned` of source `{source.name}` does not use `{source.combusted}`, and `combusted` "
                "does not lower it. If `burned` is all of the waste set alight, multiply it by that input.",
                sources=[source.name],
                code="combusted-not-in-burned",
            )


def note_financial_years(calculation: Calculation, recipe: Recipe) -> None:
    """Some count a financial year by its start and some by its end, so say which of a table's was taken."""
    year = calculation.reporting_year
    for account in calculation.accounts if year.is_financial else ():
        is_settled = account.is_bundled or getattr(recipe.inputs.get(account.input), "year", None)
        has_others = any(part.reason is Reason.OTHER_YEAR for part in account.left_out)
        if account.year == year.start and has_others and not (is_settled or calculation.is_log(account)):
            notify(
                f"The rows of {account.file} for {year.start} are taken to be for all of {year}, from "
                f"{NAMES[year.first_month - 1]} {year.start}.",
                code="year-read-as-financial",
            )


def note_coverage(result: Result) -> None:
    """A source with factors for only some of its materials gets a warning.

    Where a whole source has no factor for a pollutant, the rows' `coverage` shows it, and a caveat is enough.
    """
    if not (partial := _partly_covered(result, ())):
        return
    label = result.calculation.catalogue.label
    within_source = _partly_covered(result, ("source",))
    if low := {code: share for code, share in partial.items() if code in within_source}:
        shares = (f"{label(code)} {min(share, 0.999):.1%}" for code, share in low.items())
        notify(
            "Some pollutants have factors for only part of the mass burned, so their totals are too low. "
            f"The share covered is {listing(shares, 8)}.",
            code="partial-factor",
            pollutants=low,
        )
    if lacking := [code for code in partial if code not in low]:
        notify(
            f"Some sources have no factor for {listing(map(label, lacking), 8)}, and add nothing to those "
            "totals. A row's `coverage` is the share of its mass burned that has a factor.",
            code="source-without-factor",
            caveat=True,
            pollutants=lacking,
        )


def _partly_covered(result: Result, by: tuple[str, ...]) -> dict[str, float]:
    """Each pollutant's lowest coverage in a table with these groups, where that is below 1."""
    calculation, codes = result.calculation, result.calculation.pollutant_codes
    emitted = compute_emissions(
        Grouping(calculation, by, calculation.select_regions(())), result.burning, codes
    )
    if emitted.coverage is None:
        return {}
    lowest = np.where(emitted.present & (emitted.coverage < 1), emitted.coverage, 1).min(axis=(0, 1, 2))
    return {code: share for code, share in zip(codes, lowest, strict=True) if share < 1}
