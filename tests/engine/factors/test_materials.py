"""CO2 from a composition's carbon, and the IPCC's defaults for what it lacks."""

import numpy as np
import pytest

from inventory import InputError

OXIDISED = '[sources.homes]\noxidation = "60 %"\nmoisture = "composition"\n'
# 1,000 t hold 200 t of carbon in the leaves, none of it fossil, and 240 t in the plastic, 75 % fossil.
MIX = """
    material,fraction,combustible,moisture,carbon,fossil
    leaves,0.5,1,0.25,0.5,0
    plastic,0.3,1,0,0.8,0.75
    glass,0.2,0,,,
"""


@pytest.fixture
def mix(world, write):
    write("mix.csv", MIX)
    write("factors.csv", "material,pollutant,value,unit\nmixed,CO2,1,g/kg\nmixed,CH4,2,g/kg")


def totals(run, **options):
    table = run.emissions(**options)
    return dict(zip(table["pollutant"], table["emissions"], strict=True))


def test_co2_comes_from_carbon_and_its_parts_are_not_added_to_it(scenario, mix):
    run = scenario(OXIDISED)
    gases = {"CO2": 440 * 2.2, "co2-fossil": 180 * 2.2, "co2-biogenic": 260 * 2.2, "CH4": 2}
    assert totals(run, co2e="AR5") == pytest.approx({**gases, "CO2e": 968 + 2 * 28})
    assert totals(run, co2e="AR5", biogenic=False)["CO2e"] == pytest.approx(396 + 2 * 28)


def test_the_explanation_shows_each_step(scenario, mix):
    steps = scenario(OXIDISED).explain("X", "fossil CO2").to_frame().set_index("step")["value"]
    names = ["burned", "dry mass", "carbon", "fossil carbon", "emissions"]
    assert [steps[f"plastic: {name}"] for name in names] == pytest.approx([300, 300, 240, 180, 396])
    assert steps["leaves: dry mass"] == pytest.approx(400)


def test_without_a_fossil_share_co2e_without_biogenic_carbon_is_unknown(scenario, mix, write, caplog):
    # With the shares, the mix's 1 t of CO2 is 180 ÷ 440 fossil.
    assert totals(scenario('sources.homes.moisture = "composition"'), co2e="AR5", biogenic=False)[
        "CO2e"
    ] == pytest.approx(180 / 440 + 56)
    write("mix.csv", "material,fraction\nleaves,0.5\nplastic,0.5")
    assert np.isnan(totals(scenario(""), co2e="AR5", biogenic=False)["CO2e"])
    assert "no factor for co2-fossil" in caplog.text
    with pytest.raises(InputError, match="add --co2e"):
        totals(scenario(""), biogenic=False)


def test_a_materials_measured_co2_is_split_by_its_fossil_share(scenario, mix, write, caplog):
    write("factors.csv", "material,pollutant,value,unit\nleaves,CO2,1,kg/kg\nplastic,CO2,2,kg/kg")
    assert totals(scenario(""), co2e="AR5", biogenic=False) == pytest.approx({"CO2": 1100, "CO2e": 450})
    assert "fossil CO2 of source `homes` is inferred" in caplog.text


def test_a_material_without_a_fossil_share_lowers_the_coverage(scenario, mix, write):
    write("mix.csv", MIX.replace("0.5,0\n", "0.5,\n"))
    table = scenario(OXIDISED).emissions(pollutants=["CO2", "co2-biogenic"])
    assert table["coverage"].tolist() == pytest.approx([1, 0.3 / 0.8])


def test_a_material_without_carbon_is_refused(scenario, mix, write):
    write("mix.csv", "material,fraction,moisture\nleaves,1,0")
    with pytest.raises(InputError, match="oxidation: the carbon share of leaves is not known"):
        scenario(OXIDISED)


def test_the_ipccs_defaults_give_south_africas_gases(scenario, write):
    """Equation 5.2 and Table 2.4, by hand, on Southern Africa's mix of the 2019 Refinement."""
    shares = "food,24\npaper,14.5\ntextiles,5.5\nplastics,26.5\nmetal,6.5\nglass,9\nother,14"
    write("mix.csv", f"material,percent\n{shares}")
    run = scenario(
        'inputs.rate = "3404.376 t/person/year"\n'
        + OXIDISED.replace("60", "58")
        + 'factors = "ipcc-2006"\ncategory = "4.C.2"'
    )
    expected = {"co2-fossil": 1_502_514, "co2-biogenic": 821_807, "CH4": 22_128, "N2O": 416.95}
    assert totals(run, pollutants=list(expected)) == pytest.approx(expected, rel=1e-4)
    assert any("matched by name" in warning for warning in run.warnings())
    assert run.emissions("category", pollutants="CH4")["category"].tolist() == ["4.C.2"]


def test_zamdelas_materials_are_mapped_to_the_ipccs(scenario):
    run = scenario('[sources.homes]\ncomposition = "zamdela"\nfactors = "wang-2023"\noxidation = 1')
    # Wang's carbon shares, with Table 2.4's fossil shares of plastics, paper, textiles and rubber.
    carbon = 0.168 * 0.8442 + 0.032 * 0.6372 + 0.01 * 0.195 * 0.441 + 0.2 * (0.062 * 0.4781 + 0.058 * 0.3291)
    assert totals(run)["co2-fossil"] == pytest.approx(1000 * carbon * 44 / 12)
    assert any("vegetation-natural (as garden)" in notice and "inferred" in notice for notice in run.notices)


def test_a_level_named_category_stays_a_level(scenario, write):
    write("regions.csv", "region,parent,level\nA,,category\nN1,A,town\nN2,A,town\nS1,A,town")
    assert scenario("").emissions("category", pollutants="CO")["category"].tolist() == ["A"]


def test_rounded_fractions_are_scaled_to_the_whole_mass(scenario, write):
    write("mix.csv", "material,fraction\npaper,0.33\nplastic,0.33\npellets,0.33")
    assert totals(scenario(""))["CO"] == pytest.approx((40 + 100 + 10) / 3)


def test_nox_is_the_no_weighed_as_no2_plus_the_no2(scenario, write):
    write("factors.csv", "material,pollutant,value,unit\nmixed,NO,3,g/kg\nmixed,NO2,1,g/kg")
    assert totals(scenario(""))["NOX"] == pytest.approx(3 * 46 / 30 + 1, rel=1e-3)
