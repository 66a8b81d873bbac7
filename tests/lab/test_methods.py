"""Each method against a calculation by hand, and what it refuses."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from inventory import lab
from inventory.errors import InputError
from inventory.lab import magnitude_in, quantity
from inventory.notices import collect_notices


def test_mce_is_molar_whatever_the_units():
    assert lab.mce(co2="950 ppm", co="50000 ppb") == pytest.approx(0.95)
    assert lab.mce(co2="44.009 mg/m3", co="28.010 mg/m3") == pytest.approx(0.5)


def test_flaming_starts_at_exactly_0_9_and_needs_smoke():
    co2, co = quantity(np.array([900, 899, 0.0]), "ppm"), quantity(np.array([100, 101, 0.0]), "ppm")
    assert lab.is_flaming(co2=co2, co=co).tolist() == [True, False, False]
    assert np.isnan(lab.mce(co2=co2, co=co)[2])


def test_emission_ratio_is_the_slope_through_zero_over_paired_samples():
    # (1 × 10 + 3 × 20) ÷ (10² + 20²); the mean ratio would be 0.125, and a free line's slope 0.2.
    methane = quantity(np.array([1000, 3000, np.nan]), "ppb")
    assert lab.emission_ratio(methane, reference=quantity(np.array([10, 20, 99]), "ppm")) == pytest.approx(
        0.14
    )


def test_plain_lists_serve_as_arrays():
    assert lab.mce(co2=quantity([90, 80], "ppm"), co=quantity([10, 20], "ppm")) == pytest.approx([0.9, 0.8])


def test_mass_concentration_follows_the_ideal_gas_law():
    # A mole fills 24.465 L at 25 °C and 22.414 L at 0 °C.
    assert lab.mass_concentration("1 ppm", "CO").magnitude == pytest.approx(28.01 / 24.465, rel=1e-4)
    thin_and_cold = lab.mass_concentration("1 ppm", "CO", temperature="0 °C", pressure="0.5 atm")
    assert thin_and_cold.magnitude == pytest.approx(28.01 / 22.414 / 2, rel=1e-4)


def test_balance_with_ash_and_particles():
    # 100 mg of carbon per m3 stand for 0.5 − 0.2 × 0.5 = 0.4 kg of carbon per kg of fuel.
    balance = lab.carbon_balance(
        {"CO2": f"{80 * 44.009 / 12.011} mg/m3"},
        particles={"PM2.5": "25 mg/m3"},
        particle_carbon="20 mg/m3",
        carbon="50 %",
        ash_share=0.2,
        ash_carbon=0.5,
    )
    assert magnitude_in(balance.factors["PM2.5"], "g/kg") == pytest.approx(100)
    assert balance.overstated_without_ash == pytest.approx(0.25)
    assert balance.overstated_without_particles == pytest.approx(0.25)
    assert balance.overstated_without_both == pytest.approx(0.5625)


@given(st.floats(0.01, 1), st.floats(1, 1e5), st.floats(0, 1e4), st.floats(0, 1e3))
def test_the_factors_hold_all_of_the_fuels_carbon(carbon, co2, co, propene):
    gases = {"CO2": quantity(co2, "ppm"), "CO": quantity(co, "ppm"), "C3H6": quantity(propene, "ppm")}
    factors = lab.carbon_balance(gases, carbon=carbon).factors
    shares = {"CO2": 12.011 / 44.009, "CO": 12.011 / 28.010, "C3H6": 36.033 / 42.081}
    assert sum(factors[gas].magnitude * shares[gas] for gas in gases) == pytest.approx(
        1000 * carbon, rel=1e-4
    )


def test_pm_from_scattering_says_where_its_conversion_holds():
    with collect_notices() as notices:
        assert lab.pm_from_scattering("1000 Mm-1").magnitude == pytest.approx(552)
    assert "cooking fires" in notices[0]
    assert lab.pm_from_scattering("0.001 m-1", mass_per_scattering="0.25 g/m2").magnitude == pytest.approx(
        250
    )


def test_pm_from_species_counts_organic_carbon_1_4_times():
    total = lab.pm_from_species(organic_carbon="1 mg/m3", others={"EC": "200 ug/m3"})
    assert magnitude_in(total, "mg/m3") == pytest.approx(1.6)


def test_effective_density_of_one_size():
    # A sphere of 100 nm fills 5.236e-16 cm3.
    assert lab.effective_density(mass="5.236e-16 g", diameter="100 nm").magnitude == pytest.approx(
        1, rel=1e-4
    )


def test_effective_density_follows_the_power_law_up_to_the_cap():
    # Mass grows as d², so the density halves as the diameter doubles: 4 at 25 nm, before the cap.
    density = lab.effective_density(
        mass=quantity(np.array([1, 4]) * 5.236e-16, "g"),
        diameter=quantity(np.array([100, 200]), "nm"),
        at=quantity(np.array([25, 80, 400]), "nm"),
    )
    assert density.magnitude == pytest.approx([2, 1.25, 0.25], rel=1e-4)


@pytest.mark.parametrize(("density", "used"), [(1.2, 1.2), (2.5, 2.0)])
def test_size_distribution_gives_the_mass_of_a_lognormal(density, used):
    count, median, log_width = 1e5, 100.0, np.log10(1.5)
    diameters = np.geomspace(14, 1500, 120)
    per_log = (
        count
        / (log_width * np.sqrt(2 * np.pi))
        * np.exp(-(np.log10(diameters / median) ** 2) / 2 / log_width**2)
    )
    with collect_notices() as notices:
        mass = lab.pm_from_size_distribution(
            quantity(np.stack([per_log, 2 * per_log]), "1/cm3"),
            diameter=quantity(diameters, "nm"),
            density=f"{density} g/cm3",
        )
    # The third moment of a lognormal; 1e5 spheres of 100 nm and 1 g/cm3 in each cm3 are 52.36 ug/m3.
    expected = 52.36 * used * np.exp(4.5 * np.log(1.5) ** 2)
    assert mass.magnitude == pytest.approx([expected, 2 * expected], rel=1e-3)
    assert bool(notices) == (density > used)


def test_particle_factor_from_its_ratio_to_co():
    factor = lab.factor_from_ratio("500 ug/m3", reference="5 mg/m3", reference_factor="80 lb/ton")
    assert magnitude_in(factor, "g/kg") == pytest.approx(4)


def test_average_weighted_by_burn_rate():
    average = lab.burn_rate_average(
        quantity(np.array([100, 400]), "mg/kg"), burn_rates=quantity(np.array([6, 2]), "kg/hr")
    )
    assert magnitude_in(average, "mg/kg") == pytest.approx(175)


def test_factor_from_a_sampled_volume():
    with collect_notices() as notices:
        grab = lab.factor_from_sample("2.27 mg/m3", volume="20 L", charge="0.454 kg")
    drawn = lab.factor_from_sample(
        "4.54 ug/m3", volume=quantity(0.1, "m3/min") * quantity(1, "hr"), charge="454 g"
    )
    assert magnitude_in(grab, "mg/kg") == pytest.approx(0.1)
    assert magnitude_in(drawn, "ug/kg") == pytest.approx(60)
    assert "lower bound" in notices[0]


@pytest.mark.parametrize(
    ("estimate", "expected", "notice"),
    [
        (lambda: lab.pm_from_co("100 g/kg"), 10.2, None),
        (lambda: lab.pm_from_co("10 g/kg"), 1.02, "outside the fitted 21.39-323.09 g/kg"),
        (lambda: lab.no_from_mce(0.9), 1.271, None),
        (lambda: lab.no_from_mce(0.9, nitrogen="0.4 %"), 1.413, None),
        (lambda: lab.no_from_mce(0.99), 1.7651, "outside the fitted 0.702-0.981"),
        (lambda: lab.no_from_mce(0.9, nitrogen="2 %"), 5.429, "outside the fitted 0.1-0.5 %"),
    ],
)
def test_regressions_give_notice_outside_their_range(estimate, expected, notice):
    with collect_notices() as notices:
        assert estimate().magnitude == pytest.approx(expected)
    assert [notice in text for text in notices] == ([True] if notice else [])


def test_a_tracer_that_is_richer_in_ambient_air_sets_no_bound():
    with collect_notices() as notices:
        assert lab.tracer_upper_bound(ambient_ratio=0.2, source_ratio=0.1) == 1
    assert "no bound" in notices[0]


SMOKE = {"CO2": "900 ppm", "CO": "100 ppm"}


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: lab.mce(co2=900, co=100), "co2: needs a unit"),
        (lambda: lab.mce(co2="900 ppm", co="100 mg/m3"), "co: expected a value in ppm"),
        (lambda: lab.carbon_balance({"CO": "1 ppm"}, carbon=0.4), "needs CO2"),
        (lambda: lab.carbon_balance(SMOKE, carbon=40), 'write "40 %"'),
        (lambda: lab.carbon_balance(SMOKE, carbon=0), "must be above zero"),
        (
            lambda: lab.carbon_balance(SMOKE | {"BC": "1 mg/m3"}, carbon=0.4),
            "`BC` is not the formula of a gas",
        ),
        (lambda: lab.carbon_balance(SMOKE | {"CH4": "-1 ppm"}, carbon=0.4), "CH4: cannot be negative"),
        (lambda: lab.carbon_balance(SMOKE | {"CH4": "1 g/kg"}, carbon=0.4), "expected a mixing ratio"),
        (lambda: lab.carbon_balance(SMOKE, carbon=0.4, ash_share=0.1), "give both or neither"),
        (lambda: lab.carbon_balance(SMOKE, carbon=0.4, ash_share=0.9, ash_carbon=0.5), "as much carbon"),
        (lambda: lab.fuel_carbon([0.5, 0.3], carbon=[0.4, 0.5]), "do not sum to 1"),
        (lambda: lab.emission_ratio("1 ppm", reference="0 ppm"), "differs from its background"),
        (lambda: lab.mass_concentration("1 ppm", "CO", temperature="25 K"), "check its unit"),
        (lambda: lab.no_from_mce(0.72, nitrogen="0.1 %"), r"negative NO factor \(-0.28"),
        (lambda: lab.no_from_mce(0.9, nitrogen=0.4), "nitrogen: needs a unit"),
        (lambda: lab.pm_from_co("10 %"), "expected a value in g/kg"),
        (lambda: lab.factor_from_sample("1 mg/m3", volume="20 kg", charge="1 kg"), "volume: expected"),
        (lambda: lab.tracer_upper_bound(ambient_ratio=0.1, source_ratio=0), "must emit the tracer"),
    ],
)
def test_refusals_name_the_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
