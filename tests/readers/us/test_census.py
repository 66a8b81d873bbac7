import os
import re
import shutil

import pandas as pd
import pytest

from inventory.bundled import DATA
from inventory.errors import InputError
from inventory.notices import collect_notices
from inventory.readers.us.census import published_source, read_published
from tests.readers.us.census_workbook import PLANNING_REGIONS, write_workbook

ISLAND_AREAS = ("60", "66", "69", "78")
TERRITORIES = (*ISLAND_AREAS, "72")


@pytest.fixture
def census(shared):
    return shared / "data" / "census"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("INVENTORY_DATA_DIR", str(tmp_path))
    return tmp_path


def read(name, year):
    with collect_notices() as notices:
        return read_published(name, year).set_index("region"), "\n".join(notices)


def in_states(table):
    return table[~table.index.str.startswith(TERRITORIES)]


def test_2010_census(census):
    table, notices = read("us-census-2010", 1066)
    assert list(table.columns) == ["population", "rural_population", "rural_share"]
    assert len(table) == 3221
    assert in_states(table)["rural_population"].sum() == 59_492_267
    assert table.loc["01001"].tolist() == [54_571, 22_921, 22_921 / 54_571]
    assert {"51515", "46113", "02270", "02261"} <= set(table.index)
    assert notices == ""


def test_2020_census(census):
    table, notices = read("us-census-2020", 1066)
    assert len(table) == 3234
    assert in_states(table)["rural_population"].sum() == 66_300_254
    assert table.loc["60030"].tolist() == [0, 0, 0]  # nobody lives on Rose Island
    assert notices == ""


@pytest.mark.parametrize("year", range(2010, 2026))
def test_a_year_has_its_own_counties_and_each_states_published_estimate(census, year):
    table, _ = read("us-population", year)
    regions = pd.read_csv(DATA / "geographies/us-counties.csv", dtype={"region": str}).query(
        "level == 'county'"
    )
    codes = regions["region"][~(regions["first_year"] > year) & ~(regions["last_year"] < year)]
    assert list(table.index) == [code for code in codes if year >= 2020 or code[:2] not in ISLAND_AREAS]

    file = census / f"co-est{2020 if year < 2020 else max(year, 2024)}-alldata.csv"
    states = pd.read_csv(file, encoding="latin-1", dtype={"STATE": str}).query("SUMLEV == 40")
    totals = in_states(table)["population"].groupby(lambda code: code[:2]).sum()
    published = states.set_index("STATE")[f"POPESTIMATE{year}"]
    assert totals.to_dict() == pytest.approx(published.to_dict(), rel=1e-12)
    assert table["rural_share"].between(0, 1).all()
    assert table["rural_population"].equals(table["population"] * table["rural_share"])


@pytest.mark.parametrize(
    ("year", "region", "population", "share"),
    [
        (2019, "01001", 55_769, 22_921 / 54_571),
        (2020, "01001", 58_909, 23_920 / 58_805),
        (2023, "01001", 60_436, 23_920 / 58_805),
        (2025, "01001", 61_920, 23_920 / 58_805),
        (2012, "51515", 75_755 * 6_222 / (6_222 + 68_676), 128 / 6_222),
        (2012, "51019", 75_755 * 68_676 / (6_222 + 68_676), 53_864 / 68_676),
        (2013, "51019", 76_189, (128 + 53_864) / (6_222 + 68_676)),
        (2014, "46113", 14_217, 10_866 / 13_586),
        (2015, "46102", 14_364, 10_866 / 13_586),
        (2018, "02261", 6_487 + 2_880, 1),
        (2019, "02066", 2_886, 1),
        # Connecticut: 3,605,944 people in 2020, 495,791 of them rural, and an estimate of 3,606,607 for 2021.
        (2021, "09001", 3_606_607 * 957_419 / 3_605_944, 53_119 / 957_419),
        (2022, "09110", 975_591, 495_791 / 3_605_944),
        (2017, "72153", 42_043, 7_740 / 42_043),
        (2024, "78020", 3_881, 917 / 3_881),
    ],
)
def test_estimate_and_rural_share(census, year, region, population, share):
    row = read("us-population", year)[0].loc[region]
    assert row.tolist() == pytest.approx([population, population * share, share], rel=1e-12)


