"""A composition that differs by region."""

import pytest

from inventory import InputError

# CO is 70 g/kg in Ash, 100 in Birch and 40 in Cedar.
MIXES = "region,material,fraction\n,paper,1\nNorth,paper,0.5\nNorth,plastic,0.5\nN2,plastic,1"


def by_town(run):
    return run.emissions("region", pollutants="CO")["emissions"].tolist()


def test_the_nearest_level_wins(scenario, write, project):
    write("mix.csv", MIXES)
    run = scenario("")
    assert by_town(run) == by_town(project.get("scenario")) == pytest.approx([7, 30, 24])
    assert run.burned("material")["burned"].tolist() == pytest.approx([650, 350])
    assert run.emissions(pollutants="HCl")["coverage"].item() == pytest.approx(0.35)


def test_a_narrowed_run_keeps_its_own_mix(scenario, write):
    write("mix.csv", MIXES)
    assert by_town(scenario('regions = ["N1"]')) == pytest.approx([7])


def test_measures_work_on_each_regions_own_mix(scenario, write):
    write("mix.csv", MIXES)
    switch = (
        'measures = [{ kind = "switch", to = "pellets", materials = ["plastic"], share = 1, fuel_ratio = 1 }]'
    )
    assert by_town(scenario(switch)) == pytest.approx([2 + 0.5, 3, 24])


@pytest.mark.parametrize(
    ("region", "how", "tonnes"),
    [
        ("N1", "50 % of the mass before measures, as given for N", 50),
        ("N", "its share differs by region", 350),
    ],
)
def test_the_explanation_gives_the_regions_own_share(scenario, write, region, how, tonnes):
    write("mix.csv", MIXES)
    step = scenario("").explain(region, "CO").to_frame().set_index("step").loc["plastic: burned"]
    assert (step["formula"], step["value"]) == (how, pytest.approx(tonnes))


def test_each_mix_is_scaled_to_its_own_sum(scenario, write):
    write("mix.csv", "region,material,fraction\nN,paper,0.5\nN,plastic,0.49\nS,paper,1")
    assert scenario("").burned("region")["burned"].tolist() == pytest.approx([100, 300, 600])


def test_a_composition_from_another_place_serves_with_a_warning(scenario, write):
    write("mix.csv", "city,material,fraction\nLima,paper,1")
    run = scenario("")
    assert by_town(run) == pytest.approx([4, 12, 24])
    assert any("`Lima`, which is no region of this run" in warning for warning in run.warnings())


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("N,paper,1,", r"no composition for South \(S\)"),
        (",paper,1,\nNroth,plastic,1,", "did you mean `North`"),
        (",paper,1,\nN,plastic,1,\nNorth,paper,1,", "`N` and `North` both mean"),
        ("N,paper,1,0.1\nS,paper,1,0.2", "`moisture` of `paper` differs by region"),
    ],
)
def test_refusals(scenario, write, rows, cause):
    write("mix.csv", f"region,material,fraction,moisture\n{rows}")
    with pytest.raises(InputError, match=cause):
        scenario("")


# Only the default rows say that glass does not burn, and that paper holds 25% water.
ONCE = (
    "region,material,fraction,combustible,moisture\n,paper,0.8,1,0.25\n,glass,0.1,0,\n,plastic,0.1,1,0.6\n"
    "North,paper,0.5,,\nNorth,glass,0.5,,"
)
DRY = (
    "material,pollutant,value,unit,basis\npaper,CO,40,g/kg,dry\nplastic,CO,100,g/kg,dry\nglass,CO,0,g/kg,dry"
)


def test_contents_that_are_given_once_hold_in_a_narrowed_run(scenario, write):
    write("mix.csv", ONCE)
    run = scenario('regions = ["N1"]')
    assert run.burned()["combustible"].item() == pytest.approx(50)


def test_a_switch_finds_its_new_fuel_in_the_rows_of_other_regions(scenario, write):
    write("mix.csv", ONCE)
    write("factors.csv", DRY)
    run = scenario("""
        regions = ["N1"]
        sources.homes.moisture = "composition"
        measures = [{ kind = "switch", to = "plastic", share = 1 }]
    """)
    assert by_town(run) == pytest.approx([50 / 1.6 * 0.1])


def test_a_ban_on_what_only_other_regions_burn_does_not_stop_a_narrowed_run(world, write, project):
    write("mix.csv", ONCE)
    recipe = write(
        "ban.toml", 'extends = "base.toml"\nmeasures = [{ kind = "ban", materials = ["plastic"] }]'
    )
    assert by_town(project.run(recipe, regions="N1")) == pytest.approx([50 * 0.04])


def test_defaults_for_the_new_fuel_of_a_switch_are_said_to_be_inferred(scenario, write):
    write("mix.csv", "material,fraction,carbon,fossil\npaper,1,0.4,0")
    write("factors.csv", "material,pollutant,value,unit\npaper,CO,40,g/kg\nwood,CO,10,g/kg")
    run = scenario("""
        sources.homes.oxidation = "60 %"
        measures = [{ kind = "switch", to = "wood", share = 1 }]
    """)
    assert any("are inferred" in notice and "wood" in notice for notice in run.warnings())
