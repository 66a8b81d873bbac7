"""Counties that were renamed, merged or split, where they meet tables, areas and comparisons."""

import pytest

RECIPE = """
    year = 2014
    geography = "us-counties"
    regions = {regions}
    inputs.waste = {{ from = "waste.csv", unit = "t/year"{keys} }}
    sources.homes = {{ burned = "waste", factors = "factors.csv", scc = "2610030000" }}
"""


@pytest.fixture
def recipe(write):
    """A tenth of what burns is CO."""
    write("factors.csv", "material,pollutant,value,unit\nmixed,CO,100,g/kg")

    def make(regions, table, keys=""):
        write("waste.csv", table)
        return write("base.toml", RECIPE.format(regions=regions, keys=keys))

    return make


@pytest.mark.parametrize(
    ("region", "year", "rows", "lacking"),
    [
        ("02261", 2018, "02066,50", "02063"),
        ("02261", 2018, "02063,100\n02066,50", ""),
        ("02261", 2018, "02261,150", ""),
        ("51019", 2014, "51515,50", "51019"),
        ("51019", 2014, "51019,100\n51515,50", ""),
        ("51019", 2014, "51019,150", ""),
    ],
)
def test_a_part_of_a_joined_county_does_not_pass_for_the_whole(project, recipe, region, year, rows, lacking):
    run = project.run(recipe([region], "fips,waste\n" + rows), year=year)
    assert run.burned()["burned"].item() == pytest.approx(50 if lacking else 150)
    said = [warning for warning in run.warnings() if "may be too low" in warning]
    assert [f"no value for {lacking}" in warning for warning in said] == [True] * bool(lacking)


def test_a_county_that_gained_land_is_named_where_the_years_are_not_joined(cli, recipe):
    table = "fips,year,waste\n51019,2012,10\n51515,2012,100\n51019,2013,110"
    cli("run", recipe(["51"], table, ', missing = "zero"'), "--year", "2012-2013")
    for command, warns in (
        ("export base-2013 change.csv", True),
        ("uncertainty base-2013 --region 51019", True),
        ("uncertainty base-2013", False),
        ("uncertainty base-2013 --region 51001", False),
    ):
        outcome = cli(*command.split(), "--against", "base-2012")
        assert (outcome.code, "is not for the same ground" in outcome.err) == (0, warns)


def test_an_area_keeps_its_share_of_a_renamed_county(cli, recipe, write):
    cli("run", recipe(["46113"], "fips,year,waste\n46113,2014,100\n46102,2015,100"))
    write("areas.csv", "fips,share,area\n46113,50%,Z")
    cli("run", write("plan.toml", 'extends = "base.toml"\nareas = "areas.csv"'), "--year", "2014-2015")
    compared = cli("compare", "base", "plan-2015", "--region", "Z", "--format", "csv")
    assert [(float(row["baseline"]), float(row["change"])) for row in compared.rows] == [
        (pytest.approx(5), 0)
    ]
    assert "shares" not in compared.err + cli("trend", "plan", "--region", "Z").err
