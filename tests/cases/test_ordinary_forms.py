"""Ordinary variations of a table give the same result as the plain one. The figures are made up."""

import datetime

import pytest

from inventory.errors import InputError

AS_WRITTEN = ({"AA": 2, "BB": 3}, "")
HALFWAY = {"AA": 2, "BB": 3}  # 2020 is halfway from 2015 to 2025


@pytest.mark.parametrize(
    ("table", "keys"),
    [
        ("region,2015,2025\nAA,1,3\nBB,4,2\n", 'unit = "t/year"'),
        ("region,2015 (t/yr),2025 (t/yr)\nAA,1,3\nBB,4,2\n", 'kind = "total"'),
        (",2025,2010,2015\nAA,3,9,1\nBB,2,9,4\n", 'unit = "t/year"'),
        ("region,x_2015,pop_2015,x_2025,pop_2025\nAA,1,9,3,9\nBB,4,9,2,9\n", 'unit = "t/year"'),
        ("region,POP2015,POP2025\nAA,1,3\nBB,4,2\n", 'column = "pop", unit = "person"'),
        ("region,Waste (2015),Waste (2025)\nAA,1,3\nBB,4,2\n", 'column = "Waste", unit = "t/year"'),
        ("region,Waste (t/yr),,People,\n,2015,2025,2015,2025\nAA,1,3,9,9\nBB,4,2,9,9\n", 'column = "Waste"'),
        ("region,kind,2015,2025\nAA,a,1,3\nBB,a,4,2\nAA,b,9,9\n", 'unit = "t/year", where.kind = "a"'),
    ],
)
def test_a_column_for_each_year_is_interpolated(read_input, table, keys):
    assert read_input(table, f"{keys}, interpolate = true") == (
        HALFWAY,
        "`x` is interpolated for 2020, between 2015 and 2025.",
    )


def test_interpolation_is_offered_for_a_year_between_two_columns(calculated):
    body = 'inputs.w = { from = "data.csv", unit = "t/year" }\nsources.home.burned = "w"'
    with pytest.raises(InputError, match="add interpolate = true"):
        calculated("region,2015,2025\nAA,1,3\n", "region\nAA\n", body)


def test_the_runs_own_year_is_read_from_its_column(read_input):
    assert read_input("region,2015,2020\nAA,1,2\nBB,4,3\n", 'unit = "t/year"') == AS_WRITTEN


def test_each_year_keeps_its_own_range(calculated):
    table = "region,w_2015,low_2015,high_2015,w_2025,low_2025,high_2025\nAA,2,1,3,4,3,9\n"
    body = 'inputs.w = { from = "data.csv", unit = "t/year", interpolate = true }\nsources.home.burned = "w"'
    (given,) = calculated(table, "region\nAA\n", body).calculation.inputs["w"].estimates.values()
    assert (given.low, given.value, given.high) == pytest.approx((2, 3, 6))


@pytest.mark.parametrize(
    ("table", "fault"),
    [
        ("Waste in kilograms\nregion,2015,2025\nAA,1,3\nBB,4,2\n", "the title says"),
        ("region,2015 (kg),2025 (kg)\nAA,1,3\nBB,4,2\n", "the heading says"),
        ("region,2015 (t),2025 (kg)\nAA,1,3\nBB,4,2\n", "there is no column `x`"),
        ("region,x_2015 (t),x_2025 (kg)\nAA,1,3\nBB,4,2\n", "the column `x` could be"),
        ("region,xx,2015,2025\nAA,7,1,3\nBB,8,4,2\n", "there is no column `x`"),
        ("region,pop_2015,pop_2025\nAA,1,3\nBB,4,2\n", "there is no column `x`"),
    ],
)
def test_columns_of_years_that_do_not_fit_the_input(read_input, table, fault):
    with pytest.raises(InputError, match=fault):
        read_input(table, 'unit = "t/year", interpolate = true')