@pytest.mark.parametrize(
    ("words", "years"),
    [
        ("51515 within 51019", range(2010, 2013)),
        ("02063 takes the 2010 rural share of 02261", [2019]),
        ("Puerto Rico keeps its 2010 census count", range(2010, 2020)),
        ("island areas keep their 2020 census count", range(2020, 2026)),
        ("redefined rural in 2020", range(2020, 2026)),
        ("Connecticut's eight counties", [2020, 2021]),
        ("state's rural share, 13.7%", range(2022, 2026)),
    ],
)
def test_notices_come_on_every_call_for_the_years_they_concern(census, words, years):
    for _ in range(2):
        assert [year for year in range(2010, 2026) if words in read("us-population", year)[1]] == list(years)


@pytest.mark.parametrize("name", ["us-census-2010", "us-population"])
def test_changing_a_result_does_not_change_the_next(census, name):
    first = read_published(name, 2017)
    first.loc[0, "rural_share"] = 0
    assert read_published(name, 2017).loc[0, "rural_share"] == 22_921 / 54_571


def test_only_the_years_own_files_are_needed(census, folder):
    for name in ("2020_UA_COUNTY.csv", "co-est2024-alldata.csv"):
        shutil.copy(census / name, folder)
    assert in_states(read("us-population", 2024)[0])["population"].sum() == 340_110_988
    with pytest.raises(InputError, match=r"census\.gov/geo/docs/reference/ua/PctUrbanRural_County\.txt"):
        read("us-population", 2019)


def test_a_legacy_workbook_gives_the_same_table(census, monkeypatch):
    original, _ = read("us-census-2010", 2010)
    monkeypatch.setenv("INVENTORY_DATA_DIR", str(census / "as-saved"))
    pd.testing.assert_frame_equal(read("us-census-2010", 2010)[0], original)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_copy_saved_again_without_leading_zeros_is_read(census, folder, encoding):
    table = pd.read_csv(census / "PctUrbanRural_County.txt", encoding="latin-1")
    table.iloc[::-1].to_csv(folder / "PctUrbanRural_County.csv", index=False, encoding=encoding)
    assert read("us-census-2010", 2010)[0].iloc[0].tolist()[:2] == [54_571, 22_921]


def test_a_spreadsheet_export_names_the_counties_that_it_lacks(census, folder):
    shutil.copy(census / "as-saved/2020_UA_COUNTY_excel_export.csv", folder / "2020_UA_COUNTY.csv")
    with pytest.raises(InputError, match=r"lacks 4 of its 3,234 counties: 24510 .*29510 .*51159 .*51620 "):
        read("us-census-2020", 2020)


@pytest.mark.parametrize(
    ("before", "after", "cause"),
    [
        (b",22921,", b",22922,", "POP_RURAL adds up to 59,724,801, not 59,724,800"),
        (b",22921,", b",,", "POP_RURAL is blank or negative for 01001"),
        (b",22921,", b",many,", "many"),
        (b"01,003,", b"01,001,", "more than one row for 01001"),
        (b"01,003,", b"01,004,", "do not belong in it: 01004"),
    ],
)
def test_an_edit_is_caught_though_name_and_time_are_unchanged(census, folder, before, after, cause):
    original = (census / "PctUrbanRural_County.txt").read_bytes()
    copy = folder / "PctUrbanRural_County.txt"
    copy.write_bytes(original)
    os.utime(copy, (0, 0))
    read("us-census-2010", 2010)
    copy.write_bytes(original.replace(before, after, 1))
    os.utime(copy, (0, 0))
    with pytest.raises(InputError, match=cause):
        read("us-census-2010", 2010)


