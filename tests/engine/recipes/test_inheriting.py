"""What a scenario inherits from the base recipe: its sources, and the year that its data are for."""

import pytest

from inventory import InputError

HALF = """
[sources.half]
scc = "2610030000"
burned = "people * rate / 2"
factors = "factors.csv"
material = "paper"
"""
BY_YEAR = "region,year,people\nN1,2020,1\nN2,2020,1\nS1,2020,1\nN1,2021,2\nN2,2021,2\nS1,2021,2"


def said(run):
    return " ".join(run.warnings())


def test_an_inherited_source_may_be_confirmed(scenario):
    assert "inherited source `homes`" in said(scenario(HALF))
    assert "inherited source" not in said(scenario("sources.homes = {}" + HALF))


def test_a_measure_goes_with_its_only_source(scenario, project, write):
    scenario('measures = [{ kind = "ban", sources = ["homes"] }]')
    run = project.run(write("next.toml", f'extends = "scenario.toml"\nsources.homes = false\n{HALF}'))
    assert run.burned()["burned"].tolist() == pytest.approx([500])
    assert "ban of homes is removed" in said(run)


def test_only_an_inherited_source_can_be_removed(scenario, project, write):
    with pytest.raises(InputError, match="did you mean `homes`"):
        scenario("sources.home = false")
    with pytest.raises(InputError, match="no `extends`"):
        project.run(write("alone.toml", "sources.homes = false"))


def test_the_figures_are_not_called_the_same_where_a_collection_differs(scenario, project, write, tmp_path):
    write("trucks.csv", "region,year,mass (t/year)\nN1,2020,10\nN1,2021,50")
    scenario('measures = [{ kind = "collection", from = "trucks.csv" }]')
    text = said(project.run(tmp_path / "scenario.toml", year=2021))
    assert "are those of 2020" not in text
    assert "before measures in 2021 is that of 2020" in text


def test_a_table_that_stays_while_the_population_moves_is_named(scenario, project, write, tmp_path):
    write("people.csv", BY_YEAR)
    write("rates.csv", "region,rate (t/person/year)\nX,1")
    write("trucks.csv", "region,mass (t/year)\nN1,0.1")
    recipe = 'inputs.rate = {{ from = "rates.csv"{} }}\n'
    recipe += 'measures = [{{ kind = "collection", from = "trucks.csv" }}]'
    assert "has no years" not in said(scenario(recipe.format("")))
    text = said(project.run(tmp_path / "scenario.toml", year=2021))
    assert "rates.csv has no years" in text
    assert "trucks.csv has no years" in text
    scenario(recipe.format(", year = 2020"))
    assert "rates.csv" not in said(project.run(tmp_path / "scenario.toml", year=2021))
