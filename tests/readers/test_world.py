import pytest
import shapely

from inventory.bundled import DATA
from inventory.errors import InputError
from inventory.model.regions import Geography
from inventory.readers.gis.boundaries import bundled_boundaries
from inventory.readers.library import bundled_dataset, check_geography
from inventory.readers.world import countries


def values(name, year, within=""):
    table = bundled_dataset("activity", name, year, within).content
    return dict(zip(table.regions, table.columns[0].numbers, strict=True))


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("Nigeria", "NGA"),
        ("Niger", "NER"),
        ("NA", "NAM"),
        ("Ivory Coast", "CIV"),
        ("Cote d'Ivoire", "CIV"),
        ("Congo, Dem. Rep.", "COD"),
        ("Congo", "COG"),
        ("Turkey", "TUR"),
        ("Vietnam", "VNM"),
        ("Afrique du Sud", "ZAF"),
        ("Micronesia", "FSM"),
        ("Southern Africa", "UN018"),
    ],
)
def test_common_names(name, code):
    assert countries().codes[countries().find_current(name)] == code


def test_each_name_and_alias_means_its_own_region():
    world = countries()
    for index, (name, aliases) in enumerate(zip(world.names, world.aliases, strict=True)):
        for spelling in filter(None, [name, *aliases.split("|")]):
            assert world.candidates(spelling) == [index], spelling


def test_a_number_is_no_region():
    assert countries().candidates("2") == countries().candidates("018") == []


@pytest.mark.parametrize(
    ("code", "longitude", "latitude"),
    [("FRA", 2.3, 48.9), ("NOR", 10, 61), ("SSD", 30, 7), ("PSE", 35.25, 32.2), ("SOM", 46, 9.5)],
)
def test_countries_that_natural_earth_codes_oddly_have_their_shapes(code, longitude, latitude):
    boundaries = bundled_boundaries("world-countries", 2020)
    shape = shapely.from_wkb(boundaries.shapes[boundaries.regions.index(code)])
    assert shape.contains(shapely.Point(longitude, latitude))


def test_all_with_a_population_but_gibraltar_have_a_valid_shape():
    boundaries = bundled_boundaries("world-countries", 2020)
    assert set(values("world-population", 2020)) - set(boundaries.regions) == {"GIB"}
    assert shapely.is_valid(shapely.from_wkb(boundaries.shapes)).all()


def test_the_worlds_population_adds_up_to_the_uns():
    # World Population Prospects 2022, medium variant, in the table from which the growth is taken.
    assert sum(values("world-population", 2022).values()) == pytest.approx(7_975_103_000, rel=0.005)
    assert sum(values("world-population", 2050).values()) == pytest.approx(9_709_493_000, rel=0.005)


def test_south_africa_in_2010():
    assert values("world-population", 2010)["ZAF"] == 51_784_921
    assert values("world-burn-share", 2010)["ZAF"] == 0.37782


def test_held_values_are_those_of_their_last_year():
    assert values("world-burn-share", 2040) == values("world-burn-share", 2017)
    assert values("world-population", 2040)["TUV"] == values("world-population", 2022)["TUV"]


def test_years_beyond_the_tables():
    assert set(bundled_dataset("activity", "world-population", 2060).content.years) == {2050}
    with pytest.raises(InputError, match="2000 to 2050, not 1999"):
        values("world-population", 1999)


def test_within_a_country_only_its_own_rows_are_served():
    assert values("world-burn-share", 2010, "ZAF") == {"ZAF": 0.37782}
    assert values("ipcc-waste-rates", 2010, "ZAF") == {"UN002": 0.29}
    assert len(values("georgia-1990", 2010, "USA")) == 159


def test_regions_that_are_not_within_a_country_are_told_to_say_which():
    metros = Geography.build(["CPT", "ETH", "JHB"], ["a", "b", "c"], [""] * 3, ["metro"] * 3)
    for kind, name in (("activity", "world-burn-share"), ("composition", "ipcc-2019")):
        check_geography(kind, name, countries())
        with pytest.raises(InputError, match="within ="):
            check_geography(kind, name, metros)


def test_the_worlds_data_are_under_3_mb():
    files = [path for path in DATA.glob("*/*") if path.name.startswith(("world-", "ipcc-", "wiedinmyer-"))]
    assert len(files) >= 7
    assert sum(path.stat().st_size for path in files) < 3e6
