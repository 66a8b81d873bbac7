"""Known factors are recovered from a made-up time series."""

import numpy as np
import pandas as pd
import pytest

from inventory.errors import InputError

CODES = {"CO2": "CO2", "CO": "CO", "CH4": "CH4", "NO": "nitric-oxide", "PM2.5": "PM25-PRI"}
RAW = {"background": "0-120", "particle_carbon": 0.6}


def assert_recovered(table, fire, within):
    for phase, factors in fire.factors.items():
        found = {name: table.value[phase, code] for name, code in CODES.items()}
        assert found == pytest.approx(factors, rel=within), phase


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("split", [None, 480])
def test_known_factors_are_recovered_through_noise_and_background(fire, derived, seed, split):
    table = derived(fire.record(seed=seed), split=split, **RAW)
    assert_recovered(table, fire, within=0.01)
    assert "not steady" not in table.attrs["notices"]


def test_ten_times_the_noise_costs_a_few_percent(fire, derived):
    assert_recovered(derived(fire.record(noise=10), **RAW), fire, within=0.05)


def test_a_clean_record_of_excesses_is_recovered_exactly(fire, derived):
    table = derived(fire.record(noise=0, raw=False), particle_carbon=0.6)
    assert_recovered(table, fire, within=2e-4)
    # (25 ÷ 28.01) moles of CO to (450 − 10.72 − 0.75 − 2.4) ÷ 12.011 of CO2.
    assert table.mce["flaming", "CO2"] == pytest.approx(0.9760, abs=1e-4)
    assert table.value["flaming", "NOX"] == pytest.approx(2.0 * 46 / 30, rel=1e-3)
    assert "lower bound" in table.source["whole", "NOX"]


def test_the_long_layout_gives_the_same_table_in_any_row_order(fire, derived):
    wide = fire.record()
    long = wide.melt("time (s)", var_name="header").sample(frac=1, random_state=0)
    long[["species", "unit"]] = long.pop("header").str.extract(r"(.+) \((.+)\)")
    pd.testing.assert_frame_equal(derived(long, **RAW), derived(wide, **RAW))


def test_a_split_time_overrides_the_mce(fire, derived):
    # By 630 s, 1 − 1/e of the 0.3 kg of embers has burned as well as the 0.7 kg in flames.
    embers = 0.3 * (1 - np.exp(-1)) / (1 - np.exp(-720 / 150))
    table = derived(fire.record(noise=0), split="10.5 min", **RAW)
    assert table.value["flaming", "CO"] == pytest.approx((0.7 * 25 + embers * 180) / (0.7 + embers), rel=1e-3)


def test_a_phase_column_marks_the_background_and_the_split(fire, derived):
    record = fire.record().assign(phase=np.repeat(["Background", "flaming", "smoldering"], [120, 360, 720]))
    assert_recovered(derived(record, particle_carbon=0.6), fire, within=0.01)


def test_each_burn_may_have_its_own_background_period(fire, derived):
    late = fire.record(seed=1).assign(burn="late", background="5000-5120")
    late["time (s)"] += 5000
    table = derived(pd.concat([fire.record().assign(burn="early"), late]), **RAW)
    assert_recovered(table, fire, within=0.01)
    assert set(table.burns) == {2}


def test_a_slow_instrument_and_a_gap_do_not_lower_a_factor(fire, derived):
    record = fire.record()
    record.loc[record.index % 5 != 2, "CH4 (ppm)"] = np.nan
    record.loc[250:300, "NO (ppm)"] = -9999
    table = derived(record, **RAW)
    assert_recovered(table, fire, within=0.02)
    assert "-9999 was taken to mean" in table.attrs["notices"]
    assert "nitric-oxide covers" in table.attrs["notices"]


def test_a_filter_without_a_time_is_a_mean_over_the_fire(fire, derived):
    record = fire.record().drop(columns="PM2.5 (mg/m3)")
    # 11.8 g in 0.5 m3/s × 1,079 s.
    weighed = pd.DataFrame({"PM2.5 (mg/m3)": [11_800 / (0.5 * 1079)]})
    table = derived(pd.concat([record, weighed]), **RAW)
    assert table.value["whole", "PM25-PRI"] == pytest.approx(11.8, rel=0.005)
    assert ("flaming", "PM25-PRI") not in table.index


def test_a_species_lost_in_the_noise_is_not_detected(fire, derived):
    record = fire.record().assign(**{"SO2 (ppb)": np.random.default_rng(1).normal(5, 1, 1200)})
    row = derived(record, **RAW).loc["whole", "SO2"]
    assert not row.detected
    assert np.isnan(row.value)


def test_raw_values_without_a_background_period_draw_a_notice(fire, derived):
    assert "may be raw" in derived(fire.record()).attrs["notices"]


def test_smoke_in_the_background_period_draws_a_notice(fire, derived):
    assert "not steady" in derived(fire.record(), background="0-200").attrs["notices"]


def test_unknown_particle_carbon_is_bounded_in_a_notice(fire, derived):
    # Smouldering: 30 g of particles beside 450 − 18 g of carbon in gases.
    assert "up to 6.9 %" in derived(fire.record(noise=0), background="0-120").attrs["notices"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"background": "0-600"}, "holds the CO2 peak"),
        ({"background": "5000-6000"}, "no reading in the background period"),
        ({"background": "60-0"}, "does not end after it starts"),
        ({"background": "before"}, "`before` is not a period"),
        ({"background": "0-120", "split": 9000}, "split time lies outside"),
        ({"split": "noon"}, "split: `noon` is not a time"),
    ],
)
def test_times_that_cannot_be_right_are_refused(fire, derived, options, cause):
    with pytest.raises(InputError, match=cause):
        derived(fire.record(), **options)
