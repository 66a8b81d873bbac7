"""The stored runs `NAME-YEAR` of a range of years, and what the commands work out for their sum."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product, zip_longest

import pandas as pd

from inventory.api.repository import Repository
from inventory.engine.analysis.climate import net_climate, net_in_words
from inventory.engine.results.notices import announce
from inventory.engine.results.view import View, joined, views_of
from inventory.engine.results.years import check_addable
from inventory.engine.uncertainty.intervals import simulate
from inventory.errors import InputError
from inventory.model.months import parse_year, parse_years
from inventory.model.runs import series_name
from inventory.model.selection import Selection
from inventory.readers.catalogue import climate_constants

__all__ = ["View", "net_in_words", "simulate"]


def year_views(
    repository: Repository, name: str, years: str, against: str | None, selection: Selection
) -> list[View]:
    """The runs `NAME-YEAR` of a range of years, each with that year's run of any baseline's series."""
    wanted, stored = parse_years(years), {record.name for record in repository.store.runs()}
    if "year" in map(str.casefold, selection.by):
        raise InputError(f"--years adds the years up; `inventory trend {name}` shows each of them")
    results = []
    for series, year in product([name, *([against] if against else [])], wanted):
        if (member := series_name(series, parse_year(year))) not in stored:
            raise InputError(
                f"there is no run `{member}`. --years reads the runs NAME-YEAR, which `inventory run RECIPE "
                f"--year {years}` makes" + ("" if wanted[1:] else f" with `--name {member}`")
            )
        results.append(repository.load(member).result)
        if (held := results[-1].calculation.reporting_year).start != parse_year(year) or year not in (
            held.start,
            str(held),
        ):
            raise InputError(f"the run `{member}` is for {held}, and not {year}")
    every = joined(views_of(results, selection))
    for at, view in enumerate(every, 1):
        announce(view, results, results[at:])
    views, baselines = every[: len(wanted)], every[len(wanted) :]
    views = [replace(view, against=base) for view, base in zip_longest(views, baselines)]
    check_addable(views)
    return views


def climate_terms(views: Sequence[View], by: Sequence[str], co2e: str, horizon: int) -> pd.DataFrame:
    return net_climate([view.grouped(*by) for view in views], climate_constants(), co2e, horizon)
