"""The bundled factors and compositions, against the arithmetic that ties a publication's figures together."""

from pathlib import Path

import pandas as pd
import pytest

from inventory.units import factor_scale

DATA = Path(__file__).resolve().parents[2] / "data"
COLUMNS = (
    "material,pollutant,value,unit,sd,basis,phase,rating,detected,expressed_as,printed_name,original,"
    "inferred,source,note"
)
MATERIALS = {
    "nei-2017-household": "mixed",
    "ap42-tires": "chunk shredded",
    "ap42-plastic-film": "used-pile used-forced-air unused-pile unused-forced-air",
    "wang-2023": "paper rubber textile plastic-bottles plastic-bags vegetation-dry vegetation-natural "
    "vegetation-damp food combined",
    "pokhrel-2022": "acacia eucalyptus mopane mukusi olive wanza white-pine all-fuels",
    "christian-2010": "garbage open-cooking patsari-kitchen patsari-chimney brick-kiln charcoal-kiln "
    "crop-stubble",
    "nei-2020-vegetation": "leaf brush land-clearing",
    "wiedinmyer-2014": "mixed",
    "ipcc-2006": "mixed",
    "literature-tires": "chunk shredded shredded-field",
    "literature-plastic-film": "mixed",
    "literature-vegetation": "savanna crop-residue alfalfa barley bean cotton maize rice sorghum wheat",
}
# Grams of carbon per gram of each gas.
CARBON_IN = pd.Series(
    {
        "CO2": 12.011 / 44.01,
        "CO": 12.011 / 28.01,
        "CH4": 12.011 / 16.04,
        "67561": 12.011 / 32.04,
        "50000": 12.011 / 30.03,
        "formic-acid": 12.011 / 46.03,
        "acetic-acid": 24.022 / 60.05,
        "acetylene": 24.022 / 26.04,
        "ethylene": 24.022 / 28.05,
        "115071": 36.033 / 42.08,
    }
)


def read(path):
    return pd.read_csv(DATA / f"{path}.csv", dtype={"pollutant": str})


def values(name, phase="whole"):
    """A row per material and a column per pollutant."""
    rows = read(f"factors/{name}")
    return rows[rows.phase == phase].pivot(index="material", columns="pollutant", values="value")


def fuel_carbon(name):
    rows = read("factors/fuels")
    return rows[rows.set == name].set_index("material").carbon


def carbon_in_gases(name):
    return (values(name) * CARBON_IN).sum(axis=1) / 1000


def composition(name):
    return read(f"compositions/{name}").set_index("material")


@pytest.mark.parametrize("name", MATERIALS)
def test_a_set_is_well_formed(name):
    rows = read(f"factors/{name}")
    assert ",".join(rows.columns) == COLUMNS
    assert list(rows.material.unique()) == MATERIALS[name].split()
    assert not rows.duplicated(["material", "pollutant", "phase"]).any()
    assert set(rows.basis) <= {"total", "combustible", "dry"}
    assert set(rows.phase) <= {"whole", "flaming", "smouldering"}
    assert list(rows.detected) == list(rows.value.notna())
    assert (rows.value.dropna() > 0).all()
    assert (rows.sd.dropna() >= 0).all()
    assert rows.source.notna().all()
    assert rows.note[rows.inferred].notna().all()
    assert all(factor_scale(unit) > 0 for unit in set(rows.unit) - {"% of PM25-PRI"})


def test_nitrogen_oxides_say_which_molecule_they_are_weighed_as():
    wang, pokhrel = read("factors/wang-2023"), read("factors/pokhrel-2022")
    oxides = ["NOX", "nitric-oxide", "nitrogen-dioxide"]
    assert set(wang.expressed_as[wang.pollutant.isin(oxides)]) == {"NO2"}
    assert set(pokhrel.expressed_as[pokhrel.pollutant.isin(oxides)]) == {"NO"}
    assert "NOX" not in set(pokhrel.pollutant)


