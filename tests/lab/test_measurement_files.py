"""The ways in which labs lay out their measurements."""

import datetime

import openpyxl
import pandas as pd
import pytest

from inventory.api.derivation import derive
from inventory.errors import InputError

LONG = "burn,material,species,value,unit\n"
SMOKE = LONG + "1,wood,CO2,900,ppm\n1,wood,CO,100,ppm\n"
# 450 g of carbon, a tenth of it in CO: 45 × 28.010 ÷ 12.011.
CO = pytest.approx(104.94, abs=0.01)


@pytest.mark.parametrize(
    "text",
    [
        SMOKE,
        LONG + "1,wood,Carbon dioxide,0.09,%\n1,wood,carbon monoxide,100000,ppb\n",
        LONG + "1,wood,CO₂,0.09%,%\n1,wood,Co,100,µmol mol-1\n",
        LONG + "1,wood,ΔCO2,9,mol/mol\n1,wood,ΔCO,1,mol/mol\n1,wood,O2,-10,mol/mol\n",
        LONG + "1,wood,CO2,900,ppm\n1,wood,CO,114.489,mg/m³\n",
        "Fire;Fuel;Gas;Value (ppm)\nA;wood;CO2;900,0\nA;wood;CO;100,0\n",
        "CO2 (ppm),CO [ppb],T (C),RH (%),H2O (mmol/mol),notes\n900,100000,21,40,8,windy\n",
        "co2_ppm,co_mg_m3\n900,114.489\n",
        "CO2,CO\nppm,ppm\n900,100\n",
        "MATERIAL,CO2 (PPM),CO (MG/M3)\n,-,-\n,900,114.489\n",
        "burn,CO2 (ppm),CO (ppm)\n1,950,50\n2,850,150\nStdev,70.7,70.7\n",
        "CO2,CO,unit\n900,100,ppm\n",
        "phase,CO2 ppm,CO ppm\nbackground,420,1\n,1320,101\n",
    ],
)
def test_spellings_of_one_measurement_agree(derived, text):
    assert derived(text).value["whole", "CO"] == CO


def test_spot_samples_are_fitted_through_zero(derived):
    # CO/CO2 is (100 × 10 + 200 × 30) ÷ (100² + 200²) = 0.14, and CH4/CO is 0.1 in its one sample.
    rows = "a,CO2,100,ppm\nb,CO2,200,ppm\nb,CO,30,ppm\na,CO,10,ppm\nb,CH4,3,ppm\n"
    table = derived("sample,species,value,unit\n" + rows)
    assert table.value["whole", "CH4"] == pytest.approx(450 / 12.011 * 16.043 * 0.014 / 1.154, rel=1e-4)


def test_a_gas_outside_the_catalogue_counts_by_its_formula(derived):
    table = derived(SMOKE + "1,wood,C2H6,250,ppm\n1,wood,C5H12,100,ppm\n")
    assert table.value["whole", "CO"] == pytest.approx(104.94 / 2, abs=0.01)
    assert table.value["whole", "ethane"] == pytest.approx(450 / 12.011 * 30.07 / 8, rel=1e-4)


def test_particle_carbon_is_counted_once(derived):
    # 1,000 ppm of carbon are 490.94 mg/m3, so OC and EC double the carbon. OC holds the levoglucosan.
    table = derived(SMOKE + "1,wood,OC,400,mg/m3\n1,wood,EC,90.94,mg/m3\n1,wood,levoglucosan,50,mg/m3\n")
    assert table.value["whole", "CO"] == pytest.approx(104.94 / 2, abs=0.01)
    assert "100.0 % without particles" in table.attrs["notices"]


def test_mass_concentrations_are_at_the_stated_conditions(derived):
    text = LONG + "1,wood,CO2,900,ppm\n1,wood,CO,62.483,mg/m3\n"  # 100 ppm at 44.828 L/mol
    assert derived(text, temperature="0 C", pressure="0.5 atm").value["whole", "CO"] == CO
    assert "25 C and 1 atm" in derived(text).attrs["notices"]


def test_ash_comes_from_options_or_columns(derived):
    by_option = derived(SMOKE, ash_share="30 %", ash_carbon=0.3)
    by_column = derived(
        "CO2 (ppm),CO (ppm),carbon,Ash share (%),ash_carbon\n900,100,45%,30,0.3\n", carbon=None
    )
    for table in (by_option, by_column):
        assert table.value["whole", "CO"] == pytest.approx(104.94 * 0.36 / 0.45, abs=0.01)
        assert "25.0 % without ash" in table.attrs["notices"]


