"""What a file says of its unit, scale, period or year is held against the recipe. The figures are made up."""

import io

import openpyxl
import pytest

from inventory.errors import InputError

AS_WRITTEN = ({"AA": 2, "BB": 3}, "")
WASTE = 'column = "waste", unit = "t/year"'


@pytest.fixture
def headed(read_input):
    def read(header, unit, more="", title=""):
        keys = f'column = "{header}", kind = "rate"' + (f', unit = "{unit}"' if unit else "") + more
        return read_input(f'{title}\nregion,"{header}"\nAA,2\nBB,3\n', keys)

    return read


@pytest.mark.parametrize(
    ("header", "declared"),
    [
        ("waste (Mg/yr)", "t/year"),
        ("waste (t)", "t/year"),
        ("waste (tons/yr)", "short_ton/year"),
        ("waste (tons/yr)", "t/year"),
        ("waste (short tons)", "tpy"),
        ("waste (thousands of tonnes)", "kt/year"),
        ("waste_kg", "kg/person/day"),
        ("t_per_capita_yr", "t/person/year"),
        ("population (2020)", "person"),
        ("population (a)", "person"),
        ("population (in thousands)", "thousand person"),
        ("population ('000)", "1000 person"),
        ("Population (in lakhs)", "100000 person"),
        ("waste_thousand_tonnes", "kt/year"),
        ("waste, million tons", "Tg/year"),
        ("waste (1000 kg)", "t/year"),
        ("kg per 1000 people", "kg/1000 person"),
        ("kg per 1,000 people", "g/person"),
        ("pop_2020", "person"),
        ("people in towns over 10,000", "person"),
        ("B01003_001E", "person"),
        ("road (miles)", "mi"),
        ("millet_straw", "t/year"),
        ("saw_mill_waste", "t/year"),
        ("waste_MN", "t/year"),
        ("Daily waste (t)", "t/day"),
        ("MSW TPD", "t/day"),
        ("Annual waste, tonnes", "t"),
        ("Annual average kg per person per day", "kg/person/day"),
        ("pop_t", "person"),
        ("people", "1000 person"),
        ("household", "t/year"),
        ("kg household waste", "kg/year"),
        ("Farms over 100 acres", "household"),
        ("50 kg bags", "item/year"),
        ("fuel_load", "short_ton/acre"),
        ("tons_per_acre", "short_ton/acre"),
        ("Acres per fire", "acre/fire"),
        ("Persons per household", "1"),
        ("Share of tonnes burned", "%"),
        ("pct_rural", "%"),
        ("Waste from weekly collections", "t/year"),
        ("Burn days per year", "day/year"),
        ("Waste in Thousand Oaks", "t/year"),
        ("Towns of 10,000 or more", "item"),
        ("WASTEKG", "kg/year"),
        ("WASTE (T/YR)", "t/year"),
        ("CARTONS", "kg/year"),
        ("KILOTONNES", "kt/year"),
        ("Dayton", "kg/year"),
        ("PKG", "t/year"),
        ("Diesel (gallons)", "item/year"),
        ("Diesel (gallons)", "1"),
    ],
)
def test_a_heading_that_fits_the_recipe(headed, header, declared):
    assert headed(header, declared) == AS_WRITTEN


@pytest.mark.parametrize(
    ("header", "declared"),
    [
        ("waste (kg/yr)", "t/year"),
        ("waste (t)", "t/day"),
        ("waste (tons/yr)", "kg/year"),
        ("waste (kg/person/yr)", "kg/year"),
        ("waste (m3)", "kg/year"),
        ("served (households)", "person"),
        ("rural (%)", "1"),
        ("population (in thousands)", "person"),
        ("population ('000)", "person"),
        ("population (000s)", "person"),
        ("waste (thousands of tonnes)", "t/year"),
        ("waste_kg", "t/year"),
        ("waste (kg burned each year)", "t/year"),
        ("waste_lbs_yr", "t/year"),
        ("waste_kg_day", "kg/year"),
        ("Waste tonnes per day", "t/year"),
        ("Monthly waste", "t/year"),
        ("Daily waste (t)", "t/year"),
        ("MSW TPD", "t/year"),
        ("Waste per capita", "kg/year"),
        ("kg per household per day", "kg/person/day"),
        ("Short tons burned", "t/year"),
        ("Acres burned", "ha/year"),
        ("Cubic yards", "t/year"),
        ("Quantity in MT/day", "t/year"),
        ("Waste per quarter (t)", "t/year"),
        ("TONS2020", "kg/year"),
        ("Rural, % of total", "person"),
        ("pct_rural", "1"),
        ("Households", "person"),
        ("Population per km2", "person"),
        ("Toneladas por día", "t/year"),
        ("WASTEKG", "t/year"),
        ("RESIDUOSKG2020", "t/year"),
        ("tonsperday", "t/year"),
        ("SHORTTONS", "t/year"),
        ("ACRESBURNED", "ha/year"),
        ("POPTHOUSANDS", "person"),
        ("WASTE (T/YR)", "kg/year"),
        ("waste_quintals", "t/year"),
        ("Straw, cwt", "t/year"),
    ],
)
def test_a_heading_that_contradicts_the_recipe(headed, header, declared):
    with pytest.raises(InputError, match=r"the heading says `.*`, but .* is read in .*stated_unit"):
        headed(header, declared)
    assert headed(header, declared, ', stated_unit = "ignore"') == AS_WRITTEN


