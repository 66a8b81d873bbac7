import pytest

from inventory import InputError


def test_a_comparison_has_its_columns(base):
    table = base.with_measures([{"kind": "ban", "regions": "N"}]).compare(base, "province", pollutants="CO")
    assert list(table)[:7] == [
        "province",
        "pollutant",
        "baseline",
        "scenario",
        "change",
        "change_percent",
        "unit",
    ]
    assert table.iloc[:, 2:6].to_numpy().ravel().tolist() == pytest.approx([20, 5, -15, -75, 30, 30, 0, 0])


def test_both_sides_are_in_the_baselines_unit(base, scenario):
    row = scenario('unit = "kg"').compare(base, pollutants="CO").iloc[0]
    assert (row["scenario"], row["change"], row["unit"]) == (pytest.approx(50), 0, "t")


def test_a_region_on_one_side_only_is_shown_as_such(base, scenario, caplog):
    north = scenario('regions = ["N"]')
    table = north.compare(base, "region", pollutants="CO").set_index("region")
    assert table["note"].to_dict() == {"N1": "", "N2": "", "S1": "baseline only"}
    assert table.loc["S1", ["scenario", "change"]].isna().all()
    assert "like with like: S1" in caplog.text
    assert base.compare(north, regions="S", pollutants="CO")["note"].tolist() == ["scenario only"]


def test_a_pollutant_on_one_side_only_is_shown_as_such(base, scenario):
    pellets = scenario('sources.homes.material = "pellets"')
    assert pellets.compare(base, pollutants="HCl")["note"].tolist() == ["baseline only"]
    with pytest.raises(InputError, match="no factor for `SO2`"):
        pellets.compare(base, pollutants="SO2")
    with pytest.raises(InputError, match="unknown region"):
        pellets.compare(base, regions="Oak")


def test_other_differences_than_the_measures_are_pointed_out(base, scenario, caplog):
    scenario('measures = [{ kind = "ban" }]').compare("base")
    assert "measures alone" not in caplog.text
    scenario('year = 2021\ninputs.rate = "2 t/person/year"\nmeasures = [{ kind = "ban" }]').compare("base")
    assert "measures alone" in caplog.text
    assert "baseline is for 2020 and the scenario for 2021" in caplog.text


def test_a_change_in_co2e(scenario, write):
    rows = "mixed,CO2,1,kg/kg\nmixed,CH4,1,g/kg\nmixed,CO,1,g/kg\npellets,CO2,1,kg/kg"
    write("factors.csv", f"material,pollutant,value,unit\n{rows}")
    base = scenario("")
    ban = base.with_measures([{"kind": "ban"}])
    assert ban.compare(base, pollutants="CO2e", co2e="AR5")["change"].item() == pytest.approx(-0.75 * 1028)
    switch = base.with_measures([{"kind": "switch", "share": 0.5, "to": "pellets"}])
    assert switch.compare(base, pollutants="CO2", co2e="AR5")["change"].isna().tolist() == [False, True]


def test_a_gap_in_one_source_is_pointed_out(scenario, write, caplog):
    recipe = """
        inputs.fuel = { from = "fuel.csv", unit = "t/year", missing = "skip" }
        sources.stoves = { burned = "fuel", material = "pellets", factors = "factors.csv" }
    """
    write("fuel.csv", "region,fuel\nN1,1\nN2,1")
    partial = scenario(recipe)
    write("fuel.csv", "region,fuel\nN1,1\nN2,1\nS1,1")
    scenario(recipe).compare(partial)
    assert "gap in the data: stoves in S1" in caplog.text
