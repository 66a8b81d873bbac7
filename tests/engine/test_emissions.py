"""The sum over materials."""

import numpy as np
import pytest

from inventory import InputError

PHASES = """
    material,pollutant,value,unit,phase
    wood,CO,50,g/kg,whole
    wood,CO,20,g/kg,flaming
    wood,CO,120,g/kg,smouldering
"""


def total(run, pollutant="CO", **options):
    return run.emissions(pollutants=pollutant, **options)["emissions"].item()


def test_emissions_are_summed_over_materials(base):
    table = base.emissions("material", pollutants="CO")
    assert dict(zip(table["material"], table["emissions"], strict=True)) == pytest.approx(
        {"glass": 0, "paper": 20, "plastic": 30}
    )
    assert total(base, unit="lb") == pytest.approx(50_000 / 0.45359237)


def test_rows_follow_the_order_of_the_groups(base):
    table = base.emissions(["pollutant", "province"])
    assert list(table)[:4] == ["pollutant", "province", "emissions", "unit"]
    assert table[["pollutant", "province", "province_name"]].to_numpy().tolist() == [
        ["CO", "N", "North"],
        ["CO", "S", "South"],
        ["7647010", "N", "North"],
        ["7647010", "S", "South"],
    ]
    assert table["emissions"].tolist() == pytest.approx([20, 30, 1.2, 1.8])


def test_a_pollutant_with_factors_for_part_of_the_mass_says_how_much(base):
    assert base.emissions(pollutants="HCl")["coverage"].item() == pytest.approx(0.3 / 0.8)
    assert any("(7647010) 37.5%" in notice for notice in base.notices)
    paper = base.emissions("material", pollutants="HCl").set_index("material").loc["paper"]
    assert np.isnan(paper["emissions"])
    assert "coverage" not in base.emissions(pollutants="CO")


def test_a_source_without_the_pollutant_lowers_the_coverage(scenario):
    run = scenario(
        'sources.stoves = { burned = "people * rate", material = "pellets", factors = "factors.csv" }'
    )
    assert total(run) == pytest.approx(50 + 10)
    assert run.emissions(pollutants="HCl")["coverage"].item() == pytest.approx(300 / 1800)
    assert run.emissions("scc", pollutants="CO")["scc"].tolist() == ["", "2610030000"]


def test_a_burning_material_without_factors_is_refused(scenario, write):
    write("mix.csv", "material,fraction\npaper,0.5\nrubber,0.5")
    with pytest.raises(InputError, match="no factors for rubber"):
        scenario("")


@pytest.mark.parametrize(
    ("basis", "moisture", "tonnes"),
    [
        ("total", "", 100),
        ("combustible", "", 80),
        ("dry", "", 100),
        ("dry", "25 %", 80),
        ("dry", "composition", 90),
    ],
)
def test_each_basis(scenario, write, basis, moisture, tonnes):
    write("factors.csv", f"material,pollutant,value,unit,basis\nmixed,CO,100,g/kg,{basis}")
    run = scenario(f'sources.homes.moisture = "{moisture}"' if moisture else "")
    assert total(run) == pytest.approx(tonnes)
    assert any("counts as dry" in notice for notice in run.notices) == (basis == "dry" and not moisture)


@pytest.mark.parametrize(
    ("line", "tonnes"), [("", 50), ('flaming_share = "90 %"', 30), ("flaming_share = 0", 120)]
)
def test_phases_are_blended(scenario, write, line, tonnes):
    write("factors.csv", PHASES)
    assert total(scenario(f'[sources.homes]\nmaterial = "wood"\n{line}')) == pytest.approx(tonnes)


def test_not_detected_is_not_zero(scenario, write):
    write(
        "factors.csv", "material,pollutant,value,unit,detected\nmixed,CO,0,g/kg,true\nmixed,SO2,,g/kg,false"
    )
    run = scenario("")
    assert run.pollutants == ("CO",)
    assert any("not detected" in notice and "SO2" in notice for notice in run.notices)
    with pytest.raises(InputError, match="SO2 was not detected"):
        total(run, "SO2")