@pytest.mark.parametrize(
    ("header", "scale"),
    [
        ("Population in thousands", 1000),
        ("pop_1000s", 1000),
        ("pop1000", 1000),
        ("pop_2020_1000s", 1000),
        ("PopThousands", 1000),
        ("pop_k", 1000),
        ("Population x1000", 1000),
        ("Population (Thous. pers.)", 1000),
        ("População (Mil pessoas)", 1000),
        ("Población (miles)", 1000),
        ("Einwohner in 1 000", 1000),
        ("Einwohner in Tsd.", 1000),
        ("Population (10³)", 1000),
        ("人口(万人)", 10_000),
        ("Population (in lakhs)", 100_000),
        ("Population, Mio.", 1_000_000),
        ("pop_mn", 1_000_000),
        ("Population (M)", 1_000_000),
        ("Población en millones", 1_000_000),
        ("Population (crore)", 10_000_000),
    ],
)
def test_a_scale_that_the_unit_lacks(headed, header, scale):
    with pytest.raises(InputError, match=f'the unit "{scale} person"'):
        headed(header, "person")
    assert headed(header, f"{scale} person") == AS_WRITTEN
    with pytest.raises(InputError, match="the heading says"):
        headed(header, f"{scale * 10} person")


def test_the_heading_alone(headed):
    assert headed("waste (t/yr)", None) == AS_WRITTEN
    with pytest.raises(InputError, match="give the input a `unit`"):
        headed("population (2020)", None)


@pytest.mark.parametrize(
    ("title", "header", "wrong", "right"),
    [
        ("Table 3. Waste burned at homes (kilograms)", "2020", "t/year", "kg/year"),
        ("Resident population (in thousands)", "people", "person", "1000 person"),
        ("Waste collected in tonnes per day", "collected (t)", "t/year", "t/day"),
        ("Unit: thousand tonnes", "value", "t/year", "kt/year"),
        ("Rural residents as a percentage", "2020", "person", "%"),
        ("Green Acres township, in kilograms", "waste", "t/year", "kg/year"),
        ("Fires in Burned Acres", "2020", "ha/year", "acre/year"),
        ("Total Acres Township Summary", "2020", "ha/year", "acre/year"),
        ("Waste in kg per capita", "2020", "kg/year", "kg/person/year"),
    ],
)
def test_a_title(headed, title, header, wrong, right):
    with pytest.raises(InputError, match="title says"):
        headed(header, wrong, title=title)
    assert headed(header, right, title=title) == AS_WRITTEN


@pytest.mark.parametrize(
    "title",
    [
        "Annual Estimates of the Resident Population: 2010 to 2023",
        "Population (thousands) and waste",
        "Population (thousands) and waste (tonnes)",
        "Waste, and land area in square miles",
        "Monthly bulletin. Last updated 2024-06-28",
    ],
)
def test_a_title_that_is_about_something_else(read_input, title):
    assert read_input(f"{title}\nregion,population,waste\nAA,7,2\nBB,8,3\n", WASTE) == AS_WRITTEN


@pytest.mark.parametrize(
    "title", ["Green Acres township", "Waste burned in Green Acres", "Thousand Palms Landfill"]
)
def test_a_place_in_a_title_is_no_unit(headed, title):
    assert headed("waste", "t/year", title=title) == AS_WRITTEN


@pytest.mark.parametrize("slip", ["Done.", "\uff24one"])
def test_where_allows_for_a_slip(read_input, slip):
    table = f"region,waste,stage\nAA,2,Done\nBB,3,{slip}\nBB,9,Void\n"
    assert read_input(table, WASTE + ', where.stage = "Done"') == AS_WRITTEN


@pytest.mark.parametrize(
    "table",
    [
        "region,waste,Measured in\nAA,2000,kg\nBB,3,tonnes\n",
        "region,capacity,capacity_unit,waste,waste_unit\nAA,1,t,2000,kg\nBB,1,kg,3,t\n",
        "region,waste,WeightUOM\nAA,2000,KG\nBB,3,T\n",
    ],
)
def test_a_column_of_units_under_any_heading(read_input, table):
    found, said = read_input(table, WASTE)
    assert (found, "is converted from" in said) == (AS_WRITTEN[0], True)


@pytest.mark.parametrize(
    "table",
    [
        "region,waste,country\nAA,2,KG\nBB,3,KG\n",
        "region,waste,sector\nAA,2,Household\nBB,3,Household\n",
        "region,waste,capacity,capacity_unit\nAA,2,1,kg\nBB,3,1,kg\n",
    ],
)
def test_a_column_that_only_looks_like_this_ones_units(read_input, table):
    assert read_input(table, WASTE) == AS_WRITTEN