def test_a_column_sorted_on_its_own_is_caught(census, folder):
    table = pd.read_csv(census / "PctUrbanRural_County.txt", encoding="latin-1")
    table.assign(POP_RURAL=sorted(table["POP_RURAL"])).to_csv(
        folder / "PctUrbanRural_County.csv", index=False
    )
    with pytest.raises(InputError, match="more people are rural than live in"):
        read("us-census-2010", 2010)


@pytest.mark.parametrize("function", [read_published, published_source])
@pytest.mark.parametrize(
    ("name", "year", "cause"),
    [
        ("us-population", 2009, "2010 to 2025, not 2009"),
        ("us-population", 2026, "2010 to 2025, not 2026"),
        ("us-populaton", 2020, "did you mean `us-population`"),
    ],
)
def test_unknown_tables_and_years(function, name, year, cause):
    with pytest.raises(InputError, match=cause):
        function(name, year)


def test_sources_name_the_files_behind_a_year():
    assert published_source("us-census-2010", 2023) == "US Census Bureau, 2010 Census, PctUrbanRural_County"
    assert "co-est2020-alldata; rural share from 2010 Census" in published_source("us-population", 2019)
    assert "co-est2024-alldata; rural share from 2020 Census" in published_source("us-population", 2020)


@pytest.mark.parametrize("year", [2010, 2019, 2021, 2025])
def test_a_notice_is_a_caveat_or_names_its_places(census, year):
    with collect_notices() as notices:
        read_published("us-population", year)
    assert notices
    assert [n for n in notices if not n.regions and "redefined rural" not in n] == []
    assert [n.regions for n in notices if not n.is_caveat] == ([("09",)] if year == 2025 else [])


def test_all_missing_files_are_named_at_once(census, folder):
    shutil.copy(census / "co-est2020-alldata.csv", folder)
    with pytest.raises(InputError) as caught:
        read("us-population", 2025)
    needed, others = str(caught.value).split("Other years need")
    assert re.findall(r"Download \S+/(\S+)", needed) == ["2020_UA_COUNTY.xlsx", "co-est2025-alldata.csv"]
    assert re.findall(r"https\S+/(\S+)", others) == ["PctUrbanRural_County.txt", "co-est2024-alldata.csv"]


@pytest.fixture
def with_workbook(census, folder):
    shutil.copy(census / "co-est2024-alldata.csv", folder)
    return lambda **changes: write_workbook(census, folder / "2020_UA_COUNTY.xlsx", **changes)


@pytest.mark.parametrize("county_sheet", ["2020_UA_COUNTY", "Sheet1"])
def test_planning_regions_take_their_own_rural_shares(with_workbook, county_sheet):
    with_workbook(county_sheet=county_sheet)
    table, notices = read("us-population", 2022)
    assert table.loc["09110"].tolist() == pytest.approx([975_591, 97_559.1, 0.1])
    assert table.loc["09190", "rural_share"] == 175_791 / 405_944
    assert "Connecticut" not in notices
    assert read("us-population", 2021)[0].loc["09001", "rural_share"] == 53_119 / 957_419


def test_the_2020_census_follows_connecticuts_change_of_codes(with_workbook):
    with_workbook()
    assert read("us-census-2020", 2021)[0].loc["09001", "rural_population"] == 53_119
    later = read("us-census-2020", 2022)[0]
    assert (later.loc["09110", "rural_population"], later["rural_population"].sum()) == (40_000, 66_610_922)


def test_planning_regions_that_do_not_add_up_to_the_state_are_pointed_out(with_workbook):
    with_workbook(regions=PLANNING_REGIONS.assign(POP_RUR=40_000))
    assert (
        "POP_RUR adds up to 360,000, but Connecticut's counties have 495,791"
        in read("us-population", 2022)[1]
    )


def test_a_damaged_connecticut_sheet_costs_only_connecticuts_detail(with_workbook):
    with_workbook(regions=PLANNING_REGIONS[:-1])
    table, notices = read("us-population", 2022)
    assert table.loc["09110", "rural_share"] == 495_791 / 3_605_944
    assert "lacks 1 of its 9 counties: 09190" in notices
