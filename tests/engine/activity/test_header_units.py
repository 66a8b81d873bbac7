import numpy as np
import pytest

from inventory.engine.activity.header_units import agreed_unit
from inventory.errors import InputError
from inventory.model.activity import ActivityColumn
from inventory.notices import collect_notices
from inventory.readers.tables.headers import split_unit


def unit_of(header, declared):
    name, unit = split_unit(header)
    with collect_notices() as notices:
        column = ActivityColumn(name, unit or "", np.ones(1), np.zeros(1, bool), None)
        return agreed_unit(column, declared), notices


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
        ("population (2000)", "person"),
        ("population (a)", "person"),
        ("population (in thousands)", "thousand person"),
        ("population ('000)", "1000 person"),
        ("Population (in lakhs)", "100000 person"),
        ("waste_thousand_tonnes", "kt/year"),
        ("waste, million tons", "Tg/year"),
        ("waste (1000 kg)", "t/year"),
        ("kg per 1000 people", "kg/1000 person"),
        ("kg per 1,000 people", "g/person"),
        ("pop_2000", "person"),
        ("people in towns over 10,000", "person"),
        ("B01003_001E", "person"),
        ("road (miles)", "mi"),
        ("millet_straw", "t/year"),
        ("saw_mill_waste", "t/year"),
        ("waste_MN", "t/year"),
    ],
)
def test_a_header_that_fits_the_recipe(header, declared):
    assert unit_of(header, declared) == (declared, [])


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
    ],
)
def test_a_header_that_contradicts_the_recipe(header, declared):
    with pytest.raises(InputError, match=r"the header of .* but the recipe says"):
        unit_of(header, declared)


@pytest.mark.parametrize(
    ("header", "scale"),
    [
        ("Population in thousands", 1000),
        ("pop_1000s", 1000),
        ("pop1000", 1000),
        ("pop_2010_1000s", 1000),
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
def test_a_scale_that_the_unit_lacks(header, scale):
    with pytest.raises(InputError, match=f'unit = "{scale} person"'):
        unit_of(header, "person")
    assert unit_of(header, f"{scale} person") == (f"{scale} person", [])
    with pytest.raises(InputError, match="has a scale"):
        unit_of(header, f"{scale * 10} person")


@pytest.mark.parametrize("header", ["waste_kg", "waste (kg burned each year)", "waste_lbs_yr"])
def test_a_header_that_hints_at_another_mass_gets_a_notice(header):
    unit, [notice] = unit_of(header, "t/year")
    assert unit == "t/year"
    assert "seems to name another unit" in notice


def test_the_header_alone():
    assert unit_of("waste (t/yr)", None) == ("t/yr", [])
    with pytest.raises(InputError, match="give the input a `unit`"):
        unit_of("population (2010)", None)
