import math
import subprocess
import sys

import pytest

from inventory import InputError

RANGE = 'inputs.rate = { value = "1 t/person/year", low = "0 t/person/year", high = "2 t/person/year" }\n'
# The 2.5% point of a symmetric triangle on 0 to 2 is √(0.025 × 2).
LOW = math.sqrt(0.05)


def test_the_national_interval_is_each_countys(national):
    for by, regions in ((None, None), ("region", "01")):
        table = national.uncertainty(by, regions=regions, pollutants="PM25-PRI").intervals
        assert (table["low"] / table["emissions"]).tolist() == pytest.approx([0.62] * len(table), abs=0.005)
        assert (table["high"] / table["emissions"]).tolist() == pytest.approx([1.53] * len(table), abs=0.005)


def test_a_seed_gives_the_same_digits_in_another_process(georgia):
    def printed(seed):
        command = [sys.executable, "-m", "inventory", "--db", georgia._state.repository.target, "uncertainty"]
        command += ["demo-georgia", "--pollutant", "CO", "--seed", seed, "--format", "csv"]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    here = georgia.uncertainty(pollutants="CO", seed=7).intervals.to_csv(index=False, lineterminator="\n")
    assert printed("7") == here != printed("8")
    assert here.startswith("pollutant,emissions,mean,low,high,unit\n")


def test_a_standard_deviation_is_a_lognormal_with_that_mean(scenario, write):
    write("factors.csv", "material,pollutant,value,unit,sd\nmixed,CO,100,g/kg,50")
    row = scenario("").uncertainty(draws=20_000).intervals.iloc[0]
    sigma = math.sqrt(math.log(1.25))
    median = 100 / math.sqrt(1.25)
    expected = [100, median * math.exp(-1.96 * sigma), median * math.exp(1.96 * sigma)]
    assert row[["mean", "low", "high"]].tolist() == pytest.approx(expected, rel=0.003)


def test_a_regions_own_value_is_fixed(scenario):
    run = scenario(RANGE.replace(" }", ', by_region = { S1 = "1 t/person/year" } }'))
    found = run.uncertainty("province", pollutants="CO")
    assert found.intervals["low"].tolist() == pytest.approx([20 * LOW, 30], rel=0.02)
    assert "rate in some regions" in found.fixed


def test_a_scenario_and_its_baseline_share_their_draws(scenario):
    base = scenario(RANGE)
    change = base.with_measures([{"kind": "ban", "regions": "N"}]).uncertainty(
        "province", against=base, pollutants="CO"
    )
    assert change.intervals["low"].tolist() == pytest.approx([-15 * (2 - LOW), 0], rel=0.01)
    assert change.intervals["high"].tolist() == pytest.approx([-15 * LOW, 0], rel=0.02)


def test_a_collection_is_capped_in_a_draw_that_burns_less(scenario, caplog):
    base = scenario(RANGE)
    run = base.with_measures([{"kind": "collection", "mass": "500 t"}])
    assert run.uncertainty(pollutants="CO").intervals["low"].item() == 0
    change = run.uncertainty(against=base, pollutants="CO").intervals
    assert change[["low", "high"]].iloc[0].tolist() == pytest.approx([-25, -50 * LOW], rel=0.02)
    assert "capped" in caplog.text


def test_a_measure_may_have_a_range(base):
    run = base.with_measures([{"kind": "ban", "compliance": {"value": 0.5, "low": 0, "high": 1}}])
    assert run.uncertainty(pollutants="CO").intervals["low"].item() == pytest.approx(25 * LOW, rel=0.02)


def test_inputs_are_ranked_by_their_share_of_the_variance(scenario, write):
    write("factors.csv", "material,pollutant,value,unit,sd\nmixed,CO,100,g/kg,5\nmixed,SO2,1,g/kg,")
    found = scenario('inputs.rate = { value = "1 t/person/year", sd = "10 %" }').uncertainty(draws=20_000)
    ranking = found.ranking.set_index("pollutant")
    # Relative variances of 0.01 and 0.0025.
    assert ranking.loc["CO", "variance_share"].tolist() == pytest.approx([0.8, 0.2], abs=0.02)
    assert ranking.loc["SO2", "input"] == "rate"
    assert {"people", "factors.csv factors (SO2)"} <= set(found.fixed)


def test_no_uncertainty_is_invented(base, caplog):
    found = base.uncertainty(pollutants="CO")
    assert found.intervals[["low", "high"]].iloc[0].tolist() == pytest.approx([50, 50])
    assert found.ranking.empty
    assert "not certainty" in caplog.text


@pytest.mark.parametrize("draws", [1, 10**9])
def test_the_draws_are_limited(base, draws):
    with pytest.raises(InputError, match="draws"):
        base.uncertainty(draws=draws)
