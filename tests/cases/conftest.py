from typing import NamedTuple

import pytest

from inventory.api.recipes.datasets import DatasetFinder
from inventory.api.recipes.running import run_recipe
from inventory.readers.recipes.loading import load_recipe

COUNTRIES = "region,name\nAA,Northland\nBB,Southland\n"


class Reading(NamedTuple):
    found: object
    said: str


@pytest.fixture
def calculated(tmp_path, monkeypatch):
    """Runs a recipe on one table, `data.csv`. `place` is a US state, or the text of a geography."""
    monkeypatch.chdir(tmp_path)

    def calculate(table, place, body):
        head = f'geography = "us-counties"\nregions = ["{place}"]' if place else 'geography = "us-counties"'
        files = {"data.csv": table, "factors.csv": "material,pollutant,value,unit\nmixed,CO,10,g/kg\n"}
        if "\n" in place:
            head, files["regions.csv"] = 'geography = "regions.csv"', place
        files["r.toml"] = f'year = 2020\n{head}\nsources.home.factors = "factors.csv"\n{body}'
        for name, content in files.items():
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return run_recipe(load_recipe("r.toml", lambda _: None), DatasetFinder(lambda: None))[0]

    return calculate


@pytest.fixture
def read_input(calculated):
    """Each region's value of the input `x`, in the recipe's unit, and the warnings."""

    def read(table, keys, place=COUNTRIES, more=""):
        body = (
            f'inputs.x = {{ from = "data.csv", keep = true, {keys} }}\n'
            f'inputs.waste = {{ value = "1 t/year", kind = "rate" }}\nsources.home.burned = "waste"\n{more}'
        )
        result = calculated(table, place, body)
        calculation = result.calculation
        codes = calculation.geography.codes[calculation.regions]
        values = zip(codes, calculation.inputs["x"].regional.values.tolist(), strict=True)
        return Reading(pytest.approx({code: value for code, value in values if value == value}), said(result))

    return read


@pytest.fixture
def read_bans(calculated):
    """The codes of the regions under a table's bans, and the warnings."""

    def read(table, place, keys=""):
        body = (
            'inputs.waste = { value = "1 t/year", kind = "rate" }\nsources.home.burned = "waste"\n'
            f'[[measures]]\nkind = "ban"\nfrom = "data.csv"\n{keys}'
        )
        result = calculated(table, place, body)
        return Reading({code for ban in result.calculation.measures for code in ban.regions}, said(result))

    return read


def said(result):
    return " ".join(notice for notice in result.notices if not notice.is_caveat)
