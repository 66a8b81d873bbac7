"""The validation page's comparison with NEIVA, against NEIVA's own file."""

import re
from pathlib import Path

import pandas as pd
import pytest

import inventory

PAGE = Path(__file__).resolve().parents[2] / "docs" / "validation.md"
SECTION = PAGE.read_text("utf-8").split("## Our factors beside NEIVA's")[1].split("\n## ")[0]
ROWS = [re.split(r"`? \| `?", line.strip("|` ")) for line in SECTION.splitlines() if line.startswith("| `")]
COMPOUNDS = {
    "CO2": "carbon dioxide",
    "CO": "carbon monoxide",
    "CH4": "methane",
    "NH3": "ammonia",
    "HCl": "Hydrochloric Acid",
    "PM2.5": "PM2.5*",
}


def printed(text):
    return pytest.approx(float(text), abs=0.5 / 10 ** len(text.partition(".")[2]))


def test_the_page_compares_our_factors_with_those_in_the_file(shared):
    neiva = pd.read_csv(shared / "data" / "factors" / "neiva-recommended-ef.csv")
    assert len(ROWS) == 15
    for material, column, pollutant, *figures in ROWS:
        found = inventory.factors("christian-2010", materials=material, pollutants=pollutant, unit="g/kg")
        row = neiva[neiva["compound"] == COMPOUNDS[pollutant]]
        ours, mean, sd = found["value"].item(), row[f"AVG_{column}"].item(), row[f"STD_{column}"].item()
        assert [ours, mean, sd, ours / mean] == list(map(printed, figures))
        assert (abs(ours - mean) < 2 * sd) == (material != "crop-stubble")
