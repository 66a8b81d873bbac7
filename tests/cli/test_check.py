import io

import pandas as pd
import pytest

VEGETATION = """
year = 2020
geography = { region = "yard", name = "=1+1" }
[inputs]
pile = "1000 t/year"
[sources.leaves]
scc = "2610000100"
burned = "pile"
factors = "wang-2023"
material = "vegetation-dry"
"""


def test_a_sound_run_exits_with_0(cli):
    cli("run", "demo-georgia")
    checked = cli("check", "demo-georgia")
    assert (checked.code, checked.out) == (0, "")
    assert "0 errors, 0 warnings." in checked.err


def test_errors_exit_with_1_and_are_rows(cli, write):
    cli("run", str(write("leaves.toml", VEGETATION)))
    assert "pm25-above-pm10" in cli("check", "leaves").out
    checked = cli("check", "leaves", "--format", "csv")
    rows = pd.read_csv(io.StringIO(checked.out))
    assert checked.code == 1
    assert rows["value"].tolist() == pytest.approx([3.2])  # g/kg
    assert rows["region_name"][0] == "'=1+1"
    assert cli("check", "leaves", "--pollutant", "CO").code == 0


def test_the_other_side_is_a_run_or_a_file_and_warnings_exit_with_0(cli, write):
    cli("run", "demo-georgia")
    cli(
        "run",
        str(write("ban.toml", 'extends = "demo-georgia"\n[[measures]]\nkind = "ban"\nregions = ["13"]')),
    )
    cli("export", "demo-georgia", "base.csv", "--format", "ff10")
    for other in ("demo-georgia", "base.csv"):
        checked = cli("check", "ban", "--against", other, "--pollutant", "CO", "--region", "13001")
        assert checked.code == 0
        assert "(-75%)" in checked.out
    assert "--format csv gives all" in cli("check", "ban", "--against", "base.csv").err
    assert cli("check", "ban", "--against", "base.csv", "--threshold", "80%").out == ""
    compared = cli("compare", "base.csv", "ban", "--pollutant", "CO", "--format", "csv")
    assert pd.read_csv(io.StringIO(compared.out))["change_percent"].tolist() == pytest.approx([-75])


def test_a_list_of_codes_can_fail_a_run_and_a_missing_one_is_bad_input(cli, write):
    cli("run", "demo-georgia")
    codes = write("sccs.csv", "scc,status\n2610030000,Retired\n")
    assert cli("check", "demo-georgia", "--codes", str(codes)).code == 1
    missing = cli("check", "demo-georgia", "--codes", "absent.csv")
    assert missing.code == 2
    assert "absent.csv: there is no such file" in missing.err