def test_months_follow_the_days_or_the_sources_shares(base, scenario):
    assert base.emissions("month", pollutants="CO")["emissions"][1] == pytest.approx(50 * 28 / 365)
    run = scenario(f"sources.homes.monthly = {[0.5, 0.5] + [0] * 10}")
    assert run.emissions("month", pollutants="CO")["emissions"].tolist() == pytest.approx([25, 25] + [0] * 10)


@pytest.mark.parametrize(("report", "methane"), [("AR5", 28), ("AR6", 27.9)])
def test_co2e(scenario, write, caplog, report, methane):
    write(
        "factors.csv",
        "material,pollutant,value,unit\nmixed,CO2,1500,g/kg\nmixed,CH4,4,g/kg\nmixed,CO,50,g/kg",
    )
    assert total(scenario(""), "CO2e", co2e=report) == pytest.approx(1500 + 4 * methane)
    assert "biogenic" in caplog.text
    assert "CH4" in caplog.text


def test_co2e_needs_a_greenhouse_gas(base):
    with pytest.raises(InputError, match="no factor for a greenhouse gas"):
        base.emissions(co2e="AR6")


def test_a_region_outside_any_level_is_kept(scenario, write, caplog):
    write("regions.csv", "region,parent,level\nN,,province\nN1,N,town\nN2,N,town\nS1,,town")
    table = scenario("").emissions("province", pollutants="CO")
    assert dict(zip(table["province"], table["emissions"], strict=True)) == pytest.approx({"": 30, "N": 20})
    assert "in no province" in caplog.text


def test_a_moisture_that_lost_its_percent_sign_is_refused(scenario):
    with pytest.raises(InputError, match='"8 %" or "800 %"'):
        scenario("sources.homes.moisture = 8")


def test_falling_back_on_the_mixed_factor_has_a_notice(scenario, write):
    write(
        "factors.csv",
        "material,pollutant,value,unit\nmixed,CO,10,g/kg\npaper,CO,40,g/kg\nplastics,CO,100,g/kg",
    )
    run = scenario("")
    assert total(run) == pytest.approx(10)
    assert any("there is none for plastic." in notice for notice in run.notices)


def test_co2e_keeps_a_material_that_lacks_one_gas(scenario, write):
    write(
        "factors.csv",
        "material,pollutant,value,unit\npaper,CO2,1,kg/kg\npaper,CH4,1,g/kg\nplastic,CO2,2,kg/kg",
    )
    table = scenario("").emissions("material", pollutants="CO2e", co2e="AR5")
    assert table["emissions"].tolist() == pytest.approx([0, 500 + 0.5 * 28, 600])
    assert table["coverage"].tolist() == [1, 1, 0]


@pytest.mark.parametrize(
    ("header", "cell", "message"), [("moisture", "8", "with %"), ("moisture (% wet basis)", "8", "dry mass")]
)
def test_a_compositions_moisture_is_not_misread(scenario, write, header, cell, message):
    write("mix.csv", f"material,fraction,{header}\npaper,1,{cell}")
    with pytest.raises(InputError, match=message):
        scenario("")


def test_an_empty_filter_does_not_mean_all(base):
    with pytest.raises(InputError, match="empty"):
        base.emissions(regions=[])


def test_co2e_is_unknown_without_co2(scenario, write, caplog):
    write("factors.csv", "material,pollutant,value,unit\nmixed,CH4,4,g/kg")
    assert np.isnan(total(scenario(""), "CO2e", co2e="AR5"))
    assert "no factor for CO2, so its CO2e is unknown" in caplog.text


def test_the_us_method_has_no_co2e(georgia):
    assert np.isnan(total(georgia, "CO2e", co2e="AR5"))


def test_co2e_is_unknown_for_the_one_source_without_co2(scenario, write):
    write("factors.csv", "material,pollutant,value,unit\nmixed,CO2,1,kg/kg\nmixed,CH4,1,g/kg")
    write("stoves.csv", "material,pollutant,value,unit\nmixed,CH4,2,g/kg")
    run = scenario('sources.stoves = { burned = "people * rate", factors = "stoves.csv" }')
    by_source = run.emissions("source", pollutants="CO2e", co2e="AR5")["emissions"]
    assert by_source.tolist() == pytest.approx([1000 + 28, np.nan], nan_ok=True)
    assert run.emissions(pollutants="CO2e", co2e="AR5")["coverage"].item() == pytest.approx(800 / 1800)