def test_materials_and_phases_keep_their_own_rows(derived):
    text = "burn,material,phase,CO2 (ppm),CO (ppm)\n1,Dry wood,flaming,95,5\n2,dry_wood,flaming,85,15\n"
    table = derived(text + "1,paper,smouldering,80,20\n", unit="lb/ton")
    wood, paper = table.loc["flaming", "CO"], table.loc["smouldering", "CO"]
    assert (wood.material, wood.burns, wood.mce, wood.unit) == ("dry-wood", 2, 0.9, "lb/ton")
    assert wood.value == pytest.approx(2 * 104.94, abs=0.02)
    assert wood.sd == pytest.approx(2 * 104.94 / 2**0.5, abs=0.02)
    assert (paper.material, paper.burns, pd.isna(paper.sd)) == ("paper", 1, True)


def logged(times, header="time"):
    """Two readings of clean air, two of flames and two of embers."""
    readings = ["400,1", "400,1", "1350,51", "1350,51", "1250,151", "1250,151"]
    rows = (f"{time},{cells}" for time, cells in zip(times, readings, strict=True))
    return "\n".join([f"{header},CO2 (ppm),CO (ppm)", *rows])


MIDNIGHT = [datetime.datetime(2024, 2, 1, 23, 57) + datetime.timedelta(minutes=step) for step in range(6)]


def stamps(style):
    return [moment.strftime(style) for moment in MIDNIGHT]


@pytest.mark.parametrize(
    ("text", "background", "split"),
    [
        (logged(range(0, 360, 60)), "0:120", "240"),
        (logged(range(0, 360, 60)), (0, 120), "4 min"),
        (logged(range(-2, 4), "Time (min)"), "-2-0", "120 s"),
        (logged(range(6), "time_min"), "2", "4"),
        (logged(stamps("%H:%M:%S")), "23:57-23:59", "00:01"),
        (logged([45323 + minute / 1440 for minute in range(1437, 1443)]), "23:57-23:59", "00:01"),
        (logged(stamps("%H:%M")), "0-2 min", "240"),
        (logged(stamps("%I:%M:%S %p")), "11:57 pm to 11:59 pm", "12:01 AM"),
        (logged(stamps("%Y-%m-%dT%H:%M:%S+02:00")), "2024-02-01 23:57-2024-02-01 23:59", "00:01:00"),
        (logged(stamps("%d/%m/%Y %H:%M"), "Timestamp"), "23:57:00-23:59:00", "00:01"),
        (logged(stamps("%m/%d/%y,%H:%M:%S.0"), "Date,Time"), "23:59", "00:01"),
    ],
)
def test_spellings_of_time_agree(derived, text, background, split):
    table = derived(text, background=background, split=split)
    assert table.value["whole", "CO"] == CO
    assert table.mce[:, "CO"].to_dict() == {"whole": 0.9, "flaming": 0.95, "smouldering": 0.85}


def test_a_workbook_with_real_times(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["time", "CO2 (ppm)", "CO (ppm)"])
    for moment, line in zip(MIDNIGHT, logged(range(6)).splitlines()[1:], strict=True):
        book.active.append([moment, *map(float, line.split(",")[1:])])
    book.save(tmp_path / "log.xlsx")
    table = derive(tmp_path / "log.xlsx", carbon=0.45, background="0-2 min")
    assert table.set_index(["phase", "pollutant"]).value["whole", "CO"] == CO


