import math
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from inventory import units
from inventory.errors import InputError

POUND = 0.45359237
KILOGRAMS = {
    "ug": 1e-9,
    "µg": 1e-9,
    "mg": 1e-6,
    "g": 1e-3,
    "kg": 1,
    "KG": 1,
    "t": 1e3,
    "tonnes": 1e3,
    "metric tons": 1e3,
    "Mg": 1e3,
    "kt": 1e6,
    "Gg": 1e6,
    "Tg": 1e9,
    "lb": POUND,
    "LB": POUND,
    "lbs.": POUND,
    "short_ton": 2000 * POUND,
    "short tons": 2000 * POUND,
    "TON": 2000 * POUND,
}
PER_YEAR = {"year": 1, "yr": 1, "y": 1, "month": 12, "day": 365, "d": 365, "hour": 8760}
RATIOS = ["{}/{}", "{} / {}", "{} per {}", "{} {}-1", "{} {}⁻¹", "{}·{}^-1", "{}\xa0{}−1"]
masses = st.sampled_from(sorted(KILOGRAMS))


@pytest.mark.parametrize(("unit", "kilograms"), KILOGRAMS.items())
def test_masses(unit, kilograms):
    assert units.kilograms_in(unit) == pytest.approx(kilograms)


@pytest.mark.parametrize(
    ("unit", "kg_per_kg"),
    [
        ("lb/ton", 5e-4),
        ("lbs./ton", 5e-4),
        ("LB/TON", 5e-4),
        ("lb/1000 tons", 5e-7),
        ("lb/1,000 tons", 5e-7),
        ("g kg⁻¹", 1e-3),
        ("g kg-1", 1e-3),
        ("ug/kg", 1e-9),
        ("kg/Mg", 1e-3),
        ("Mg/kg", 1e3),
    ],
)
def test_emission_factors_as_the_publications_print_them(unit, kg_per_kg):
    assert units.factor_scale(unit) == pytest.approx(kg_per_kg)


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("68 Tg/y", "t/year", 68e6),
        ("1 tpy", "lb/year", 2000),
        ("1 kg/capita/day", "kg/person/year", 365),
        ("1 kg/(person·day)", "kg/person/year", 365),
        ("2.5 million people", "person", 2.5e6),
        ("1,234,567.5 kg", "t", 1234.5675),
        ("0,42 t", "kg", 420),
        ("24%", "1", 0.24),
    ],
)
def test_quantities(text, unit, value):
    assert units.magnitude_in(units.parse_quantity(text), unit) == pytest.approx(value)


@pytest.mark.parametrize("unit", ["ton", "tons/year", "kg/ton", "T/YR", "mt", "MT", "MG"])
def test_an_ambiguous_unit_is_refused_with_the_choices(unit):
    with pytest.raises(InputError, match=r"is ambiguous; write `.+ or `"):
        units.parse_unit(unit)


@pytest.mark.parametrize(
    ("text", "unit"), [("1 g/kg", "1"), ("5 %", "g/kg"), ("1 person", "household"), ("1 t", "t/year")]
)
def test_forbidden_conversions(text, unit):
    with pytest.raises(InputError, match="expected a value in"):
        units.magnitude_in(units.parse_quantity(text), unit)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("1,234 t", "two ways"), ("1e999 t", "too large"), ("1.2.3 t", "cannot read"), ("t", "not a number")],
)
def test_a_doubtful_number_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        units.parse_quantity(text)


@pytest.mark.parametrize(("text", "cause"), [(75, '"75 %"'), ("-1 %", "between"), ("5 g/kg", "not a share")])
def test_what_is_not_a_share(text, cause):
    with pytest.raises(InputError, match=cause):
        units.parse_share(text)


@given(masses, masses, st.sampled_from(RATIOS))
def test_any_mass_per_mass_is_an_emission_factor(emitted, burned, ratio):
    unit = ratio.format(emitted, burned.rstrip("."))
    assert units.factor_scale(unit) == pytest.approx(KILOGRAMS[emitted] / KILOGRAMS[burned])


@given(st.decimals(0, 10**9, places=4), masses, st.sampled_from(sorted(PER_YEAR)), st.sampled_from(RATIOS))
def test_any_mass_per_time(number, mass, time, ratio):
    value = units.parse_quantity(f"{number:,f} {ratio.format(mass, time)}")
    expected = float(number) * KILOGRAMS[mass] * PER_YEAR[time]
    assert units.magnitude_in(value, "kg/year") == pytest.approx(expected)
    described = units.quantity(value.magnitude, units.describe(value))
    assert units.magnitude_in(described, "kg/year") == pytest.approx(expected)


@given(st.decimals(0, 100, places=2))
def test_a_share_is_the_same_as_a_percentage_or_a_fraction(percent):
    assert units.parse_share(f"{percent} %") == pytest.approx(
        units.parse_share(f"{percent / Decimal(100):f}")
    )


@given(st.text() | st.lists(st.sampled_from([*"/()^-*. %0129e²", "kg", "t", "10^99", "per"])).map("".join))
def test_any_text_gives_a_positive_unit_or_an_input_error(text):
    try:
        one = units.parse_unit(text)
    except InputError:
        return
    assert 0 < one.magnitude < float("inf")


@pytest.mark.parametrize(
    ("terms", "number", "unit"),
    [
        (["1000 person", "50 %", "24 %"], 120, "person"),
        (["50 %", "24 %"], 0.12, "1"),
        (["24 %", "0.5"], 12, "percent"),
        (["2 ha", "3 t/km^2"], 0.06, "t"),
        (["10 person", "2 kg/person/day", "50 %"], 10, "kg/day"),
        (["2 kg/day", "1 week"], 14, "kg"),
    ],
)
def test_units_are_reduced_for_showing(terms, number, unit):
    first, *others = map(units.parse_quantity, terms)
    shown = units.reduced(math.prod(others, start=first))
    assert (shown.magnitude, units.describe(shown)) == (pytest.approx(number), unit)
