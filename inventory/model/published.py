"""An inventory that someone else published, such as EPA's NEI."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, eq=False)
class PublishedInventory:
    origin: str
    rows: pd.DataFrame  # country, region, tribal, scc, pollutant, kg
    year: int | None  # where the file states it
