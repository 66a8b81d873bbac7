"""The rules for names, rows and units, where two readings are possible."""

import pytest

from inventory.errors import InputError

PEOPLE = 'column = "people", unit = "person"'
WASTE = 'column = "waste", unit = "t/year"'
RATE = 'column = "rate", unit = "kg/person/day"'
NUMBERED = "region,name\n1,Alto\n2,Bajo\n3,Llano\n"


@pytest.mark.parametrize("place", ["Oklahoma", ""])
@pytest.mark.parametrize("heading", ["County", "county_name", "Counties under a ban", "CountyName"])
def test_a_heading_limits_names_to_its_level(read_bans, heading, place):
    assert read_bans(f"{heading}\nCanadian\nOklahoma\nLogan\n", place).found == {"40017", "40109", "40083"}


def test_a_state_among_its_counties_is_kept_with_a_warning(read_bans):
    found, said = read_bans("region\nCanadian\nOklahoma\n", "Oklahoma")
    assert (found, "40109" in said) == ({"40", "40017"}, True)
    found, said = read_bans("County\nDelaware\nKent\n", "Delaware")
    assert (found, "the whole of it" in said) == ({"10", "10001"}, True)


def test_a_title_does_not_make_a_county_a_state(read_bans):
    found, _ = read_bans("State burn bans of this week\nCanadian\nLogan\nTexas\n", "Oklahoma")
    assert found == {"40017", "40083", "40139"}


def test_a_bare_list_loses_and_gains_no_region_in_silence(read_bans):
    found, said = read_bans("Susex\nKent\n", "Delaware")
    assert (found, "`Susex`, is read as a heading" in said) == ({"10001"}, True)
    found, said = read_bans("Delaware\nKent\n", "Delaware")
    assert (found, "a title or a total" in said) == ({"10", "10001"}, True)


def test_a_named_column_still_heeds_the_state_beside_it(read_bans):
    table = "State,County\nKansas,Logan\nOklahoma,Canadian\n"
    assert read_bans(table, "Oklahoma", 'region_column = "County"').found == {"40017"}


@pytest.mark.parametrize("legend", ["(D),Withheld\ne,estimated", "e = estimated", "\nKey\nX,secret"])
def test_a_legend_needs_no_source_line(read_input, legend):
    assert read_input(f"region,people\nAA,1\nBB,2\n{legend}\n", PEOPLE) == ({"AA": 1, "BB": 2}, "")


def test_a_state_alone_needs_no_warning(read_bans):
    assert read_bans("region\nOklahoma\n", "Oklahoma") == ({"40"}, "")


@pytest.mark.parametrize("heading", ["State", "region"])
def test_a_table_of_states_never_means_their_namesake_counties(read_input, heading):
    found, _ = read_input(f"{heading},rate\nKansas,1\nOklahoma,2\nTexas,3\n", RATE, "Oklahoma")
    assert set(found.expected.values()) == {2}


def test_a_states_own_row_in_a_column_of_counties(read_input):
    table = "County,people\nHawaii,15\nHawaii County,1\nHonolulu,2\nKalawao,3\nKauai,4\nMaui,5\n"
    found, said = read_input(table, PEOPLE, "Hawaii")
    assert (found, said) == ({"15001": 1, "15003": 2, "15005": 3, "15007": 4, "15009": 5}, "")


def test_a_name_that_the_other_rows_do_not_settle_is_refused(read_bans):
    with pytest.raises(InputError, match=r"`Logan` fits 10 regions.*the column `County`"):
        read_bans("County\nLogan\n", "")


@pytest.mark.parametrize("name", ["Shannon", '"Shannon County, SD"'])
def test_a_retired_county_by_name(read_bans, name):
    found, said = read_bans(f"County\n{name}\n", "South Dakota")
    assert (found, "46113" in said) == ({"46102"}, True)


def test_a_current_county_keeps_a_retired_ones_name(read_bans):
    assert read_bans("County\nShannon\n", "Missouri") == ({"29203"}, "")


def test_local_numbers_are_not_taken_for_states(read_input):
    with pytest.raises(InputError, match="`1` in the column `county` is read as Alabama"):
        read_input("county,rate\n1,1\n5,2\n", RATE, "Alabama")


def test_a_code_and_a_name_that_disagree_are_refused(read_bans):
    with pytest.raises(InputError, match="disagree: the code is that of Kent County"):
        read_bans("region\n10001: Sussex\n", "Delaware")


