import pytest

BODY = "region,waste\n01001,5\n01003,7\n"


@pytest.mark.parametrize("expect", [(), ("region", "waste", "year"), ("waste",)])
@pytest.mark.parametrize(
    "text",
    [
        "Waste\n" + BODY,
        "Household waste,\n,\n" + BODY,
        "Household waste, 2020\n\n" + BODY,
        "Region:,Alabama\nYear:,2020\n" + BODY,
        "Exported by,Ann\nYear,2020\n\n" + BODY,
        "# made by hand\nregion,waste\n01001,5\n# revised\n01003,7\n",
        "region,waste\n\n01001,5\n , \n01003,7\n,\n,\n",
        "region,waste\n01001,5\nregion,waste\n01003,7\n",
        BODY + "Source: county survey, 2020\n",
        BODY + "\nNotes:,\n",
        "```csv\n" + BODY + "```\n",
        ",,\n,region,waste\n,01001,5\n,01003,7\n,Note: provisional,\n",
    ],
)
def test_what_surrounds_the_table_is_left_out_quietly(table_of, values_of, notices, text, expect):
    table = table_of(text, expect=expect)
    assert table.columns == ["region", "waste"]
    assert list(table.text("region")) == ["01001", "01003"]
    assert values_of(table) == [5, 7]
    assert notices == []


@pytest.mark.parametrize(
    ("text", "left_out"),
    [
        ("Waste in thousands\n" + BODY, "row 1 was left out as a title"),
        (BODY + "Note: in millions\n", "row 4 was left out as a note"),
        (BODY + "\nFigures for the coast are estimates.\n", "row 5 was left out as a note"),
        (BODY + "* estimated by the county,\n", "row 4 was left out as a note"),
        ("code,tyres\n01005,9\n\n" + BODY, "row 2 was left out with all else above the header in row 4"),
    ],
)
def test_what_could_matter_is_left_out_with_a_notice(table_of, values_of, notices, text, left_out):
    assert values_of(table_of(text, expect=["region", "waste"])) == [5, 7]
    [notice] = notices
    assert left_out in notice


@pytest.mark.parametrize("gap", ["", "\n"])
@pytest.mark.parametrize(
    "last",
    [
        "01005",
        "2013",
        "FS204",
        "NA",
        "NB",
        "Total",
        "Source 2",
        "Bosnia and Herzegovina",
        "Dem. Rep. of Congo",
    ],
)
def test_a_last_row_with_a_blank_value_is_data(table_of, values_of, last, gap):
    table = table_of(f"{BODY}{gap}{last},\nSource: survey,\n")
    assert table.text("region")[-1] == last
    assert values_of(table) == [5, 7, None]


def test_a_last_material_without_a_value_is_data(table_of):
    table = table_of(
        "material,pollutant,value\npaper,CO,5\n\nmixed garden waste,CO,\nwet leaves and grass,,\n"
    )
    assert list(table.text("material")) == ["paper", "mixed garden waste", "wet leaves and grass"]


def test_a_row_with_a_value_is_never_a_note(table_of, values_of):
    assert values_of(table_of(BODY + "\n* the rest of the state,9\n")) == [5, 7, 9]


@pytest.mark.parametrize("names", [["2019", "2020"], ["1", "2"]])
def test_numbers_can_head_columns(table_of, names):
    table = table_of(f"Waste burned\nregion,{','.join(names)}\nA,5,6\nB,7,8\n", expect=["region"])
    assert table.columns == ["region", *names]
    assert list(table.rows) == [3, 4]


def test_group_names_above_the_header(table_of):
    assert table_of("Place,,Amount\nregion,name,waste\n1,A,5\n").columns == ["region", "name", "waste"]


def test_an_expected_name_in_a_data_cell_is_not_the_header(table_of):
    table = table_of("code,level,waste\n01,state,5\n01001,county,7\n", expect=["county"])
    assert table.columns == ["code", "level", "waste"]


def test_a_single_column(table_of):
    assert list(table_of("region\n01001\n01003\n").text("region")) == ["01001", "01003"]


@pytest.mark.parametrize(
    "text",
    [
        "region,waste,share\n,t/yr,-\nA,1,0.5\nB,2,0.5\n",
        "region,waste,share\n,[t/yr],\nA,1,0.5\nB,2,0.5\n",
        "region,waste（t/yr）,share\nA,1,0.5\nB,2,0.5\n",
    ],
)
def test_a_unit_below_the_header_or_in_wide_brackets(table_of, values_of, text):
    table = table_of(text)
    assert (table.unit("waste"), table.unit("share"), values_of(table)) == ("t/yr", None, [1, 2])


@pytest.mark.parametrize("first", [",1000", ",lots"])
def test_a_first_row_without_a_region_is_not_taken_for_units(table_of, first):
    assert list(table_of(f"region,waste\n{first}\nA,1\nB,2\n").rows) == [2, 3, 4]
