"""A year's county populations and rural shares, on that year's county codes."""

import pandas as pd

from inventory.notices import notify
from inventory.readers.us.census_codes import TERRITORIES, code_changes, county_names

CONNECTICUT = "09"
RURAL_REDEFINED = 2020


def rural_share(counts: pd.DataFrame) -> "pd.Series[float]":
    """Rural people as a fraction of all; zero where nobody lives."""
    return (counts["rural_population"] / counts["population"]).fillna(0.0)


def annual_population(
    year: int, estimates: "pd.Series[float]", census: pd.DataFrame, census_year: int
) -> pd.DataFrame:
    """Join the year's estimates, which are on later codes, to the last census, which is on earlier ones."""
    population = _on_earlier_codes(estimates, year, census)
    counts = _on_later_codes(census, census_year, year)
    share = rural_share(counts)

    if census_year >= RURAL_REDEFINED:
        notify(
            f"The Census Bureau redefined rural in {RURAL_REDEFINED}, so rural populations "
            f"from {RURAL_REDEFINED} on are not comparable with those of earlier years."
        )
        population, share = _reconcile_connecticut(population, share, counts, year)

    territories = counts["population"][counts.index.str[:2].isin(TERRITORIES)]
    several = territories.index.str[:2].nunique() > 1
    notify(
        f"The county estimates have no territories, so "
        f"{'Puerto Rico and the island areas keep their' if several else 'Puerto Rico keeps its'} "
        f"{census_year} census count."
    )
    population = pd.concat([population, territories]).sort_index()
    share = share.loc[population.index]
    return pd.DataFrame(
        {"population": population, "rural_population": population * share, "rural_share": share}
    )


def _on_earlier_codes(estimates: "pd.Series[float]", year: int, census: pd.DataFrame) -> "pd.Series[float]":
    """Undo the code changes that came after `year`."""
    population = estimates.copy()
    for old, new, changed, _ in code_changes():
        if changed <= year:
            continue
        if new in census.index:
            counted = census["population"]
            population[old] = population[new] * counted[old] / (counted[old] + counted[new])
            population[new] -= population[old]
            notify(
                f"The estimates count {old} within {new}, which it joined in {changed}. "
                "They are split between the two by their census populations."
            )
        else:
            population[old] = population.get(old, 0.0) + population[new]
            population = population.drop(new)
    return population


def _on_later_codes(census: pd.DataFrame, census_year: int, year: int) -> pd.DataFrame:
    """Apply the code changes between the census and `year`."""
    changes = [change for change in code_changes() if census_year < change.year <= year]
    moved = [census.loc[[change.old]].set_axis([change.new]) * change.share for change in changes]
    for change in changes:
        if change.share < 1:
            notify(f"{change.new} takes the {census_year} rural share of {change.old}, of which it was part.")
    kept = census.drop([change.old for change in changes])
    return pd.concat([kept, *moved]).groupby(level=0).sum()


def _reconcile_connecticut(
    population: "pd.Series[float]", share: "pd.Series[float]", counts: pd.DataFrame, year: int
) -> tuple["pd.Series[float]", "pd.Series[float]"]:
    """The estimates have only the planning regions, and the census only the old counties."""
    regions = population[population.index.str.startswith(CONNECTICUT)]
    counties = counts[counts.index.str.startswith(CONNECTICUT)]
    counted = counties["population"].sum()
    if counties.index[0] in county_names(year):
        notify(
            f"The estimates for {year} lack Connecticut's eight counties, so the state's estimate "
            "is shared among them by their 2020 census populations."
        )
        shared_out = regions.sum() * counties["population"] / counted
        return pd.concat([population.drop(regions.index), shared_out]), share
    state_share = counties["rural_population"].sum() / counted
    notify(
        "The 2020 census table lacks Connecticut's planning regions, "
        f"so each takes the state's rural share, {state_share:.1%}."
    )
    return population, pd.concat([share, pd.Series(state_share, index=regions.index)])
