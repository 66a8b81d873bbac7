"""Published factors follow from published measurements."""

from decimal import Decimal

import numpy as np
import pytest

from inventory import lab
from inventory.api.derivation import derive
from inventory.readers.catalogue import pollutant_catalogue

# Christian et al. (2010), Table 5, garbage fires 1-4: the ratio to CO (for CO, to CO2), and the factor.
RATIOS = {
    "CO": "0.038 0.098 0.044 0.033",
    "CH4": "0.060 0.228 0.099 0.067",
    "CH3OH": "0.008 0.031 0.009 0.008",
    "NH3": "0.023 0.052 0.017 -",
    "C2H4": "0.024 0.060 0.057 0.033",
    "C2H2": "0.004 0.010 0.015 0.007",
    "C3H6": "0.007 0.028 0.017 0.008",
    "CH3COOH": "0.008 0.044 0.011 0.012",
    "HCOOH": "0.011 0.002 0.011 0.008",
    "HCHO": "0.015 0.006 0.016 0.024",
    "HCl": "0.037 - 0.194 0.078",
}
FACTORS = {
    "CO2": "1404 1270 1385 1409",
    "CO": "33.8 79.1 38.7 29.6",
    "CH4": "1.16 10.3 2.18 1.14",
    "CH3OH": "0.31 2.81 0.40 0.26",
    "NH3": "0.46 2.52 0.39 -",
    "C2H4": "0.82 4.75 2.20 0.99",
    "C2H2": "0.14 0.72 0.53 0.20",
    "C3H6": "0.36 3.34 0.97 0.36",
    "CH3COOH": "0.58 7.40 0.92 0.78",
    "HCOOH": "0.11 0.30 0.71 0.40",
    "HCHO": "0.56 0.48 0.68 0.76",
    "HCl": "1.65 - 9.8 3.02",
}
RATIO_ROUNDING = 0.0005


def of_fire(table, fire):
    return {gas: cell for gas, row in table.items() if (cell := row.split()[fire - 1]) != "-"}


def half_last_digit(printed):
    return 0.5 * 10.0 ** Decimal(printed).as_tuple().exponent


def per_co2(fire):
    ratios = {gas: float(cell) for gas, cell in of_fire(RATIOS, fire).items()}
    co = ratios.pop("CO")
    return {"CO2": 1.0, "CO": co} | {gas: ratio * co for gas, ratio in ratios.items()}


def allowance(gas, fire):
    """What the rounding of the printed ratios and of the printed factor can explain."""
    ratios, printed = of_fire(RATIOS, fire), of_fire(FACTORS, fire)[gas]
    # CO2 feels the ratios only through the carbon sum, in which CO's rounding is 0.05 %.
    share = 2 * RATIO_ROUNDING + sum(
        RATIO_ROUNDING / float(ratios[name]) for name in {gas, "CO"} if gas != "CO2"
    )
    return share * float(printed) + half_last_digit(printed)


@pytest.fixture
def garbage_fires(tmp_path):
    rows = [
        f"{fire},garbage,{gas},{amount},mol/mol"
        for fire in range(1, 5)
        for gas, amount in per_co2(fire).items()
    ]
    path = tmp_path / "garbage.csv"
    path.write_text("\n".join(["burn,material,species,value,unit", *rows]))
    return path


@pytest.mark.parametrize("fire", [1, 2, 3, 4])
def test_christian_table_5_follows_from_its_ratios(fire, garbage_fires):
    gases = {gas: lab.quantity(amount, "mol/mol") for gas, amount in per_co2(fire).items()}
    balance = lab.carbon_balance(gases, carbon=0.40)
    table = derive(garbage_fires, carbon=0.40, by_burn=True)
    derived = table[table.burn == str(fire)].set_index("pollutant").value
    printed = of_fire(FACTORS, fire)
    assert len(derived) == len(printed)
    for gas, cell in printed.items():
        expected = pytest.approx(float(cell), abs=allowance(gas, fire))
        if (gas, fire) == ("HCOOH", 1):
            # The printed 0.11 does not follow from its own ratio: 33.8 × 0.011 × 46.03 ÷ 28.01 is 0.61.
            expected = pytest.approx(0.61, abs=0.01)
        assert balance.factors[gas].magnitude == expected, gas
        assert derived[pollutant_catalogue().find(gas).code] == expected, gas


def test_christian_table_5_means_are_over_the_fires_that_have_a_value(garbage_fires):
    table = derive(garbage_fires, carbon=0.40).set_index("pollutant")
    for code, mean, sd, burns in [("CO2", 1367, 65, 4), ("CO", 45.3, 22.8, 4), ("7647010", 4.82, 4.36, 3)]:
        assert table.value[code] == pytest.approx(mean, rel=0.01)
        assert table.sd[code] == pytest.approx(sd, rel=0.02)
        assert table.burns[code] == burns
    assert table.mce["CO2"] == pytest.approx(0.950, abs=0.0005)
    assert set(table.basis) == {"dry"}


