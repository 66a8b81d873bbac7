"""Factor tables and compositions with a column for each pollutant or material."""

import pytest

from inventory.errors import InputError
from inventory.notices import collect_notices
from inventory.readers.datasets.compositions import read_composition
from inventory.readers.datasets.factors import read_factors

LONG = {("straw", "CO"): (60, None), ("straw", "PM25-PRI"): (7, 2), ("leaves", "CO"): (90, None)}


@pytest.fixture
def read(tmp_path):
    def read(text, reader=read_factors, **options):
        (tmp_path / "wide.csv").write_text(text, encoding="utf-8")
        with collect_notices() as notices:
            return reader(tmp_path / "wide.csv", **options), " ".join(notices)

    return read


def values(table):
    return {(factor.material, factor.pollutant): (factor.value, factor.sd) for factor in table.factors}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("material,CO (g/kg),PM2.5 (g/kg)\nstraw,60,7 ± 2\nleaves,90,\n", {}),
        ("Fuel;EF CO g/kg;EF PM2.5 g/kg;PM2.5 sd\nstraw;60,0;7;2\nleaves;90;n.m.;\n", {}),
        ("material,CO_g_per_kg,PM25_g_per_kg,sd_PM25\nstraw,60,7,2\nleaves,90,-,\n", {}),
        ("material,unit,CO,PM2.5\nstraw,g/kg,60,7 ± 2\nleaves,g/kg,90,\n", {}),
        ("material,CO,PM2.5\nstraw,60,7 ± 2\nleaves,90,\n", {"unit": "g/kg"}),
        ("pollutant,straw (g/kg),leaves (g/kg)\nCO,60,90\nPM2.5,7 ± 2,\n", {}),
        ("pollutant,unit,straw,straw sd,leaves\nCO,g/kg,60,,90\nPM2.5,g/kg,7,2,\n", {}),
    ],
)
def test_each_layout_gives_the_same_factors(read, text, options):
    table, said = read(text, **options)
    assert (values(table), said) == (LONG, "")
    assert {factor.unit.replace(" per ", "/") for factor in table.factors} == {"g/kg"}


def test_each_column_keeps_its_own_unit_and_molecule(read):
    table, _ = read("material,NOx as NO (g/kg),Pb (mg/kg),PM2.5 (g/kg),EC (% of PM2.5)\nstraw,3,4,7,10\n")
    assert [factor.printed_unit for factor in table.factors] == [
        "g/kg as NO",
        "mg/kg",
        "g/kg",
        "% of PM25-PRI",
    ]


def test_a_serial_number_is_not_nitric_oxide(read):
    table, said = read("No.,material,MCE,CO\n1,straw,0.93,60\n", unit="g/kg")
    assert values(table) == {("straw", "CO"): (60, None)}
    assert "`No.`, `MCE`" in said


@pytest.mark.parametrize(
    ("text", "options", "fault"),
    [
        ("pollutant,straw (g/kg)\n,60\n,7\n", {}, "no row has one pollutant's own mass"),
        ("material,CO\nstraw,60\n", {}, r"`CO` has no unit"),
        (
            "material,CO (lb/ton)\nstraw,60\n",
            {"unit": "g/kg"},
            "recipe says g/kg, but the header says lb/ton",
        ),
        (
            "material,unit,CO\nstraw,lb/ton,60\n",
            {"unit": "g/kg"},
            "row says lb/ton, but the recipe says g/kg",
        ),
        ("material,CO (g/kg dry)\nstraw,60\n", {"basis": "total"}, "both dry and total"),
        ("material,BC (g/kg),EC (g/kg)\nstraw,1,2\n", {}, "EC of `straw` is also in another column"),
        ("pollutant,straw,leaves\nCO,60,90\n", {}, "with `column` and `unit`"),
        ("gas,straw,leaves\nCO,60,90\n", {"column": "straw"}, "give `pollutant_column`"),
    ],
)
def test_a_doubt_is_refused(read, text, options, fault):
    with pytest.raises(InputError, match=fault):
        read(text, **options)


def test_one_column_leaves_out_and_lists_what_is_no_single_mass(read):
    text = "name,a,b,b_sd\nCO,1,50,5\nSSA 405 nm,,0.7,\nunknown,,1,\nunknown,,2,\nBC,,2,\nEC,,0.2,\nSO2,3,,\n"
    table, said = read(text, column="b", sd_column="b_sd", pollutant_column="name", unit="g/kg")
    assert values(table) == {("b", "CO"): (50, 5), ("b", "EC"): (0.2, None)}
    assert "SSA 405 nm" in said
    assert "3 rows" in said
    assert "unknown, BC" in said


@pytest.mark.parametrize(
    "text",
    [
        "region,Paper,Food,Total\nAA,40,60,100\nBB,25,75,100\n",
        "region,population,paper (%),food (%)\nAA,5000,40,60\nBB,700,25,75\n",
        "region,composition_paper_percent,composition_food_percent\nAA,40,60\nBB,25,75\n",
        "region,paper,food\nAA,0.4,0.6\nBB,25%,75%\n",
    ],
)
def test_a_composition_may_have_a_column_for_each_material(read, text):
    composition, said = read(text, read_composition)
    shares = [(part.region, part.material, part.fraction) for part in composition.components]
    assert shares == [("AA", "paper", 0.4), ("AA", "food", 0.6), ("BB", "paper", 0.25), ("BB", "food", 0.75)]
    assert said == ""


def test_a_totals_row_is_left_out(read):
    table, said = read("material,CO (g/kg)\nstraw,60\nleaves,90\nTotal,150\n")
    assert (table.materials, "Row 4" in said) == (("straw", "leaves"), True)
    composition, _ = read("region,paper,food\nAA,40,60\nBB,25,75\nTotal,65,135\n", read_composition)
    assert len(composition.components) == 4


def test_a_wide_composition_must_still_add_up(read):
    with pytest.raises(InputError, match=r"the fractions of `BB` sum to 0\.9 "):
        read("region,paper,food\nAA,40,60\nBB,25,65\n", read_composition)
