"""The bundled US recipes against the published method and the Census Bureau's totals."""

import re

import pandas as pd
import pytest

TONS_PER_RURAL_PERSON = 0.24 * 222.96 * 0.60 / 318.86  # equations 2 and 3


def by_pollutant(run, **filters):
    return run.emissions(**filters).set_index("pollutant")["emissions"]


@pytest.mark.parametrize(
    ("regions", "combustible", "co", "pm25", "voc"),
    [("01001", 1948.3, 98.087, 33.901, 7.2176), (None, 5_076_717, 255_584, 88_335, 18_807)],
)
def test_the_2017_method(national, regions, combustible, co, pm25, voc):
    emitted = by_pollutant(national, regions=regions)
    assert national.burned(regions=regions)["combustible"].item() == pytest.approx(combustible, rel=1e-4)
    assert emitted[["CO", "PM25-PRI", "VOC"]].tolist() == pytest.approx([co, pm25, voc], rel=1e-4)


def test_the_georgia_example(georgia):
    assert by_pollutant(georgia)["PM25-PRI"] == pytest.approx(3523.1, rel=1e-4)
    assert len(georgia.burned("county")) == 159
    assert georgia.title.startswith("Example")


def test_the_georgia_example_needs_no_census_table(project, monkeypatch):
    monkeypatch.delenv("INVENTORY_DATA_DIR")
    assert by_pollutant(project.run("demo-georgia"))["PM25-PRI"] == pytest.approx(3523.1, rel=1e-4)


def test_the_national_export_has_every_county_of_2017(national, tmp_path):
    national.export(tmp_path / "us.csv")
    table = pd.read_csv(tmp_path / "us.csv", dtype={"region": str, "scc": str, "pollutant": str})
    assert list(table) == ["region", "region_name", "scc", "pollutant", "year", "emissions", "unit"]
    assert len(table) == 164_220
    regions = set(table["region"])
    assert {"46102", "02158", "11001"} <= regions
    assert not {"46113", "02270", "51515"} & regions
    assert (table.query("region == '11001'")["emissions"] == 0).all()
    assert any("Virgin Islands" in notice and "Not covered" in notice for notice in national.notices)


def test_bedford_city_is_counted_in_its_county(national, shared):
    census = pd.read_csv(shared / "data/census/PctUrbanRural_County.txt", encoding="latin-1")
    rural = census.query("STATE == 51 and COUNTY in (19, 515)")["POP_RURAL"]
    assert (rural > 0).all()
    burned = national.burned(regions="51019")["burned"].item()
    assert burned == pytest.approx(rural.sum() * TONS_PER_RURAL_PERSON)


def test_a_missing_census_table_gives_its_address(cli, monkeypatch):
    monkeypatch.delenv("INVENTORY_DATA_DIR")
    outcome = cli("run", "us-nei-2017")
    assert outcome.code == 2
    assert "census.gov" in outcome.err
    assert "INVENTORY_DATA_DIR" in outcome.err


def test_the_annual_estimate_for_2023(shared, project):
    run = project.run("us-annual", year=2023)
    assert by_pollutant(run, regions="01001")["PM25-PRI"] == pytest.approx(36.36, abs=0.005)
    assert run.burned("region", regions="CT")["region"].tolist() == [f"091{n}0" for n in range(1, 10)]
    assert len(run.burned("region", regions="78")) == 3
    assert any("2020" in notice and "rural" in notice for notice in run.notices)
    assert not any("written for" in notice for notice in run.notices)


def test_a_range_of_years_gives_a_run_each_and_one_file(shared, cli, tmp_path):
    assert cli("run", "us-annual", "--year", "2012-2013", "--out", "years.parquet").code == 0
    assert [row["name"] for row in cli("list", "--format", "csv").rows] == [
        "us-annual-2012",
        "us-annual-2013",
    ]
    table = pd.read_parquet(tmp_path / "years.parquet")
    assert table.query("region == '51515'")["year"].unique().tolist() == [2012]
    assert table.groupby("year")["region"].nunique().to_dict() == {2012: 3221, 2013: 3220}


def test_a_range_that_runs_past_the_data_stores_nothing(shared, cli):
    outcome = cli("run", "us-annual", "--year", "2025-2026")
    assert (outcome.code, "2025" in outcome.err) == (2, True)
    assert cli("list", "--format", "csv").rows == []


def test_another_year_for_a_fixed_table_is_pointed_out(project):
    assert any("written for 2017" in notice for notice in project.run("demo-georgia", year=2020).notices)


@pytest.mark.parametrize("year", [2012, 2019, 2021, 2025])
def test_one_states_run_prints_few_notices_and_none_about_another_place(shared, cli, year):
    outcome = cli("run", "us-annual", "--region", "North Carolina", "--year", year)
    assert outcome.code == 0
    assert 1 <= len(outcome.err.splitlines()) <= 4
    kept = cli("notices", cli("list", "--format", "csv").rows[0]["name"]).out
    assert "burn bans" in kept
    assert not re.search("Connecticut|Puerto Rico|Island|51515|02261", outcome.err + kept)


def test_notices_go_when_they_stop_being_true(shared, project, write):
    head = 'extends = "us-annual"\nregions = ["Delaware"]\n'
    local = 'inputs.burn_fraction = "30 %"\n[[measures]]\nkind = "ban"\nregions = ["Kent"]'
    default, own = (" ".join(project.run(write("de.toml", head + rest)).notices) for rest in ("", local))
    for words in ("Existing burn bans", "The burn fraction is that of"):
        assert (words in default, words in own) == (True, False)
    assert "Waste per person is that of" in own