@pytest.mark.parametrize(
    "table", ["Composition (%)\nregion,waste,glass\n{}\n{}", "region,waste,area,unit\n{},ha\n{},ha"]
)
def test_a_unit_that_may_be_another_columns_only_warns(read_input, table):
    table = table.format("AA,2,1", "BB,3,1")
    found, said = read_input(table, WASTE)
    assert (found, bool(said)) == (AS_WRITTEN[0], True)
    assert read_input(table, WASTE + ', stated_unit = "ignore"') == AS_WRITTEN


def test_two_columns_of_units_need_a_choice(read_input):
    table = "region,waste,billed,weighed\nAA,2000,t,kg\nBB,3,lb,t\n"
    with pytest.raises(InputError, match="name one with `unit_column`"):
        read_input(table, WASTE)
    assert read_input(table, WASTE + ', unit_column = "weighed"').found == AS_WRITTEN[0]


def test_a_range_is_in_the_unit_of_its_row(calculated):
    table = "region,waste,low,high,waste_unit\nAA,2000,1000,3000,kg\n"
    result = calculated(
        table, "region\nAA\n", f'inputs.w = {{ from = "data.csv", {WASTE} }}\nsources.home.burned = "w"'
    )
    (given,) = result.calculation.inputs["w"].estimates.values()
    assert (given.low, given.value, given.high) == pytest.approx((1, 2, 3))


def test_a_label_counts_only_in_the_rows_that_are_chosen(read_input):
    rows = [
        f"{region},{label},{value}"
        for label in ("Waste (kg)", "Waste (tonnes)")
        for region, value in AS_WRITTEN[0].items()
    ]
    table = "\n".join(["region,Series,2020", *rows])
    keys = 'column = "2020", unit = "t/year", where.Series = "Waste ({})"'
    assert read_input(table, keys.format("tonnes")) == AS_WRITTEN
    with pytest.raises(InputError, match=r"the column `Series` says `Waste \(kg\)`"):
        read_input(table, keys.format("kg"))


def workbook(formats, sheet="Sheet1"):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.title = sheet
    for row in (["region", "waste"], ["AA", 2], ["BB", 3]):
        book.active.append(row)
    book.active["B2"].number_format, book.active["B3"].number_format = formats
    book.save(saved)
    return saved.getvalue()


def test_a_number_format(read_input):
    assert read_input(workbook(['0" t"', "#,##0.0"]), WASTE) == AS_WRITTEN
    with pytest.raises(InputError, match="the number format says `kg`"):
        read_input(workbook(['0" t"', r"0\ \k\g"]), WASTE)


@pytest.mark.parametrize(
    ("table", "column"),
    [
        ("region,pop_2015\nAA,2\nBB,3\n", "pop_2015"),
        ("Residents by county in 2015\nregion,waste\nAA,2\nBB,3\n", "waste"),
        ("Residents from 2015 to 2020\nregion,2015,2020\nAA,2,1\nBB,3,1\n", "2015"),
        (workbook(["0", "0"], sheet="FY2015"), "waste"),
    ],
    ids=["heading", "title", "heading under a title", "sheet"],
)
def test_another_year_only_warns(read_input, table, column):
    keys = f'column = "{column}", unit = "person"'
    found, said = read_input(table, keys)
    assert (found, "2015`, and the values are used for 2020" in said) == (AS_WRITTEN[0], True)
    assert read_input(table, keys + ", year = 2015") == AS_WRITTEN
    assert "are used for" not in read_input(table, keys + ', growth = "0 %", base_year = 2015').said


RECIPE = """
    year = 2020
    geography = "regions.csv"
    inputs.waste = {{ from = "{}", unit = "{}" }}
    sources.home = {{ burned = "waste", factors = "factors.csv" }}
"""


@pytest.fixture
def titled(write):
    write("regions.csv", "region\nAA")
    write("factors.csv", "material,pollutant,value,unit\nmixed,CO,10,g/kg")
    return write("data.csv", "Waste in kilograms\nregion,waste\nAA,2000")


def test_a_title_is_kept_by_an_import_and_by_a_pack(titled, write, cli):
    assert cli("import", titled, "--kind", "activity", "--name", "stored").code == 0
    assert "title says" in cli("run", write("wrong.toml", RECIPE.format("stored", "t/year"))).err
    assert cli("run", write("right.toml", RECIPE.format("stored", "kg/year"))).code == 0
    assert cli("pack", "right", "right.zip").code == 0
    assert cli("--db", "other.db", "run", "right.zip").code == 0
    changed = write("changed.toml", 'extends = "right"\ninputs.waste.unit = "t/year"')
    assert "title says" in cli("--db", "other.db", "run", changed).err


def test_a_collections_masses_are_held_against_their_file(titled, write, project):
    recipe = (
        RECIPE.format("data.csv", "kg/year") + 'measures = [{ kind = "collection", from = "trucks.csv" }]'
    )
    write("trucks.csv", "region,mass,unit\nAA,500,kg")
    assert project.run(write("r.toml", recipe)).burned(unit="t")["burned"].tolist() == pytest.approx([1.5])
    write("trucks.csv", "Collected per day\nregion,mass (kg)\nAA,1")
    with pytest.raises(InputError, match="Collected per day"):
        project.run(write("r.toml", recipe))
