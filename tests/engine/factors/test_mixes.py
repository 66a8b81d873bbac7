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