def test_nei_converted_factors_follow_their_originals():
    rows = read("factors/nei-2017-household").set_index("pollutant")
    assert len(rows) == 51
    assert rows.value[rows.basis == "total"].to_dict() == {"CO": 85, "NOX": 6, "SO2": 1}
    for row in rows.drop("VOC").itertuples():
        number, unit = row.original.replace("Mg/kg", "mg/kg").split()
        in_pounds_per_ton = float(number) * {"lb/ton": 1, "g/kg": 2, "mg/kg": 0.002}[unit]
        assert row.value == pytest.approx(in_pounds_per_ton, rel=0.013), row.Index


@pytest.mark.parametrize("phase", ["whole", "flaming", "smouldering"])
def test_wang_nox_is_no_plus_no2(phase):
    table = values("wang-2023", phase)
    parts = table["nitric-oxide"] + table["nitrogen-dioxide"]
    assert parts.to_dict() == pytest.approx(table.NOX.to_dict(), abs=0.011)


def test_wang_materials_that_never_flamed_smoulder_as_the_whole_burn():
    whole, smouldering = values("wang-2023").drop(columns="EC"), values("wang-2023", "smouldering")
    flameless = whole.index.difference(values("wang-2023", "flaming").index)
    assert set(flameless) == {"rubber", "plastic-bottles", "vegetation-damp", "food"}
    pd.testing.assert_frame_equal(whole.loc[flameless], smouldering.loc[flameless])


def test_wang_phases_blend_to_the_whole_burn():
    fuels = read("factors/fuels").query("flaming_share > 0")
    flaming_share = fuels.set_index("material").flaming_share
    assert len(flaming_share) == 6
    whole, flaming, smouldering = (
        values("wang-2023", phase).loc[flaming_share.index] for phase in ("whole", "flaming", "smouldering")
    )
    for gas, tolerance in [("CO2", 0.005), ("CO", 0.03)]:
        blend = flaming[gas] * flaming_share + smouldering[gas] * (1 - flaming_share)
        assert blend.to_dict() == pytest.approx(whole[gas].to_dict(), rel=tolerance)


def test_wang_carbon_closes_with_ash_and_particles():
    table = values("wang-2023").loc[MATERIALS["wang-2023"].split()]
    ash = [6.9, 58.0, 11.1, 5.3, 3.4, 8.8, 8.3, 7.5, 2.1, 19.9]  # Table S3, in percent
    ash_carbon = [7.11, 12.80, 9.14, 77.44, 10.99, 6.21, 6.21, 6.21, 41.04, 2.36]
    in_ash = pd.Series(ash, table.index) * ash_carbon / 1e4
    left = (fuel_carbon("wang-2023") - in_ash - carbon_in_gases("wang-2023"))[table.index]
    particles = table["PM10-PRI"] / 1000
    # Section 3.2: particles are 51 to 94% carbon. The margin is 2 g of carbon per kg of fuel.
    assert (left > 0.51 * particles - 0.002).all()
    assert (left < 0.94 * particles + 0.002).all()


@pytest.mark.parametrize(
    ("pollutant", "calculated", "rounding"),
    [
        ("CO2", 1499, 0.5),
        ("CO", 48.8, 0.05),
        ("nitric-oxide", 1.8, 0.05),
        ("nitrogen-dioxide", 0.7, 0.05),
        ("NOX", 2.5, 0.05),
        ("SO2", 0.6, 0.05),
        ("PM25-PRI", 49.5, 0.05),
        ("PM10-PRI", 53.8, 0.05),
    ],
)
def test_zamdela_gives_the_calculated_row_of_table_s5(pollutant, calculated, rounding):
    """The inferred shares were solved from this row, so this checks arithmetic and not the shares."""
    mix = composition("zamdela").query("combustible == 1").fraction
    total = (values("wang-2023").loc[mix.index, pollutant] * mix).sum()
    assert total == pytest.approx(calculated, rel=0.002, abs=rounding)


def test_pokhrel_carbon_closes_on_co2_and_co():
    fuel = fuel_carbon("pokhrel-2022")
    assert carbon_in_gases("pokhrel-2022").to_dict() == pytest.approx(fuel.to_dict(), rel=0.01)


