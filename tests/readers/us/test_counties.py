import pandas as pd
import pytest
import shapely
from pyproj import Geod

from inventory.bundled import DATA
from inventory.readers.gis.boundaries import bundled_boundaries
from inventory.readers.us.counties import code_changes, county_names, us_counties


def shapes_in(year):
    boundaries = bundled_boundaries("us-counties", year)
    return dict(zip(boundaries.regions, shapely.from_wkb(boundaries.shapes), strict=True))


@pytest.mark.parametrize("year", range(2010, 2026))
def test_each_county_of_a_year_has_one_shape(year):
    assert list(bundled_boundaries("us-counties", year).regions) == list(county_names(year))


@pytest.mark.parametrize("year", [2010, 2024])
def test_shapes_are_valid_and_tile_without_gaps(year):
    shapes = list(shapes_in(year).values())
    assert shapely.is_valid(shapes).all()
    assert shapely.area(shapes).min() > 0
    assert shapely.coverage_is_valid(shapes)
    assert not any(part.interiors for part in shapely.coverage_union_all(shapes).geoms)


@pytest.mark.parametrize("state", ["02", "09", "46", "51"])
def test_a_state_keeps_its_outline_across_code_changes(state):
    first, last = (
        shapely.union_all([shape for code, shape in shapes_in(year).items() if code[:2] == state])
        for year in (2010, 2024)
    )
    assert first.equals(last)


def test_bedford_city_joins_its_county_in_2013():
    before, after = shapes_in(2012), shapes_in(2013)
    assert before["51019"].touches(before["51515"])
    assert after["51019"].equals(before["51019"] | before["51515"])


def test_autauga_has_about_its_published_land_area():
    square_metres, _ = Geod(ellps="WGS84").geometry_area_perimeter(shapes_in(2010)["01001"])
    assert abs(square_metres) == pytest.approx(1_539_582_278, rel=0.03)


def test_years_beyond_the_range_take_its_ends():
    assert bundled_boundaries("us-counties", 1990) == bundled_boundaries("us-counties", 2010)
    assert bundled_boundaries("us-counties", 2030) == bundled_boundaries("us-counties", 2024)


def test_a_retired_county_is_shared_out_in_full_among_codes_in_force():
    changes = pd.DataFrame(code_changes())
    assert changes.groupby("old")["share"].sum().to_dict() == pytest.approx(
        {"51515": 1, "46113": 1, "02270": 1, "02261": 1}
    )
    for old, new, year, _ in code_changes():
        assert old in county_names(year - 1).keys() - county_names(year).keys()
        assert new in county_names(year)


@pytest.mark.parametrize(
    ("file", "encoding", "year"),
    [("co-est2020-alldata.csv", "utf-8", 2020), ("co-est2025-alldata.csv", "latin-1", 2025)],
)
def test_county_names_are_the_census_bureaus(shared, file, encoding, year):
    rows = pd.read_csv(shared / "data/census" / file, encoding=encoding, dtype=str).query("SUMLEV == '050'")
    published = dict(zip(rows["STATE"] + rows["COUNTY"], rows["CTYNAME"], strict=True))
    assert {code: county_names(year)[code] for code in published} == published


def test_a_code_of_another_year_keeps_its_name():
    (later,) = us_counties(2020).successors("46113")
    (earlier,) = us_counties(2010).successors("46102")
    assert (later.name, later.alias, earlier.name) == ("Shannon County", "Shannon", "Oglala Lakota County")


def test_georgia_in_1990():
    table = pd.read_csv(DATA / "activity/georgia-1990.csv", dtype={"region": str})
    assert list(table["region"]) == [code for code in county_names(2017) if code[:2] == "13"]
    assert (len(table), table["population"].sum()) == (159, 6_478_216)
    assert round((table["population"] * table["percent_rural"] / 100).sum()) == 2_382_036
