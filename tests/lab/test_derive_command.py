"""From measurements, through `inventory derive`, to an inventory."""

import io

import pandas as pd
import pytest

RECIPE = """
title = "A yard"
year = 2024
geography = {{ region = "yard", name = "Yard" }}
unit = "kg"

[inputs]
waste = "1 t/year"

[sources.pile]
burned = "waste"
material = "leaves"
factors = "factors.csv"
{extra}
"""
GASES = "burn,material,species,value,unit\n1,leaves,CO2,900,ppm\n1,leaves,CO,100,ppm\n"


def emissions(cli, write, extra=""):
    write("yard.toml", RECIPE.format(extra=extra))
    run = cli("run", "yard.toml")
    assert run.code == 0, run.err
    shown = cli("show", "yard", "--format", "csv")
    return pd.read_csv(io.StringIO(shown.out)).set_index("pollutant").emissions, run.err


@pytest.mark.parametrize(("extra", "phase"), [("", "whole"), ('flaming_share = "100 %"', "flaming")])
def test_a_derived_table_runs_in_a_recipe_unchanged(cli, write, fire, tmp_path, extra, phase):
    record = fire.record().assign(**{"SO2 (ppb)": 3.0})
    write("log.csv", record.to_csv(index=False))
    options = "--carbon 0.45 --particle-carbon 60% --material leaves --background 0-120 --plot log.png"
    derived = cli("derive", "log.csv", *options.split(), "--format", "csv")
    assert derived.code == 0, derived.err
    write("factors.csv", derived.out)
    totals, _ = emissions(cli, write, extra)
    # A tonne at 1 g/kg gives 1 kg.
    known = fire.factors[phase]
    expected = [known["CO2"], known["CO"], known["PM2.5"], known["NO"] * 46 / 30]
    assert totals[["CO2", "CO", "PM25-PRI", "NOX"]].tolist() == pytest.approx(expected, rel=0.01)
    assert (tmp_path / "log.png").read_bytes().startswith(b"\x89PNG")


def test_a_recipe_may_fill_missing_pm_from_co(cli, write):
    write("gases.csv", GASES)
    assert cli("derive", "gases.csv", "--carbon", "45 %", "--out", "factors.csv").code == 0
    assert "PM25-PRI" not in emissions(cli, write)[0]
    totals, notices = emissions(cli, write, "fill_pm_from_co = true")
    assert totals["PM25-PRI"] == pytest.approx(0.102 * 104.94, rel=1e-4)
    assert "estimated" in notices


def test_measured_pm_is_not_replaced_by_the_estimate(cli, write):
    # 1,000 ppm of carbon are 490.94 mg/m3 and stand for 450 g, so a tenth of that is 45 g/kg.
    write("all.csv", GASES + "1,leaves,PM2.5,49.094,mg/m3\n")
    cli("derive", "all.csv", "--carbon", "0.45", "--out", "factors.csv")
    assert emissions(cli, write, "fill_pm_from_co = true")[0]["PM25-PRI"] == pytest.approx(45, rel=1e-4)


def test_a_material_named_like_a_formula_stays_text_in_a_spreadsheet(cli, write, tmp_path):
    write("gases.csv", GASES.replace("leaves", "=1+1"))
    cli("derive", "gases.csv", "--carbon", "0.45", "--out", "factors.csv")
    assert set(pd.read_csv(tmp_path / "factors.csv").material) == {"'=1+1"}


@pytest.mark.parametrize(
    ("text", "carbon", "cause"),
    [
        (GASES.replace("CO2", "CH4"), "0.4", "there is no CO2"),
        (GASES + "1,leaves,smog,1,ppm\n", "0.4", "unknown species `smog`"),
        (GASES, "1.4", "`1.4` is not between 0 and 100 %"),
    ],
)
def test_bad_input_exits_with_its_cause(cli, write, text, carbon, cause):
    write("bad.csv", text)
    result = cli("derive", "bad.csv", "--carbon", carbon)
    assert (result.code, result.out) == (2, "")
    assert cause in result.err
