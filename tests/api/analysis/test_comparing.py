import pytest

BAN = 'extends = "za-zamdela"\nmeasures = [{{ kind = "ban", compliance = "{} %" }}]'


def test_several_scenarios_side_by_side(cli, write):
    cli("run", "za-zamdela")
    for name, compliance in (("half", 50), ("most", 80)):
        cli("run", write(f"{name}.toml", BAN.format(compliance)))
    options = ("--pollutant", "CO", "--format", "csv")
    two = cli("compare", "za-zamdela", "half", *options)
    three = cli("compare", "za-zamdela", "half", "most", *options)
    assert two.out.startswith("pollutant,baseline,scenario,change,change_percent,unit\n")
    assert three.out.startswith("run,pollutant,baseline,scenario,change,change_percent,unit\n")
    assert {row["run"]: float(row["change_percent"]) for row in three.rows} == pytest.approx(
        {"half": -50, "most": -80}
    )


def test_a_terminal_shows_what_changed_and_counts_the_rest(cli, write):
    cli("run", "demo-georgia")
    cli(
        "run",
        write("ban.toml", 'extends = "demo-georgia"\nmeasures = [{ kind = "ban", regions = "Appling" }]'),
    )
    options = ("--by", "county", "--pollutant", "CO")
    shown = cli("compare", "demo-georgia", "ban", *options).out
    assert "Appling" in shown
    assert "Atkinson" not in shown
    assert "158 other rows did not change" in shown
    assert len(cli("compare", "demo-georgia", "ban", *options, "--format", "csv").rows) == 159
    assert "None of the 159 rows changed" in cli("compare", "ban", "ban", *options).out


@pytest.mark.usefixtures("years")
@pytest.mark.parametrize("level", ["region", "county"])
def test_a_renamed_merged_split_or_redrawn_county_is_one_row(cli, level):
    outcome = cli("compare", "us-2012", "us-2023", "--by", level, "--format", "csv")
    assert "note" not in outcome.rows[0]
    changed = {
        row[level]: pytest.approx((float(row["baseline"]), float(row["scenario"])))
        for row in outcome.rows
        if float(row["change"])
    }
    assert changed == {"46102": (10, 11), "51019": (50, 52), "02261": (40, 43), "09": (110, 114)}
    assert "like with like" not in outcome.err


@pytest.mark.usefixtures("years")
@pytest.mark.parametrize(
    ("region", "expected"),
    [("51515", (50, 52)), ("51019", (50, 52)), ("Chugach", (40, 43)), ("46113", (10, 11)), ("SD", (10, 11))],
)
def test_a_filter_takes_the_same_ground_in_both_years(cli, region, expected):
    outcome = cli("compare", "us-2012", "us-2023", "--region", region, "--format", "csv")
    (row,) = outcome.rows
    assert (float(row["baseline"]), float(row["scenario"])) == pytest.approx(expected)
    assert ("counted together" in outcome.err) == (region in ("51515", "51019", "Chugach"))