def test_christian_carbon_closes_except_where_it_stays_in_charcoal():
    emitted = carbon_in_gases("christian-2010") / fuel_carbon("christian-2010")
    assert list(emitted.drop("charcoal-kiln")) == pytest.approx([1] * 6, rel=0.003)
    assert emitted["charcoal-kiln"] < 0.5


@pytest.mark.parametrize(
    ("pollutant", "ratio", "tolerance"),
    [
        ("chloride", 63.7, 0.01),
        ("7440382", 20.9, 0.01),
        ("calcium", 5.1, 0.01),
        ("magnesium", 4.6, 0.01),
        ("levoglucosan", 0.85, 0.01),
        # Table 4 has one digit for these in cooking fires, and the text's ratios come from unrounded values.
        ("7440360", 555.7, 0.15),
        ("7439921", 211.7, 0.15),
        ("tin", 181.9, 0.15),
        ("7440439", 33.57, 0.15),
    ],
)
def test_christian_means_give_the_garbage_to_cooking_ratios_of_section_3_2(pollutant, ratio, tolerance):
    means = values("christian-2010")[pollutant]
    assert means["garbage"] / means["open-cooking"] == pytest.approx(ratio, rel=tolerance)


def test_christian_cooking_fires_give_table_7():
    teragrams = values("christian-2010").loc["open-cooking", ["PM25-PRI", "CO", "CH4", "NH3"]] * 68 / 1000
    assert list(teragrams) == pytest.approx([0.46, 3.97, 0.23, 0.03], abs=0.005)


def test_wiedinmyer_agrees_with_the_row_that_wang_quotes():
    """Wang's Table 3 gives NOx as NO2, 5.7 g/kg, where Wiedinmyer gives it as NO."""
    ours = values("wiedinmyer-2014").loc["mixed"]
    assert list(ours[["CO2", "CO", "SO2", "PM25-PRI", "PM10-PRI"]]) == [1453, 38, 0.5, 9.8, 11.9]
    assert ours["NOX"] * 46 / 30 == pytest.approx(5.7, abs=0.05)


def test_the_pm_estimate_is_pokhrels_slope():
    rows = read("factor_estimates/pm-from-co")
    assert ",".join(rows.columns) == COLUMNS
    (row,) = rows.itertuples()
    assert (row.pollutant, row.unit, row.inferred) == ("PM25-PRI", "% of CO", True)
    assert (row.value / 100, row.sd / 100) == pytest.approx((0.102, 0.023))


@pytest.mark.parametrize("name", ["us-msw-2015", "zamdela", "mexico-landfill"])
def test_a_composition_is_well_formed(name):
    rows = composition(name)
    columns = rows.columns.drop("ipcc_material", errors="ignore")
    assert ",".join(columns) == "fraction,combustible,moisture,carbon,inferred,source,note"
    assert rows.index.is_unique
    assert rows.fraction.sum() == pytest.approx(1, abs=1e-12)
    assert set(rows.combustible) == {0, 1}
    assert rows.note[rows.inferred].notna().all()


def test_us_waste_has_the_combustible_share_of_table_1():
    rows = composition("us-msw-2015")
    assert (rows.fraction * rows.combustible).sum() == pytest.approx(188.22 / 222.96, abs=1e-9)


def test_zamdela_keeps_the_printed_shares_and_marks_the_rest():
    rows = composition("zamdela")
    assert rows.fraction[~rows.inferred].to_dict() == {"vegetation-natural": 0.333, "paper": 0.195}
    assert rows.fraction[["plastic-bags", "plastic-bottles"]].sum() == pytest.approx(0.20)
    carbon = rows.carbon.dropna()
    assert carbon.to_dict() == fuel_carbon("wang-2023")[carbon.index].to_dict()


def test_mexican_landfills_are_40_percent_carbon():
    rows = composition("mexico-landfill")
    assert (rows.fraction * rows.carbon).sum() == pytest.approx(0.40, abs=0.005)