def test_ignore_leaves_out_a_column_or_a_species(derived):
    assert derived(SMOKE + "1,wood,haze,x,ppm\n", ignore="Haze").value["whole", "CO"] == CO
    assert derived("No,CO2 (ppm),CO (ppm)\n1,900,100\n", ignore=["no"]).value["whole", "CO"] == CO


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("time,CO (ppm),CH4 (ppm)\n0,1,1\n", {}, "there is no CO2, which the carbon balance needs"),
        (LONG + "1,wood,CO,100,ppm\n", {}, "there is no CO2"),
        (SMOKE + "2,wood,CO,100,ppm\n", {}, r"burn 2 \(wood\): there is no CO2"),
        (SMOKE + "1,wood,methan,1,ppm\n", {}, "row 4: unknown species `methan`; did you mean `Methane`"),
        (SMOKE + "1,wood,Xq,1,ppm\n", {}, "unknown species `Xq`; give its molecular formula"),
        ("C02 (ppm),CO (ppm)\n900,100\n", {}, "unknown species `C02`; did you mean `CO2`"),
        (SMOKE, {"carbon": 1.2}, "carbon: `1.2` is not a share between 0 and 1"),
        (SMOKE, {"carbon": "40"}, 'carbon: `40` is not between 0 and 100 %; for a percentage write "40 %"'),
        (SMOKE, {"carbon": None}, "give --carbon"),
        ("CO2 (ppm),CO (ppm),carbon\n900,100,45\n", {}, "row 2: carbon: 45 is not a share"),
        ("CO2 (ppm),CO (ppm),carbon\n9,1,0.4\n9,1,0.5\n", {}, "0.4 in row 2, but 0.5 in row 3"),
        (SMOKE + "1,wood,PM2.5,1,ppm\n", {}, "row 4: PM2.5: it has no molar mass"),
        (SMOKE + "1,wood,PM2.5,4909.4,mg/m3\n", {}, "4,500 g/kg, more than the fuel weighs"),
        (SMOKE + "1,wood,CH4,1,g/kg\n", {}, "`g/kg` is not a mixing ratio"),
        (SMOKE + "1,wood,CH4,1,\n", {}, "row 4: CH4: the unit is blank"),
        (SMOKE + "1,wood,CH4,lots,ppm\n", {}, "row 4: value: `lots` is not a number"),
        (SMOKE + "1,wood,,1,ppm\n", {}, "row 4: the species is blank"),
        (SMOKE + ",wood,CH4,1,ppm\n", {}, "row 4: the burn is blank"),
        (SMOKE + "1,wood,CO,90,ppm\n", {}, "2 values of CO but 1 of CO2; add a `sample` column"),
        ("CO2 (ppm),CO (ppm),ash (g)\n900,100,0.5\n", {}, "ash: must be a share"),
        ("CO2,CO\n900,100\n", {}, "the column `CO2` has no unit"),
        ("CO2 (ppm),CO (ppm),CO (ppb)\n900,100,1\n", {}, "two columns hold CO"),
        ("phase,CO2 (ppm),CO (ppm)\nflamng,900,100\n", {}, "did you mean `flaming`"),
        (SMOKE, {"background": "0-60"}, "needs a `time` column"),
        (SMOKE, {"unit": "kg"}, "not a mass emitted per mass burned"),
        (logged([0, 1, 2, 0, 1, 2]), {}, "rows 2 and 5 give CO2 at the same time"),
        (logged([0, 1, "", 3, 4, 5]), {}, "row 4: the time of this CO2 value is blank"),
        (logged([*stamps("%H:%M")[:5], "late"]), {}, "row 7: time: `late` is not a time"),
    ],
)
def test_refusals_name_the_cause(derived, text, options, cause):
    with pytest.raises(InputError, match=cause):
        derived(text, **options)


def test_the_measurements_are_never_overwritten(derived, tmp_path):
    with pytest.raises(InputError, match="holds the measurements"):
        derived(SMOKE, out=tmp_path / "burns.csv")
    assert (tmp_path / "burns.csv").read_text() == SMOKE


def test_a_burn_without_the_background_that_others_have_is_named(derived):
    rows = "burn,phase,CO2 (ppm),CO (ppm)\n1,background,420,1\n1,,1420,21\n2,,2420,41\n"
    assert "there is none for burn 2 (mixed)." in derived(rows).attrs["notices"]
    assert "there is none for" not in derived(rows + "2,background,420,1\n").attrs["notices"]


def test_only_the_burns_without_ash_are_said_to_lack_it(derived):
    rows = "burn,ash_share,ash_carbon,CO2 (ppm),CO (ppm)\n1,0.2,0.1,1000,20\n2,,,1000,20\n"
    assert "No ash was given for burn 2 (mixed);" in derived(rows).attrs["notices"]


def test_a_notice_names_a_cas_number(derived):
    rows = "burn,CO2 (ppm),CO (ppm),benzene (ppb)\n1,1000,20,50\n2,1000,20,0\n"
    assert "Benzene (71432) is not detected in 1 of 2 burns" in derived(rows).attrs["notices"]
