"""A run of some regions gives the numbers of the whole run there."""

import pytest

from inventory import InputError

TOTAL = 'inputs.waste = { value = "2000 t/year", allocate_by = "people" }\nsources.homes.burned = "waste"\n'


@pytest.fixture
def part(world, project, write):
    return lambda text, regions: project.run(
        write("s.toml", 'extends = "base.toml"\n' + text), regions=regions
    )


def burned(run):
    return run.burned("region").set_index("region")["burned"].to_dict()


@pytest.mark.parametrize(
    ("recipe", "ash"),
    [
        (TOTAL, 200),
        ('regions = ["N"]\n' + TOTAL, 500),
        ('measures = [{ kind = "ban", regions = ["S"] }, { kind = "ban", regions = ["N", "S1"] }]', 25),
        ('measures = [{ kind = "collection", mass = "100 t" }]', 90),
        ('measures = [{ kind = "collection", mass = "100 t", regions = ["S"] }]', 100),
        ('measures = [{ kind = "collection", mass = "70 t", regions = ["N1", "S"] }]', 90),
        ('measures = [{ kind = "collection", from = "trucks.csv" }]', 100 - 40 / 4 - 5),
        # The ban leaves 100 + 300 + 150 t, of which a fifth is collected.
        ('measures = [{ kind = "collection", mass = "110 t" }, { kind = "ban", regions = ["S"] }]', 80),
    ],
)
def test_one_town_keeps_its_figure(part, write, recipe, ash):
    write("trucks.csv", "region,mass (t)\nN,40\nN1,5\nS,100")
    run = part(recipe, "Ash")
    assert burned(run) == pytest.approx({"N1": ash})
    assert not [warning for warning in run.warnings() if "outside" in warning or "whole mass" in warning]
    # Its stored recipe means the same, and a new collection is the town's own.
    more = run.with_measures([{"kind": "collection", "mass": "1 t"}])
    assert burned(more) == pytest.approx({"N1": ash - 1})


def test_a_name_keeps_its_meaning(project, write):
    write("f.csv", "material,pollutant,value,unit\nmixed,CO,10,g/kg")
    recipe = """
        year = 2017
        geography = "us-counties"
        inputs.waste = { value = "1 t/year", kind = "rate", by_region = { Washington = "5 t/year" } }
        sources.homes = { burned = "waste", factors = "f.csv" }
        measures = [{ kind = "ban", regions = ["Washington"] }]
    """
    assert burned(project.run(write("us.toml", recipe), regions="North Carolina"))["37187"] == pytest.approx(
        1
    )


@pytest.mark.parametrize(
    ("names", "state", "county", "tonnes"),
    [
        ("Canadian\nOklahoma\nLogan", "Kansas", "20109", 1),
        ("Canadian\nOklahoma\nLogan", "Oklahoma", "40083", 5 * 0.25),
        ("Logan", "Kansas", "20109", 5 * 0.25),
    ],
)
def test_a_tables_names_keep_their_meaning_where_the_whole_run_has_one(
    project, write, names, state, county, tonnes
):
    write("f.csv", "material,pollutant,value,unit\nmixed,CO,10,g/kg")
    write("bans.csv", f"County\n{names}")
    write("survey.csv", "County,waste (t/year)\n" + "".join(f"{name},5\n" for name in names.split()))
    recipe = """
        year = 2017
        geography = "us-counties"
        inputs.waste = { value = "1 t/year", kind = "rate", override = "survey.csv" }
        sources.homes = { burned = "waste", factors = "f.csv" }
        measures = [{ kind = "ban", from = "bans.csv" }]
    """
    run = project.run(write("us.toml", recipe), regions=state)
    assert burned(run)[county] == pytest.approx(tonnes)
    assert ("namesakes" in " ".join(run.warnings())) == (tonnes == 1)


def test_a_total_that_is_not_shared_out_is_refused_for_one_town_too(part):
    with pytest.raises(InputError, match="the whole of `waste`"):
        part('inputs.waste = "2000 t/year"\nsources.homes.burned = "waste"', "Ash")


def test_only_the_recipes_own_regions_can_be_asked_for(part):
    assert burned(part('regions = ["N1"]', "Land")) == pytest.approx({"N1": 100})
    with pytest.raises(InputError, match="does not cover South"):
        part('regions = ["N"]', "South")
