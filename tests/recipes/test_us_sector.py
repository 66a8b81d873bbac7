"""The 2020 method and the other sources of the US sector, against EPA's published values."""

import re

import pandas as pd
import pytest

from inventory.readers.library import bundled_dataset
from inventory.readers.us.counties import county_names

LAND_CLEARING = "2610000500"
PM25_TONS_PER_TON = 18.6 / 2000


def with_land_clearing(project, write, table, head):
    recipe = f"""
        extends = "us-open-burning"
        {head}
        inputs.land_clearing_burned = {{ from = "{table.as_posix()}", unit = "short_ton/year" }}
        [sources.land_clearing]
        scc = "{LAND_CLEARING}"
        burned = "land_clearing_burned"
        factors = "nei-2020-vegetation"
        material = "land-clearing"
    """
    return project.run(write("sector.toml", recipe))


def test_the_national_total_of_2020(shared, project):
    # 59,724,800 rural people × 24% × 0.414487 ton × 188.22 ÷ 222.96 combustible × 34.8 lb/ton
    run = project.run("us-nei-2020")
    assert run.emissions(pollutants="PM25-PRI")["emissions"].item() == pytest.approx(87_270, abs=0.5)
    assert not any("318.86" in notice for notice in run.notices)


def test_oregons_published_values(shared, project, write):
    """The constants were fitted to Oregon, so this shows the form of the equations and no more."""
    inputs = shared / "data/nei/nei2020_oregon_18_inputs.csv"
    published = pd.read_csv(shared / "data/nei/nei2020_oregon_18_counties.csv", dtype=str)
    head = f"""regions = {sorted(set(published["region"]))}
        inputs.forest_adjustment = {{ from = "{inputs.as_posix()}", unit = "1" }}"""
    run = with_land_clearing(project, write, inputs, head)
    keys = ["region", "scc", "pollutant"]
    ours = run.emissions(["region", "scc"]).set_index(keys)["emissions"]
    assert (len(published), set(published["unit"])) == (444, {"short_ton"})
    for key, printed in published.set_index(keys)["emissions"].items():
        assert ours[key] == pytest.approx(float(printed), rel=0.002, abs=0.5e-5), key
    assert not any("stand-in" in notice or "is missing" in notice for notice in run.notices)


def test_wausharas_ratio_of_pm_to_voc(shared, project, write):
    """Independent of Oregon. Organic carbon is 38.82% of PM2.5 in EPA's profile 91103."""
    rows = pd.read_csv(shared / "data/nei/nei2017_open_burning_rows.csv").query("county == 'Waushara'")
    published = rows.set_index("pollutant code")["total emissions"]
    table = write("tons.csv", "region,land_clearing_burned\n55137,1000")
    ours = with_land_clearing(project, write, table, 'regions = ["55137"]').emissions("scc")
    ours = ours[ours["scc"] == LAND_CLEARING].set_index("pollutant")["emissions"]
    assert ours["PM25-PRI"] / ours["VOC"] == pytest.approx(
        published["OC"] / 0.3882 / published["VOC"], rel=1e-4
    )


def test_the_stand_ins_warning_is_true_of_epas_classes(shared):
    epa = pd.read_csv(shared / "data/nei/nei2020_oregon_18_inputs.csv", dtype={"region": str})
    dataset = bundled_dataset("activity", "us-forest-adjustment", 2020)
    table = dataset.content
    ours = pd.Series(table.column("forest_adjustment").numbers, index=table.regions)
    short = epa["forest_adjustment"] - epa["region"].map(ours)
    assert set(short) == {0, 0.5}
    assert f"EPA's class in {(short == 0).sum()} of {len(short)} Oregon counties" in dataset.notices[0]


@pytest.mark.parametrize("year", [2010, 2020, 2025])
def test_the_stand_in_has_each_county_of_a_year(year):
    table = bundled_dataset("activity", "us-forest-adjustment", year).content
    assert list(table.regions) == list(county_names(year))
    assert set(table.column("forest_adjustment").numbers) == {0, 0.5, 1}


def test_the_sector_warns_of_land_clearing_and_of_its_stand_in(shared, cli):
    outcome = cli("run", "us-open-burning", "--region", "Oregon")
    assert "often the largest part" in outcome.err
    assert "is a stand-in" in outcome.err
    by_scc = cli(
        "show", cli("list", "--format", "csv").rows[0]["name"], "--burned", "--by", "scc", "--format", "csv"
    )
    assert {row["scc"] for row in by_scc.rows} == {"2610030000", "2610000100", "2610000400"}


