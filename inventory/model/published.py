"""An inventory in a file: one that someone else published, such as EPA's NEI, or an export of ours."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, eq=False)
class PublishedInventory:
    origin: str
    rows: pd.DataFrame  # country, region, tribal, scc, pollutant, kg
    year: int | None  # where the file states it
    is_export: bool = False  # its regions then have the codes of any geography, and its rows `coverage, part`