def test_a_year_that_is_asked_for_must_have_its_column(read_input):
    with pytest.raises(InputError, match="there is no column `2025`"):
        read_input("region,2015,2020\nAA,1,2\nBB,4,3\n", 'column = "2025", unit = "t/year"')


def test_bare_years_do_not_serve_two_inputs(read_input):
    other = 'inputs.y = { from = "data.csv", unit = "person", keep = true }'
    with pytest.raises(InputError, match="there is no column"):
        read_input("region,2015,2020\nAA,1,2\nBB,4,3\n", 'unit = "t/year"', more=other)


def test_a_cell_may_repeat_the_unit_of_its_heading(read_input):
    assert read_input("region,x (kg)\nAA,2 kg\nBB,3kg\n", 'unit = "kg/year"') == AS_WRITTEN
    with pytest.raises(InputError, match="`3 kg` is not a number"):
        read_input("region,x (g)\nAA,2 g\nBB,3 kg\n", 'unit = "g/year"')


def test_quintals_are_not_tonnes(read_input):
    table = "region,x (quintals)\nAA,2\nBB,3\n"
    with pytest.raises(InputError, match='Give it the unit "quintal/year"'):
        read_input(table, 'unit = "t/year"')
    assert read_input(table, 'unit = "100 kg/year"') == AS_WRITTEN


@pytest.fixture
def emitted(project, write):
    """A run in which 78 t burn in one region, with these keys for its source."""

    def run(table, keys):
        write("data.csv", table)
        write("factors.csv", "material,pollutant,value,unit\nmixed,CO,10,g/kg")
        head = 'year = 2022\ngeography.region = "AA"\ninputs.w = "78 t/year"\n[sources.home]\nburned = "w"\n'
        return project.run(write("r.toml", head + keys))

    return run


def serial_number(month):
    return (datetime.date(2022, month, 1) - datetime.date(1899, 12, 30)).days


@pytest.mark.parametrize(
    ("written", "last_row"),
    [(serial_number, ""), (str, "Total,78,78"), ("2022-{:02}-01".format, "Total,,78")],
)
def test_monthly_weights_with_serial_numbers_or_a_totals_row(emitted, written, last_row):
    rows = [f"AA,{written(month)},{month}" for month in range(1, 13)]
    table = "\n".join(["region,month,weight", *rows, last_row])
    run = emitted(table, 'factors = "factors.csv"\nmonthly.from = "data.csv"')
    assert run.burned(by="month", unit="t")["burned"].tolist() == pytest.approx(range(1, 13))


@pytest.mark.parametrize("slip", ["paper.", "\uff50aper"])
def test_a_slip_does_not_split_a_material_in_two(emitted, slip):
    table = f"material,pollutant,value,unit\n{slip},CO,10,g/kg\npaper,CO2,1000,g/kg"
    run = emitted(table, 'factors = "data.csv"\nmaterial = "paper"')
    assert run.emissions(pollutants="CO", unit="t")["emissions"].tolist() == pytest.approx([0.78])


@pytest.mark.parametrize("stamp", ["{serial}.{n:05}", "{day}T10:{minute:02}:{second:02}.{n}Z"])
def test_a_long_log_in_which_every_row_has_its_own_time(calculated, stamp):
    days = [(43861, "2020-01-31"), (43831, "2020-01-01"), (43830, "2019-12-31")] * 2_000
    rows = [
        f"AA,{stamp.format(serial=serial, day=day, n=n, minute=n % 60, second=n % 59)},1"
        for n, (serial, day) in enumerate(days)
    ]
    body = 'inputs.w = { from = "data.csv", sum = "mass", date_column = "date" }\nsources.home.burned = "w"'
    result = calculated("\n".join(["region,date,mass (t)", *rows]), "region\nAA\n", body)
    assert result.calculation.inputs["w"].regional.values.tolist() == [4_000]


def test_a_void_row_of_a_log_may_end_in_a_full_stop(read_input):
    table = "region,mass (t),remark\nAA,2,\nBB,3,Void.\n"
    assert "rows that say `Void`" in read_input(table, 'sum = "mass"').said