@pytest.mark.parametrize("has_months", [False, True])
@pytest.mark.parametrize(
    ("example", "table"),
    [
        ("From your own tons", "region,debris_burned\nKent,100\nNew Castle,200\nSussex,700"),
        ("From acres", "region,acres,fuel_loading\nKent,10,10\nNew Castle,10,20\nSussex,20,35"),
    ],
)
def test_the_starters_land_clearing_examples_work_when_uncommented(
    shared, cli, project, write, tmp_path, example, table, has_months
):
    assert cli("new", "mine.toml", "--from", "us-open-burning").code == 0
    blocks = (tmp_path / "mine.toml").read_text("utf-8").split("\n\n")
    chosen = (f"# {example}", "# To give it months") if has_months else (f"# {example}",)
    text = "\n\n".join(
        re.sub(r"(?m)^# (?=\[|\w+ = )", "", block) if block.startswith(chosen) else block for block in blocks
    )
    write("land-clearing.csv", table)
    run = project.run(write("mine.toml", text.replace('# regions = ["Oregon"]', 'regions = ["Delaware"]')))
    pm = run.emissions(["scc", "month"], pollutants="PM2.5").query("scc == @LAND_CLEARING")["emissions"]
    assert pm.sum() == pytest.approx(1000 * PM25_TONS_PER_TON)
    assert pm.iloc[0] / pm.sum() == pytest.approx(0.1 if has_months else 31 / 365)
    assert not any("is missing" in notice for notice in run.notices)


def test_the_starters_measures_work_when_uncommented(cli, project, write, tmp_path):
    assert cli("new", "mine.toml", "--from", "demo-georgia").code == 0
    text = re.sub(r"(?m)^# (?=\[|\w+ = )", "", (tmp_path / "mine.toml").read_text("utf-8"))
    before, after = (
        project.run(recipe).burned(regions="13121")["burned"].item()
        for recipe in ("demo-georgia", write("mine.toml", text))
    )
    assert after / before == pytest.approx((1 - 0.75 * 153 / 365) * (1 - 0.4))


def test_a_scenario_is_not_told_of_inputs_that_its_baseline_left_unused(shared, project, write):
    run = project.run(write("mine.toml", 'extends = "us-open-burning"\nregions = ["Delaware"]'))
    assert [notice for notice in run.notices if "national_waste" in notice] == []


@pytest.mark.parametrize("year", [2012, 2023])
def test_the_annual_sector_has_leaves_and_brush_on_the_years_own_population(shared, project, year):
    def burned(recipe, **options):
        table = project.run(recipe, regions="01001", **options).burned("source")
        return dict(zip(table["source"], table["burned"], strict=True))

    table = bundled_dataset("activity", "us-population", year).content
    burners = 0.24 * table.column("rural_population").numbers[table.regions == "01001"].item()
    # Autauga County is over half forest, so its adjustment is 1.
    expected = {"household": burners * 0.414487, "leaves": burners * 0.0157997, "brush": burners * 0.0157997}
    assert burned("us-sector-annual", year=year) == pytest.approx(expected)
    assert burned("us-open-burning") != pytest.approx(expected)


def test_the_annual_starters_permit_log_works_when_uncommented(shared, cli, project, write, tmp_path):
    assert cli("new", "mine.toml", "--from", "us-sector-annual").code == 0
    text = (tmp_path / "mine.toml").read_text("utf-8").partition("# To test a rule")[0]
    rows = [re.split(r" *\| *", row) for row in re.findall(r"(?m)^#   \| (.*?) *\|$", text)]
    write("permits.csv", "\n".join(map(",".join, rows)))
    run = project.run(write("mine.toml", re.sub(r"(?m)^# (?=\[|\w+ = )", "", text)))
    table = run.select(sources="land_clearing").burned(["region", "month"]).query("burned > 0")
    # 2 acres × 90 tons, 1.5 acres × 60 tons, and 5 piles × 2 tons. The cancelled permit does not count.
    assert table[["region", "month"]].to_numpy().tolist() == [["10001", 1], ["10001", 12], ["10005", 3]]
    assert table["burned"].tolist() == pytest.approx([180, 90, 10])
    assert not any("is missing" in notice for notice in run.notices)
