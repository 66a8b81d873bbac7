"""A year's county populations and rural shares, on that year's county codes."""

import pandas as pd

from inventory.notices import notify
from inventory.readers.us.census_files import PLANNING_SHEET, Counts
from inventory.readers.us.counties import (
    CONNECTICUT,
    PLANNING_REGIONS_BEGIN,
    TERRITORIES,
    code_changes,
)

RURAL_REDEFINED = 2020


def rural_share(counts: pd.DataFrame) -> "pd.Series[float]":
    """Rural people as a fraction of all; zero where nobody lives."""
    return (counts["rural_population"] / counts["population"]).fillna(0.0)


def on_planning_regions(census: Counts, year: int) -> pd.DataFrame:
    """The census, with Connecticut's planning regions for its counties if the year and the file have them."""
    if year < PLANNING_REGIONS_BEGIN:
        return census.table
    for fault in census.planning_faults:
        notify(fault, code="planning-regions-faulty", regions=[CONNECTICUT])
    if census.planning_regions is None:
        return census.table
    others = census.table[~census.table.index.str.startswith(CONNECTICUT)]
    return pd.concat([others, census.planning_regions]).sort_index()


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
            f"from {RURAL_REDEFINED} on are not comparable with those of earlier years.",
            code="rural-redefined",
            caveat=True,
        )
        population, share = _reconcile_connecticut(population, share, counts, year)

    territories = counts["population"][counts.index.str[:2].isin(TERRITORIES)]
    held = set(territories.index.str[:2])
    who = "Puerto Rico and the island areas keep their" if len(held) > 1 else "Puerto Rico keeps its"
    notify(
        f"The county estimates have no territories, so {who} {census_year} census count.",
        code="territories-held",
        caveat=True,
        regions=sorted(held),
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
                "They are split between the two by their census populations.",
                code="county-split",
                caveat=True,
                regions=[old, new],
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
            notify(
                f"{change.new} takes the {census_year} rural share of {change.old}, of which it was part.",
                code="rural-share-inherited",
                caveat=True,
                regions=[change.new],
            )
    kept = census.drop([change.old for change in changes])
    return pd.concat([kept, *moved]).groupby(level=0).sum()


def _reconcile_connecticut(
    population: "pd.Series[float]", share: "pd.Series[float]", counts: pd.DataFrame, year: int
) -> tuple["pd.Series[float]", "pd.Series[float]"]:
    """The estimates have only the planning regions. The census has them only in its workbook."""
    regions = population[population.index.str.startswith(CONNECTICUT)]
    counties = counts[counts.index.str.startswith(CONNECTICUT)]
    counted = counties["population"].sum()
    if year < PLANNING_REGIONS_BEGIN:
        notify(
            f"The estimates for {year} lack Connecticut's eight counties, so the state's estimate "
            "is shared among them by their 2020 census populations.",
            code="connecticut-counties",
            caveat=True,
            regions=[CONNECTICUT],
        )
        shared_out = regions.sum() * counties["population"] / counted
        return pd.concat([population.drop(regions.index), shared_out]), share
    if counties.index.equals(regions.index):
        return population, share
    state_share = counties["rural_population"].sum() / counted
    notify(
        f"Each of Connecticut's planning regions takes the state's rural share, {state_share:.1%}. For their "
        f"own shares, use the Census Bureau's 2020_UA_COUNTY.xlsx with its sheet {PLANNING_SHEET}.",
        code="connecticut-rural-share",
        regions=[CONNECTICUT],
    )
    return population, pd.concat([share, pd.Series(state_share, index=regions.index)])
