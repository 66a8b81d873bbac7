import numpy as np
import pytest

from inventory.errors import InputError
from inventory.readers.datasets.activity import read_activity, read_measure_table


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "waste.csv").write_text(text, encoding="utf-8")
        return tmp_path / "waste.csv"

    return save


def test_only_the_columns_asked_for_are_read(saved):
    path = saved("Title\n\nFIPS,Waste (t/yr),share,class,remark\n1001,5,24%,HIC,x\n1003,,0.5,LMI,7\n")
    table = read_activity(path, columns=["waste", "share"], text_columns=["class"])
    waste, share, kind = table.columns
    assert (list(table.rows), list(table.regions), table.years) == ([4, 5], ["1001", "1003"], None)
    assert (waste.name, waste.unit, waste.texts) == ("Waste", "t/yr", None)
    np.testing.assert_array_equal(waste.numbers, [5, np.nan])
    assert (list(share.numbers), list(share.percent)) == ([0.24, 0.5], [True, False])
    assert (kind.numbers, list(kind.texts)) == (None, ["HIC", "LMI"])


@pytest.mark.parametrize(
    ("text", "regions"),
    [
        ("state,county,waste\n1,1,5\n01,003,6\n13.0,121.0,7\n", ["01001", "01003", "13121"]),
        ("STATEFP,COUNTYFP,waste\n01,000,5\n01,001,6\n", ["01", "01001"]),
        ("state,fips,waste\n1,1001,5\n1,3,6\n", ["1001", "01003"]),
        (
            "State,County,waste\nAlabama,Autauga,5\nGA,Fulton County,6\n",
            ["Autauga, Alabama", "Fulton County, GA"],
        ),
        ("state,county,waste\nGA,121,5\nGA,1,6\n", ["121, GA", "001, GA"]),
        ("state,county,waste\nGeorgia,,5\nAlabama,Lee,6\n", ["all of Georgia", "Lee, Alabama"]),
        ("state,waste\nGeorgia,5\nAlabama,6\n", ["Georgia", "Alabama"]),
        ("name,GEO_ID,waste\nAutauga,0500000US01001,5\n", ["0500000US01001"]),
        ("REGION,STATE,COUNTY,waste\n3,1,1,5\n3,1,3,6\n3,1,5,7\n", ["01001", "01003", "01005"]),
        ("country,waste\nNA,5\nZA,6\n", ["NA", "ZA"]),
        ("code,name,waste\nA,Alpha,5\n,Total,5\n", ["A", "Total"]),
    ],
)
def test_the_region_column_is_found(saved, text, regions):
    assert list(read_activity(saved(text), columns=["waste"]).regions) == regions


def test_a_named_region_column_wins(saved):
    path = saved("region,CAT_B,waste\nNorth,FS204,5\n")
    assert list(read_activity(path, columns=["waste"], region_column="cat_b").regions) == ["FS204"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("where,waste\nA,1\n", "no column names the region.*`region_column`"),
        ("region,wastes\nA,1\n", "did you mean `wastes`"),
        (
            "region,year,waste\nA,2020,1\nB,,2\nC,2019/20,3\n",
            r"row 3: .*blank\n.*row 4: .*`2019/20` is not a year",
        ),
    ],
)
def test_refusals(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        read_activity(saved(text), columns=["waste"])


def test_unusable_cells_are_kept_for_the_run_to_refuse(saved):
    [waste] = read_activity(saved("region,waste\nA,lots\nB,2\nC,-3\n"), columns=["waste"]).columns
    assert waste.faults == ((2, "waste: `lots` is not a number"), (4, "waste is negative (-3)"))


def test_a_totals_row_needs_no_year(saved):
    table = read_activity(saved("region,year,waste\nA,2020.0,1\nTotal,,1\n"), columns=["waste"])
    np.testing.assert_array_equal(table.years, [2020, np.nan])


def test_an_import_keeps_every_column_as_what_it_holds(saved):
    rows = "".join(f"R{n},2020,Place {n},{n}.5,{n % 2}\n" for n in range(40))
    name, waste, urban = read_activity(saved("region,year,name,waste,urban\n" + rows)).columns
    assert (name.numbers, name.texts[3]) == (None, "Place 3")
    assert (waste.numbers[3], waste.texts) == (3.5, None)
    assert (urban.numbers[3], urban.texts[3]) == (1, "1")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("region,waste\nA,1\nB,2\nC,3O\n", "row 4: waste: `3O` is not a number"),
        ("region;waste\nA;1,234\n", "could be 1234 or 1.234"),
        ("region,year,waste\nA,2020,1\nA,2021,2\nA,2020,3\n", "row 4: `A` is also in row 2"),
        ("region\nA\nB\n", "no column of values"),
    ],
)
def test_an_import_refuses_what_no_run_could_use(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        read_activity(saved(text))


def test_a_measure_table(saved):
    table = read_measure_table(saved('regions,compliance,months\n13,60%,"5, 6"\n01,,\n'))
    compliance, months = table.columns
    assert list(table.regions) == ["13", "01"]
    assert (compliance.numbers[0], compliance.percent[0], compliance.texts[0]) == (0.6, True, "60%")
    assert (months.numbers, list(months.texts)) == (None, ["5, 6", ""])


def test_a_measures_mass_has_its_unit_in_the_header_or_the_cell(saved):
    [mass] = read_measure_table(saved("region,mass (t/yr)\nA,1e3\n")).columns
    assert (mass.unit, list(mass.numbers)) == ("t/yr", [1000])
    [mass] = read_measure_table(saved("region,mass\nA,10 t/year\n")).columns
    assert (mass.numbers, list(mass.texts)) == (None, ["10 t/year"])
