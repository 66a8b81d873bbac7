"""Which quantities share a draw, within a run and between two."""

import math

import pytest

HEAD = "material,pollutant,value,unit,sd\n"
# The 2.5 % point of a symmetric triangle on 0 to 2.
LOW = math.sqrt(0.05)


def interval(run, against=None, **keys):
    table = run.uncertainty(against=against, **({"pollutants": "CO"} | keys)).intervals
    return table[["low", "high"]].iloc[0].tolist()


def ban(value, low, high, **keys):
    return {"kind": "ban", "compliance": {"value": value, "low": low, "high": high}, **keys}


def test_the_same_factors_under_another_name_share_their_draws(scenario, write):
    write("factors.csv", HEAD + "mixed,CO,100,g/kg,50")
    write("mine.csv", HEAD + "mixed,CO,200,lb/ton,100")
    base = scenario("")
    change = interval(scenario('sources.homes.factors = "mine.csv"\ninputs.rate = "0.9 t/person/year"'), base)
    assert change == pytest.approx([-0.1 * bound for bound in interval(base)[::-1]])


@pytest.mark.parametrize("other", ["50,g/kg,10", "100,g/kg,10"])
def test_unrelated_files_that_share_a_name_are_drawn_apart(scenario, write, other):
    write("factors.csv", HEAD + "mixed,CO,100,g/kg,5")
    write("b/factors.csv", HEAD + f"mixed,CO,{other}")
    run = scenario('sources.stoves = { burned = "people * rate", factors = "b/factors.csv" }')
    low, high = interval(run, draws=20_000)
    # Standard deviations of 5 and 10 t add as squares, and the sum is close to normal.
    assert high - low == pytest.approx(2 * 1.96 * math.hypot(5, 10), rel=0.03)


def test_a_stricter_ban_never_adds_emissions(base):
    lax, strict = base.with_measures([ban(0.7, 0.5, 0.9)]), base.with_measures([ban(0.75, 0.55, 0.95)])
    # In every trial the stricter ban removes 5 points more of the 50 t.
    assert interval(strict, lax) == pytest.approx([-2.5, -2.5])
    assert interval(lax.with_measures([ban(0.75, 0.55, 0.95, regions="N")]), lax) == pytest.approx([-1, -1])


def test_bans_with_their_own_ranges_in_other_places_stay_independent(base):
    north = base.with_measures([ban(0.5, 0.3, 0.7, regions="N")])
    south = base.with_measures([ban(0.5, 0.2, 0.8, regions="S")])
    ranking = south.uncertainty(against=north, pollutants="CO", draws=20_000).ranking
    # The ranges are ±9 t and ±4 t of CO.
    assert ranking["variance_share"].tolist() == pytest.approx([81 / 97, 16 / 97], abs=0.02)


@pytest.mark.parametrize("key", ["", "by_region.X."])
def test_an_input_shares_its_quantile_whatever_its_range(scenario, key):
    def rate(key, low):
        parts = {"low": low, "value": low + 1, "high": low + 2}
        return "\n".join(f'inputs.rate.{key}{part} = "{n} t/person/year"' for part, n in parts.items())

    assert interval(scenario(rate(key, 1)), scenario(rate("", 0))) == pytest.approx([50, 50])


def test_a_factor_shares_its_quantile_when_only_its_sd_changes(scenario, write):
    write("factors.csv", HEAD + "mixed,CO,100,g/kg,1")
    write("mine.csv", HEAD + "mixed,CO,100,g/kg,2")
    low, high = interval(scenario('sources.homes.factors = "mine.csv"'), scenario(""))
    assert high - low == pytest.approx(2 * 1.96 * (2 - 1), rel=0.02)


def test_a_change_by_material_after_a_switch(base):
    share = {"value": 0.5, "low": 0, "high": 1}
    run = base.with_measures([{"kind": "switch", "materials": "paper", "share": share, "to": "pellets"}])
    for table, sign in (
        (run.uncertainty("material", against=base), 1),
        (base.uncertainty("material", against=run), -1),
    ):
        rows = table.intervals.query("pollutant == 'CO'").set_index("material")
        bounds = sorted(sign * rows.loc["pellets", ["low", "high"]])
        assert bounds == pytest.approx([2.5 * LOW, 2.5 * (2 - LOW)], rel=0.02)


def test_nox_keeps_the_standard_deviation_of_no(scenario, write):
    write("factors.csv", HEAD + "mixed,NO,3,g/kg as NO,0.3")
    sigma = math.sqrt(math.log(1.01))
    expected = [3 * 46 / 30 / math.sqrt(1.01) * math.exp(z * sigma) for z in (-1.96, 1.96)]
    assert interval(scenario(""), pollutants="NOX") == pytest.approx(expected, rel=0.003)


def test_co2e_has_an_interval(scenario, write):
    write("factors.csv", HEAD + "mixed,CO2,1000,g/kg,\nmixed,CH4,10,g/kg,1\nmixed,CO,100,g/kg,50")
    found = scenario("").uncertainty(pollutants="CO2e", co2e="AR5", draws=20_000)
    sigma = math.sqrt(math.log(1.01))
    methane = [10 / math.sqrt(1.01) * math.exp(z * sigma) for z in (-1.96, 1.96)]
    row = found.intervals.iloc[0]
    assert [row["low"], row["high"]] == pytest.approx([1000 + 28 * tonnes for tonnes in methane], rel=0.001)
    assert found.ranking["input"].tolist() == ["CH4 factor of mixed (factors.csv)"]


@pytest.mark.parametrize(
    ("name", "reading"),
    [("burn_share", "read as 0.2 (percentage points)"), ("burns", "read as 0.1 (a percentage of the value)")],
)
def test_an_sd_in_percent_on_a_plain_number_says_how_it_was_read(scenario, name, reading):
    run = scenario(
        f'inputs.{name} = {{ value = 0.5, sd = "20 %" }}\nsources.homes.burned = "people * rate * {name}"'
    )
    assert reading in " ".join(run.warnings())
    steps = {step.name: step for step in run.explain("N1", "CO").steps}
    assert f"(sd {reading[8:11]})" in steps[name].formula
