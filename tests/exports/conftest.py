import json

import pandas as pd
import pytest
import shapely

RECIPE = """
title = "Costs $5 & <i>more</i> than $4"
year = {year}
geography = "regions.csv"
boundaries = {{ from = "shapes.geojson", region_column = "code" }}

[inputs]
people = {{ from = "people.csv", unit = "person", missing = "skip" }}
waste = "1 t/person/year"

[sources.yard]
burned = "people * waste"
factors = "factors.csv"
{source}
"""
SOUTH_AFRICA = """
title = "Own refuse dumps"
year = 2011
geography = "za.csv"
boundaries = {{ from = "{folder}/municipalities-2011.topojson", region_column = "CAT_B" }}
unit = "kg"

[inputs]
waste = "100 kg/person/year"

[inputs.people]
from = "{folder}/refuse-disposal-2011.csv"
region_column = "geo_code"
column = "Own refuse dump"
unit = "person"

[sources.dumps]
burned = "people * waste"
factors = "factors.csv"
"""
REGIONS = """region,name,parent,level
N,North,,province
S,South,,province
01,=1+1,N,district
02,<b>&,N,district
03,"a,""b""!",S,district
04,$x$,S,district
"""
SQUARES = {
    "01": shapely.box(10, 0, 11, 1),
    "02": shapely.box(11, 0, 12, 1),
    "03": shapely.box(10, -1, 11, 0),
    "04": shapely.box(11, -1, 12, 0),
}


@pytest.fixture
def districts(project, write):
    """Four one-degree squares on the equator that emit 1, 2, 3 and 0 t of CO, and a tenth as much PM2.5."""

    def run(
        shapes=None,
        people=(100, 200, 300, 0),
        factors="mixed,CO,10,g/kg\nmixed,PM25-PRI,1,g/kg",
        source="",
        year=2021,
        name="districts",
    ):
        features = [
            {"type": "Feature", "properties": {"code": code}, "geometry": shapely.geometry.mapping(shape)}
            for code, shape in (SQUARES | (shapes or {})).items()
            if shape
        ]
        write("shapes.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
        write("regions.csv", REGIONS)
        write(
            "people.csv", "region,people\n" + "".join(f"0{n},{count}\n" for n, count in enumerate(people, 1))
        )
        write("factors.csv", f"material,pollutant,value,unit\n{factors}\n")
        return project.run(write(f"{name}.toml", RECIPE.format(source=source, year=year)))

    return run


@pytest.fixture
def gappy(districts, write):
    """Paper and plastic in equal parts, with SO2 known for paper alone. District 01 burns no paper."""
    write("mix.csv", "material,fraction\npaper,0.5\nplastic,0.5\n")
    ban = '[[measures]]\nkind = "ban"\nregions = ["01"]\nmaterials = ["paper"]\ncompliance = "100 %"'
    return districts(
        factors="paper,CO,10,g/kg\nplastic,CO,10,g/kg\npaper,SO2,2,g/kg",
        source=f'composition = "mix.csv"\n{ban}',
    )


@pytest.fixture
def partly_skipped(districts, write):
    """A second source adds 1 t of CO to each district but 02, for which it has no data."""
    write("straw.csv", "region,straw\n01,100\n02,\n03,100\n04,100\n")
    write("straw-factors.csv", "material,pollutant,value,unit\nmixed,CO,10,g/kg\n")
    return districts(
        source='[sources.field]\nburned = "straw"\nfactors = "straw-factors.csv"\n'
        '[inputs.straw]\nfrom = "straw.csv"\nunit = "t/year"\nmissing = "skip"'
    )


@pytest.fixture
def south_africa(project, write, shared):
    """One kilogram of CO for each person whose refuse goes to their own dump."""
    folder = shared / "data" / "south-africa"
    codes = pd.read_csv(folder / "refuse-disposal-2011.csv")["geo_code"]
    write(
        "za.csv",
        "region,name,parent,level\nZA,South Africa,,country\n"
        + "".join(f"{c},{c},ZA,municipality\n" for c in codes),
    )
    write("factors.csv", "material,pollutant,value,unit\nmixed,CO,10,g/kg\n")
    return project.run(write("za.toml", SOUTH_AFRICA.format(folder=folder.as_posix())))