def test_serial_numbers_that_disagree_with_the_names(read_input):
    found, said = read_input("id,town,people\n1,Llano,30\n2,Alto,10\n3,Bajo,25\n", PEOPLE, NUMBERED)
    assert (found, "`town` names other regions" in said) == ({"1": 30, "2": 10, "3": 25}, True)
    table = ",town,people\n1,Llano,30\n2,Alto,10\n3,Bajo,25\n"
    assert read_input(table, PEOPLE, NUMBERED) == ({"3": 30, "1": 10, "2": 25}, "")


def test_parts_of_a_code_that_can_be_padded_two_ways_are_refused(read_input):
    keys = PEOPLE + ', region_column = ["a", "b"], missing = "skip"'
    with pytest.raises(InputError, match=r"unknown region `1 \+ 1`"):
        read_input("a,b,people\n1,1,5\n", keys, "region\n0101\n1001\n")
    assert read_input("a,b,people\nFS,4,5\n", keys, "region\nFS004\nFS040\n").found == {"FS004": 5}


def test_unknown_rows_suggest_outside(read_input):
    table = "geo,people\nAA,1\nBB,2\nWLD,3\n"
    with pytest.raises(InputError, match=r'`WLD`.*the column `geo`; outside = "ignore"'):
        read_input(table, PEOPLE)
    with pytest.raises(InputError, match="no row matches"):
        read_input("code,people\nXX,1\n", PEOPLE + ', outside = "ignore", missing = "zero"')


@pytest.mark.parametrize(
    ("values", "suspect"),
    [
        ((1234, 2345, 3456, 4567, 11602), "R4"),  # the sum of all
        ((3579, 1234, 2345, 999, 888), "R0"),  # a subtotal above its two members
        ((1234, 2345, 3456, 4567, 5678), None),
        ((5000, 3000, 2000, 700, 900), None),
    ],
)
def test_a_sum_among_the_regions(read_input, values, suspect):
    table = "region,people\n" + "".join(f"R{at},{value}\n" for at, value in enumerate(values))
    said = read_input(table, PEOPLE, table).said
    assert f"their own: {suspect}." in said if suspect else not said


def test_where(read_input):
    table = "region,kind,people\nAA,rural,1\nAA,urban,n.a.?\nBB,Rural,2\nBB,other,9\n"
    assert read_input(table, PEOPLE + ', where = { kind = "rural" }') == ({"AA": 1, "BB": 2}, "")
    assert "no row has `rurall`" in read_input(table, PEOPLE + ', where.kind = ["rural", "rurall"]').said
    with pytest.raises(InputError, match="no row has `rurall` in `kind`; it holds `rural`"):
        read_input(table, PEOPLE + ', where = { kind = "rurall" }')


def test_where_and_year_column_on_an_imported_table(cli, write):
    write("long.csv", "region,kind,Año,waste\nx,a,2020,100\nx,b,2020,700\n")
    write("f.csv", "material,pollutant,value,unit\nmixed,CO,10,g/kg\n")
    recipe = """
        year = 2020
        geography.region = "x"
        inputs.waste = { from = "long", unit = "t/year", where.kind = "b", year_column = "Año" }
        sources.home = { burned = "waste", factors = "f.csv" }
    """
    assert cli("import", "long.csv", "--name", "long").code == 0
    for name in (write("r.toml", recipe), "r"):
        [row] = cli("run", name, "--format", "csv").rows
        assert float(row["emissions"]) == pytest.approx(7)
    assert "no rows for 2021" in cli("run", "r.toml", "--year", "2021").err
    assert [
        row["version"] for row in cli("list", "datasets", "--format", "csv").rows if row["name"] == "long"
    ] == ["1"]


def test_where_on_a_bundled_table(calculated):
    body = (
        'inputs.people = { from = "georgia-1990", column = "population", where.region = 13001, '
        'missing = "zero" }\n'
        'inputs.rate = "1 t/person/year"\nsources.home.burned = "people * rate"'
    )
    values = calculated("", "Georgia", body).calculation.inputs["people"].regional.values
    assert values.nonzero()[0].tolist() == [0]


@pytest.mark.parametrize("written", ["2011", "2011/12", "2011-07-01", "7/1/2011", "FY2011"])
def test_rows_of_another_year_are_used_with_a_warning(read_input, written):
    table = f"region,période,people\nAA,{written},1\nBB,{written},2\n"
    found, said = read_input(table, PEOPLE)
    assert (found, "`période` of data.csv holds 2011" in said) == ({"AA": 1, "BB": 2}, True)
    assert read_input(table, PEOPLE + ", year = 2011").said == ""


