"""What a stored scenario remembers, and runs of a part of a recipe."""

import pytest

import inventory
from tests.small_runs import ban, small_run


def co(run):
    return run.emissions(pollutants="CO")["emissions"].item()


def test_a_saved_scenario_reopens_with_its_baseline_and_its_own_measures(project):
    base = small_run(project, measures=[ban("01001")])
    project.save(base.with_measures([ban("13001")], title="Second ban"), "second")
    scenario = project.get("second")
    assert (scenario.title, scenario.baseline.label, scenario.measures) == (
        "Second ban",
        "small@1",
        [ban("13001")],
    )
    assert co(scenario.baseline.with_measures(scenario.measures)) == pytest.approx(80 / 4)
    project.delete("small")
    assert project.get("second").baseline is None


def test_a_recipe_records_its_baseline_only_if_it_adds_nothing_but_measures(project, write):
    small_run(project)
    text = 'extends = "small"\nmeasures = [{ kind = "ban" }]\n'
    assert project.run(write("a.toml", text)).baseline.label == "small@1"
    assert project.run(write("b.toml", text + 'inputs.rate = "1 t/person/year"')).baseline is None


def test_a_scenario_in_memory_takes_inputs_but_no_path(project):
    base = small_run(project)
    assert co(base.with_measures([], inputs={"rate": "1 short_ton/person/year"})) == pytest.approx(160)
    with pytest.raises(inventory.InputError, match="names a file"):
        base.with_measures([], inputs={"rate": {"override": "rates.csv"}})


def test_a_run_is_narrowed_to_a_source(project):
    run = small_run(project, sources={"homes": {}, "farms": {"burned": "people * rate * 3"}})
    assert [co(run.only_sources(name)) for name in ("homes", "farms")] == pytest.approx([80, 240])
    with pytest.raises(inventory.InputError, match="cannot be stored"):
        project.save(run.only_sources("homes"))


def test_one_state_needs_no_recipe_of_its_own(cli, shared):
    rows = cli("run", "us-annual", "--region", "North Carolina", "--year", "2023", "--format", "csv").rows
    assert float(rows[0]["emissions"]) == pytest.approx(5320.2, abs=0.05)


def test_a_region_lies_within_the_recipes_own(project, georgia):
    fulton = project.run("demo-georgia", regions="Fulton")
    assert co(fulton) == georgia.emissions(regions="Fulton", pollutants="CO")["emissions"].item()
    assert fulton.title.endswith(": Fulton County")
    with pytest.raises(inventory.InputError, match="Alabama"):
        project.run("demo-georgia", regions="Alabama")
