import pytest

from inventory.errors import InputError
from inventory.notices import collect_notices
from inventory.readers.datasets.geographies import read_geography, us_counties


@pytest.fixture
def geography_of(tmp_path):
    def read(text, **options):
        (tmp_path / "regions.csv").write_text(text, encoding="utf-8")
        return read_geography(tmp_path / "regions.csv", **options)

    return read


def tree(geography):
    parents = [geography.codes[parent] if parent >= 0 else None for parent in geography.parents]
    return dict(
        zip(geography.codes, zip(geography.names, parents, geography.levels, strict=True), strict=True)
    )


def test_a_full_table(geography_of):
    geography = geography_of("Region,Name,Parent,Level\nKH,Khomas,NA,Province\nNA,Namibia,,country\n")
    assert tree(geography) == {"KH": ("Khomas", "NA", "province"), "NA": ("Namibia", None, "country")}


def test_codes_alone_are_a_flat_geography(geography_of):
    assert tree(geography_of("region\nb\na\n")) == {"a": ("a", None, "region"), "b": ("b", None, "region")}


def test_levels_are_named_by_depth(geography_of):
    geography = geography_of("region,parent\nZA,\nFS,ZA\nFS204,FS\nFS205,FS\n")
    assert geography.level_names == ("level1", "level2", "region")


def test_a_blank_level_is_that_of_its_peers(geography_of):
    geography = geography_of("region,parent,level\nA,,province\nA1,A,ward\nA2,A,\n")
    assert list(geography.levels) == ["province", "ward", "ward"]


def test_an_upper_level_called_region_is_renamed(geography_of):
    with collect_notices() as notices:
        geography = geography_of("region,parent,level\nA,,region\nA1,A,commune\n")
    assert geography.level_names == ("parent_region", "commune")
    assert "`parent_region`" in notices[0]


@pytest.mark.parametrize("parent", ["01", "1", "1.0", "alabama"])
def test_a_parent_as_a_spreadsheet_or_a_person_wrote_it(geography_of, parent):
    geography = geography_of(f"region,name,parent\n01,Alabama,\n01001,Autauga,{parent}\n")
    assert tree(geography)["01001"][1] == "01"


def test_r_writes_na_for_no_parent(geography_of):
    assert tree(geography_of("region,parent\nA,NA\nA1,A\n"))["A"][1] is None


def test_codes_saved_as_floats(geography_of):
    assert list(geography_of("region,parent\n10.0,\n100.0,10.0\n").codes) == ["10", "100"]
    assert list(geography_of("region,parent\n1.0,\n1.1,1.0\n").codes) == ["1.0", "1.1"]


def test_a_totals_row_is_not_a_region(geography_of):
    with collect_notices() as notices:
        assert list(geography_of("region,name,area\nA,Alpha,1\nB,Beta,2\nTotal,,3\n").codes) == ["A", "B"]
    assert "Row 4" in notices[0]


def test_all_problems_are_listed_at_once(geography_of):
    with pytest.raises(InputError) as raised:
        geography_of(
            "region,name,parent,level\nA,a,,state\nA,b,,state\nB,c,Z,ward\n,d,A,ward\nC,e,A,Month\n"
            "X,x,Y,ward\nY,y,X,ward\n"
        )
    for problem in (
        "regions.csv: 5 problems",
        "row 3: the region `A` is also in row 2",
        "row 4: unknown parent `Z`",
        "row 5: the region's code is blank",
        "row 6: the level `Month`",
        "the parents of X, Y form a cycle",
    ):
        assert problem in str(raised.value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("region,parent\nA,A\nB,A\n", "cycle"),
        ("region,parent\n01,\n001,\nA,1\n", "row 4: the parent `1` could be 01, 001"),
        ("thing,parent\nA,\nB,A\n", "no column `region`"),
    ],
)
def test_refusals(geography_of, text, cause):
    with pytest.raises(InputError, match=cause):
        geography_of(text)


def test_a_misspelt_column_gets_a_notice(geography_of):
    with collect_notices() as notices:
        geography_of("region,name,parnet\nA,a,\nB,b,A\n")
    assert "`parnet` is not read; if it means `parent`" in notices[0]


@pytest.mark.parametrize(("year", "counties"), [(2010, 3143), (2013, 3142), (2020, 3143), (2022, 3144)])
def test_us_counties_in_force(year, counties):
    geography = us_counties(year)
    in_states = geography.is_leaf & (geography.codes < "57")
    assert in_states.sum() == counties
    assert geography.level_names[1:] == ("state", "county")