def test_a_status_is_not_ignored_in_silence(read_input):
    table = "region,status,people\nAA,final,1\nBB,withdrawn,2\n"
    assert "whatever its `status` (withdrawn)" in read_input(table, PEOPLE).said


@pytest.mark.parametrize(
    ("unit", "cell", "factor"),
    [
        ("t/year", "t", 1),
        ("t/day", "Tonnes", 1),
        ("t/year", "tons", 1),
        ("t/year", "kg/day", 0.365),
        ("kt/year", "Thousand tonnes", 1),
        ("kt/year", "Thousand", 1),
        ("kg/person/year", "KG_HAB", 1),
        ("g/person/year", "Kilograms per capita", 1000),
        ("person", "NR", 1),
        ("person", "Thousand persons", 1000),
        ("1000 person", "THS_PER", 1),
        ("kg/person/day", "kg", 1),
        ("1", "%", 0.01),
    ],
)
def test_a_column_of_units(read_input, unit, cell, factor):
    found, said = read_input(f"region,v,unit\nAA,2,{cell}\nBB,3,{cell}\n", f'column = "v", unit = "{unit}"')
    assert (found, bool(said)) == ({"AA": 2 * factor, "BB": 3 * factor}, factor != 1)


def test_a_scale_that_only_the_recipe_has(read_input):
    keys = 'column = "v", unit = "1000 person"'
    found, said = read_input("region,v,unit\nAA,2,persons\nBB,3,persons\n", keys)
    assert (found, "its rows say `persons`" in said) == ({"AA": 2, "BB": 3}, True)
    assert read_input("region,v,unit\nAA,2,thousands\nBB,3000,persons\n", keys).found == {"AA": 2, "BB": 3}


def test_a_unit_column_that_is_about_something_else_changes_nothing(read_input):
    found, said = read_input("region,rate,unit\nAA,2,North office\nBB,3,South office\n", RATE)
    assert (found, "though its rows say" in said) == ({"AA": 2, "BB": 3}, True)


def test_units_that_cannot_be_converted(read_input):
    with pytest.raises(InputError, match=r"`m3` cannot be converted.*stated_unit"):
        read_input("region,waste,unit\nAA,2,m3\nBB,3,m3\n", WASTE)
    with pytest.raises(InputError, match="row 2: its unit `m3` cannot be converted"):
        read_input("region,waste,unit\nAA,2,m3\nBB,3,t\n", WASTE)
    with pytest.raises(InputError, match="`tons` is ambiguous"):
        read_input("region,waste,unit\nAA,2,tons\nBB,3,kg\n", 'column = "waste", unit = "kg/year"')


def test_a_formula_may_apply_the_scale_itself(calculated):
    body = (
        'inputs.pop_1000s = { from = "data.csv", unit = "person" }\n'
        'inputs.rate = "1 t/person/year"\nsources.home.burned = "pop_1000s * 1000 * rate"'
    )
    result = calculated("region,pop_1000s\nAA,2\n", "region\nAA\n", body)
    assert any("Check the scale" in notice for notice in result.notices)


@pytest.mark.parametrize("cell", ["120 kg", "120 k", "120 bn", "120 mn", "12O", "120²"])
def test_a_unit_or_a_slip_is_no_flag(read_input, cell):
    with pytest.raises(InputError, match="is not a number"):
        read_input(f"region,waste\nAA,{cell}\nBB,3\n", WASTE)


def test_points_that_may_group_thousands(read_input):
    table = "region,people\nAA,12.345\nBB,980\n"
    assert "may mean 12345" in read_input(table, PEOPLE).said
    assert read_input(table, PEOPLE + ', decimal = ","') == ({"AA": 12345, "BB": 980}, "")
    assert read_input(table.replace("980", "9.8"), PEOPLE) == ({"AA": 12.345, "BB": 9.8}, "")


def test_a_row_of_units_may_repeat_the_headings_unit(read_input):
    assert read_input("region,waste (t/year)\n,t/year\nAA,2\nBB,3\n", WASTE) == ({"AA": 2, "BB": 3}, "")


def test_one_row_whose_code_and_name_disagree_is_named(read_input):
    rows = "fips,name,x\n10001,Kent,1\n10003,New Castle County,2\n10005,{},3\n"
    assert read_input(rows.format("Sussex"), 'unit = "t"', "Delaware").said == ""
    said = read_input(rows.format("Kent"), 'unit = "t"', "Delaware").said
    assert "disagree in 1 row: row 4 is read as Sussex County (10005), but says `Kent`" in said
