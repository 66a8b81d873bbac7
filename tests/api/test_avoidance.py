import math

import pytest

import inventory
from inventory import InputError

# Wang et al., Table 2: g/kg of the combined waste, which is t per 1,000 t.
COMBINED = {"CO2": 1417, "CO": 31.6, "NOX": 2.41, "SO2": 0.95, "PM25-PRI": 6.86, "PM10-PRI": 7.26}


def avoided(*arguments, **options):
    return inventory.avoided(*arguments, **options).set_index("pollutant")["avoided"]


def test_a_thousand_tonnes(cli, tmp_path):
    outcome = cli("avoided", "--mass", "1000 t", "--format", "csv")
    assert outcome.out.startswith("pollutant,avoided,unit\n")
    found = {row["pollutant"]: float(row["avoided"]) for row in outcome.rows}
    assert {code: found[code] for code in COMBINED} == pytest.approx(COMBINED)
    assert "Landfill gas and truck exhaust" in outcome.err
    assert not (tmp_path / "inventory.db").exists()


def test_the_bundled_pair_of_recipes_gives_the_same(project):
    change = project.run("za-zamdela-wci").compare(project.run("za-zamdela"), pollutants=list(COMBINED))
    assert (-change["change"]).tolist() == pytest.approx(list(COMBINED.values()))


def test_a_composition_says_how_far_it_is_from_the_measured_mix(caplog):
    row = inventory.avoided("1000 t", composition="zamdela", pollutants="PM2.5").iloc[0]
    assert (row["avoided"], row["times_measured_mix"]) == pytest.approx((49.5, 49.5 / 6.86), rel=0.002)
    assert "7.2 times the PM25-PRI" in caplog.text


def test_moisture_and_would_burn():
    assert avoided("1000 t", moisture="25 %", would_burn="50 %")["CO"] == pytest.approx(31.6 / 1.25 / 2)


def test_another_factor_set():
    found = avoided("100 short_ton", factors="nei-2017-household", composition="us-msw-2015", unit="lb")
    assert found["CO"] == pytest.approx(8500)


def test_a_rate_gives_a_rate():
    row = inventory.avoided("1 t/day", pollutants="CO").iloc[0]
    assert (row["avoided"], row["unit"]) == (pytest.approx(0.365 * 31.6), "t/year")


@pytest.mark.parametrize(
    "records",
    [
        "month,mass (t)\n2023-01,400\n2023-03,600\nTotal,1000",
        "Date;Collected;Unit\n2023-01-05;150,5;t\n2023-01-20;249,5;t\n2023-03-01;600000;kg",
        "month,site,mass (t)\n2023-01,A,150\n2023-01,B,250\n2023-01,Total,400\n2023-03,A,600",
        "month,mass (t),note\n2023-01,400,estimated total\n2023-03,600,\nTotal collected,1000,",
        "year,month,tonnes\n2023,January,400\n2023,Mar,600",
    ],
)
def test_monthly_records(write, caplog, records):
    path = write("records.csv", records)
    assert avoided(records=path)["CO"] == pytest.approx(31.6)
    monthly = inventory.avoided(records=path, by="month", pollutants="CO")
    assert monthly["month"].tolist() == ["2023-01", "2023-03"]
    assert monthly["avoided"].tolist() == pytest.approx([12.64, 18.96])
    assert "2023-02" in caplog.text


TICKETS = "Date,Ticket,Ward,Gross (t),Tare (t),Status\n2023-01-05,1,A,410,10,OK\n2023-02-20,2,B,610,10,OK\n"


@pytest.mark.parametrize(
    "records",
    [
        TICKETS,
        TICKETS + "2023-02-20,2,B,610,10,OK",
        TICKETS + "2023-02-21,3,B,500,10,VOID",
        TICKETS + "2023-02-28,,Total,1020,20,",
        TICKETS + "2023-02-28,TOTAL,,1020,20,",
        "date,site,mass (t)\n2023-01-05,A,400\n2023-02-20,B,600\n2023-12-31,Total,1000",
        "date,mass (t),note\n2023-01-05,400,\n2023-02-20,600,\n2023-02-28,1000,Year total\n2023-03-01,9,void",
        "Date,Weight (t),Tare (t),Net (t)\n2022-12-05,410,10,400\n2023-01-20,610,10,600",
        "month,mass (t)\n1,400\nFebruary,600",
    ],
)
def test_only_the_loads_count_and_each_once(write, records):
    assert avoided(records=write("records.csv", records))["CO"] == pytest.approx(31.6)


def test_each_years_waste_is_buried_in_its_own_year(write):
    records = write("records.csv", "month,mass (t)\n2021-05,100\n2023-05,300")
    food = write("food.csv", "material,fraction\nfood,1")
    site = {"site": "managed", "climate": "temperate-dry"}
    table = inventory.avoided(records=records, composition=food, landfill=site, by="year", horizon=1)
    per_tonne = 0.15 * 0.5 * 0.5 * 16 / 12 * (1 - math.exp(-0.06))
    assert table["year"].tolist() == [1, 2, 3]
    assert table["methane"].tolist() == pytest.approx([100 * per_tonne, 0, 300 * per_tonne])


@pytest.mark.parametrize(
    ("records", "message"),
    [
        ("Date,Weight (t),Tare (t)\n2023-01-05,410,10", "loaded truck or of its load"),
        (TICKETS + "2023-02-20,2,B,620,10,OK", "Ticket is also in row 3"),
        (TICKETS + "2023-02-21,3,B,620,10,Disputed", "whose `Status` is Disputed"),
        (TICKETS + "2023-02-21,3,B,620,,OK", "row 4.*Tare is blank; fill it, or delete"),
        ("month,mass\n1,5", "has no unit"),
        ("month,mass (tons)\n1,5", "ambiguous"),
        ("month,mass (t)\n1,5\n1,6", "row 3.*also in row 2"),
        ("month,mass (t)\n1,-5\n2,4", "row 2.*negative"),
        ("month,mass (kg),unit\n1,5,t", "its unit is t, but the column's is kg"),
        ("date,mass (t)\n2024-02-45,5", "cannot be read as a date"),
        ("month,mass (t)\n01/02/2023,5", "write it like 2023-05"),
    ],
)
def test_bad_records(write, records, message):
    with pytest.raises(InputError, match=message):
        inventory.avoided(records=write("records.csv", records))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "either a mass"),
        ({"mass": "1000"}, "not a mass"),
        ({"mass": "-5 t"}, "not a mass"),
        ({"mass": "5 t", "would_burn": 80}, "80 %"),
        ({"mass": "5 t", "factors": "christian-2010"}, "^give a `composition`, or a `material`"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(InputError, match=message):
        inventory.avoided(**options)
