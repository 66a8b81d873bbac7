import pytest

# 1 t of CO for each person, so that a row's emissions are its population.
COUNTIES = """
    year = {year}
    geography = "us-counties"
    regions = ["02", "09", "46", "51"]
    inputs.people = {{ value = "0 person", kind = "rate", by_region = {{ {people} }} }}
    inputs.rate = "1 t/person/year"
    sources.homes = {{ burned = "people * rate", material = "mixed", factors = "factors.csv" }}
"""
PEOPLE = {
    2012: {"46113": 10, "51515": 20, "51019": 30, "02261": 40, "09001": 50, "09003": 60},
    2023: {"46102": 11, "51019": 52, "02063": 33, "02066": 10, "09110": 114},
}


@pytest.fixture
def years(cli, write):
    """The runs us-2012 and us-2023, between which counties were renamed, merged, split and redrawn."""
    write("factors.csv", "material,pollutant,value,unit\nmixed,CO,1,kg/kg")
    for year, people in PEOPLE.items():
        cells = ", ".join(f'"{code}" = "{count} person"' for code, count in people.items())
        assert cli("run", write(f"us-{year}.toml", COUNTIES.format(year=year, people=cells))).code == 0