def test_codes_are_carried_forward_and_back():
    def went(code, year):
        return [(change.region, change.share, change.merged) for change in us_counties(year).successors(code)]

    assert went("51515", 2017) == [("51019", 1, True)]
    assert went("46113", 2017) == [("46102", 1, False)]
    assert went("46102", 2014) == [("46113", 1, False)]
    assert went("02063", 2017) == [("02261", 1, True)]
    assert went("51019", 2012) == []
    split = {change.region: change.share for change in us_counties(2020).successors("02261")}
    assert split == pytest.approx({"02063": 7102 / 9719, "02066": 2617 / 9719})


@pytest.mark.parametrize("heading", ["geo_code", "Municipality", "ISO3", "County FIPS", "ward", "name"])
def test_any_heading_that_names_regions_in_an_activity_table_gives_the_codes(geography_of, heading):
    assert list(geography_of(f"{heading},persons\nAA,1000\nBB,2000\n").codes) == ["AA", "BB"]


def test_a_column_that_only_groups_the_rows_is_not_the_code(geography_of):
    geography = geography_of("region,geo_code,name\nEast,A,a\nEast,B,b\nEast,C,c\n")
    assert list(geography.codes) == ["A", "B", "C"]


def test_a_repeated_code_is_a_fault_though_the_names_differ(geography_of):
    with pytest.raises(InputError, match="row 3: the region `A` is also in row 2"):
        geography_of("region,name\nA,a\nA,b\n")


LEVELS = {"Province": "PROV", "district": "DIST", "municipality": "MUN"}
FLAT = "PROV,DIST,MUN,Title,Province name\nEC,BUF,BUF,Buffalo City,East\nEC,DC10,EC101,Camdeboo,East\n"


def test_a_tree_from_a_column_for_each_level(geography_of):
    geography = geography_of(
        FLAT, levels=LEVELS, name_column={"municipality": "Title", "Province": "Province name"}
    )
    assert tree(geography) == {
        "EC": ("East", None, "province"),
        "BUF": ("Buffalo City", "EC", "municipality"),
        "DC10": ("DC10", "EC", "district"),
        "EC101": ("Camdeboo", "DC10", "municipality"),
    }
    assert geography.also_levels.tolist() == ["district", "", "", ""]


def test_a_metro_may_be_its_own_parent_in_a_table_of_parents(geography_of):
    geography = geography_of("region,parent,level\nEC,,province\nBUF,EC,district\nBUF,BUF,municipality\n")
    assert tree(geography)["BUF"] == ("BUF", "EC", "municipality")
    assert geography.also_levels.tolist() == ["district", ""]


def test_different_regions_with_one_code_stay_apart(geography_of):
    with collect_notices() as notices:
        geography = geography_of("P,M\n1,1\n1,2\n2,3\n", levels={"province": "P", "municipality": "M"})
    parents = {code: parent for code, (_, parent, _) in tree(geography).items() if parent}
    assert parents == {"1": "province:1", "2": "province:1", "3": "province:2"}
    assert "`province:1`, `province:2`" in notices[0]


def test_a_blank_level_is_skipped_and_a_total_is_no_region(geography_of):
    with collect_notices() as notices:
        geography = geography_of(FLAT + "EC,,NMA,Bay,\nEC,Total,,,\n", levels=LEVELS)
    assert list(geography.codes) == ["BUF", "DC10", "EC", "EC101", "NMA"]
    assert tree(geography)["NMA"][1] == "EC"
    assert "Row 5" in notices[0]
    assert "`DIST` is blank in 1 row (4)" in notices[1]


@pytest.mark.parametrize(
    ("more", "options", "cause"),
    [
        (
            "WC,DC10,WC011,x,\n",
            {},
            "row 4: the district `DC10` has two parents: the province `WC` here, "
            "and the province `EC` in row 3",
        ),
        ("EC,DC12,EC101,x,\n", {}, "the municipality `EC101` has two parents"),
        ("", {"levels": {"ward": "MUNI"}}, "no column `MUNI`.*did you mean `MUN`"),
        ("", {"levels": {"month": "MUN"}}, "the level `month` is also the name of a column"),
        ("", {"name_column": {"distrct": "Title"}}, "did you mean `district`"),
    ],
)
def test_refusals_of_levels(geography_of, more, options, cause):
    with pytest.raises(InputError, match=cause):
        geography_of(FLAT + more, **{"levels": LEVELS} | options)