def test_christian_table_2_gives_40_percent_carbon(garbage_fires):
    fractions = [0.30, 0.15, 0.05, 0.05, 0.05, 0.05, 0.05, 0.05, 0.05, 0.20]
    carbon = [0.74, 0.46, 0.38, 0.60, 0.76, 0, 0.50, 0, 0, 0]
    assert lab.fuel_carbon(fractions, carbon=carbon) == pytest.approx(0.403)
    table = derive(garbage_fires, carbon="mexico-landfill").set_index("pollutant")
    assert table.value["CO2"] == pytest.approx(1367 * 0.403 / 0.40, rel=0.002)


# Wang et al. (2023), in percent: fuel carbon (Table S2), ash and its carbon (S3), and from Table 4 the
# carbon in particles and the overstatement without particles, without ash and without both.
WANG = {
    "paper": "44.10 6.9 7.11 1.9 1.9 1.1 3.1",
    "rubber": "32.91 58.0 12.80 46.5 87.0 29.1 141.4",
    "textile": "47.81 11.1 9.14 9.4 10.4 2.2 12.8",
    "plastic bottles": "63.72 5.3 77.44 85.2 576.6 6.9 623.1",
    "plastic bags": "84.42 3.4 10.99 3.7 3.8 0.4 4.3",
    "vegetation, dry": "44.60 8.8 6.21 0.5 0.5 1.2 1.7",
    "vegetation, 20 %": "44.60 8.3 6.21 0.7 0.7 1.2 1.9",
    "vegetation, 50 %": "44.60 7.5 6.21 12.7 14.5 1.1 15.7",
    "food": "34.78 2.1 41.04 13.6 15.7 2.5 18.7",
    "combined": "41.06 19.9 2.36 1.5 1.5 1.2 2.7",
}


@pytest.mark.parametrize("material", WANG)
def test_wang_table_4_follows_from_ash_and_particle_carbon(material):
    carbon, ash, ash_carbon, in_particles, *printed = (float(cell) / 100 for cell in WANG[material].split())
    balance = lab.carbon_balance(
        {"CO2": lab.quantity((1 - in_particles) * 44.009 / 12.011, "g/m3")},
        particle_carbon=lab.quantity(in_particles, "g/m3"),
        carbon=carbon,
        ash_share=ash,
        ash_carbon=ash_carbon,
    )
    found = [
        balance.overstated_without_particles,
        balance.overstated_without_ash,
        balance.overstated_without_both,
    ]
    assert found == pytest.approx(printed, rel=0.005, abs=0.0005)


# Pokhrel et al. (2022): carbon in percent (Table 1), then MCE and the CO2 factor (Table 2).
POKHREL = {
    "acacia": (45.8, 0.88, 1474),
    "eucalyptus": (46.1, 0.83, 1408),
    "mopane": (46.4, 0.83, 1415),
    "mukusi": (46.6, 0.87, 1483),
    "olive": (49.3, 0.91, 1637),
    "wanza": (45.5, 0.89, 1487),
    "white pine": (46.8, 0.87, 1497),
}


def test_pokhrel_table_2_co2_follows_from_carbon_and_mce():
    carbon, mce, printed = np.array(list(POKHREL.values())).T
    gases = {"CO2": lab.quantity(1000 * mce, "ppm"), "CO": lab.quantity(1000 * (1 - mce), "ppm")}
    balance = lab.carbon_balance(gases, carbon=lab.quantity(carbon, "%"))
    assert balance.factors["CO2"].magnitude == pytest.approx(printed, rel=0.005)


def test_antimony_bounds_garbage_burning_at_28_to_31_percent_of_mexico_city_pm():
    # Section 3.2 rounds the source's ratio to 0.0011; Table 4 has the three fires' own factors.
    antimony = np.mean([0.00212, 0.01872, 0.01154])
    bounds = lab.tracer_upper_bound(
        ambient_ratio=0.000315, source_ratio=[0.0011, 0.011 / 10.5, antimony / 10.5]
    )
    assert ((bounds >= 0.28) & (bounds <= 0.31)).all()


def test_chloride_bounds_it_at_about_a_third():
    assert lab.tracer_upper_bound(ambient_ratio=0.5 / 33, source_ratio="47 mg/g") == pytest.approx(
        0.322, abs=1e-3
    )


def test_christian_table_4_sum_of_species_for_garbage_fire_3():
    others = {
        "EC": 0.924,
        "Cl-": 0.17,
        "K": 0.03202,
        "Na": 0.01848,
        "Sb": 0.01872,
        "Pb": 0.0078,
        "Sn": 0.00345,
    }
    total = lab.pm_from_species(
        organic_carbon="2.13 g/kg", others={name: f"{value} g/kg" for name, value in others.items()}
    )
    # The trace species left out here add 0.02 g/kg at most.
    assert total.magnitude == pytest.approx(4.17, abs=0.02)
