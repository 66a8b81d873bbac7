"""The baseline burns 100, 300 and 600 t in three towns, at 50 g of CO per kg: 50 t in all."""

import textwrap

import pytest
from hypothesis import HealthCheck, given, reject, settings
from hypothesis import strategies as st

from inventory import InputError


def parts(run, base, by=None, **options):
    table = run.why(base, by, **{"pollutants": "CO", **options})
    return table.set_index([by, "driver"] if by else "driver")["change"].to_dict()


@pytest.fixture
def variant(world, project, write):
    """Runs a recipe that extends the base one, under a name of its own."""

    def run(name, text):
        return project.run(write(f"{name}.toml", 'extends = "base.toml"\n' + textwrap.dedent(text)))

    return run


def test_population_and_burn_fraction(variant, write, cli):
    recipe = """
        inputs.people = {{ from = "{}", column = "people", unit = "person" }}
        inputs.burn_fraction = "{} %"
        sources.homes.burned = "people * burn_fraction * rate"
    """
    write("more.csv", "region,people\nN1,110\nN2,330\nS1,660")
    variant("before", recipe.format("people.csv", 24))
    variant("after", recipe.format("more.csv", 30))
    outcome = cli("why", "before", "after", "--pollutant", "CO", "--format", "csv")
    assert outcome.out.startswith("driver,pollutant,change,unit\n")
    percent = {row["driver"]: 100 * float(row["change"]) / 12 for row in outcome.rows}
    assert percent == pytest.approx({"people": 11.25, "burn_fraction": 26.25})
    assert "26.25" in cli("why", "before", "after", "--pollutant", "CO").out


def test_the_same_value_in_another_unit_is_no_change(base, scenario):
    assert parts(scenario('inputs.rate = "1000 kg/person/year"'), base) == {}


def test_factors_composition_and_measures(base, scenario, write):
    write("new-factors.csv", "material,pollutant,value,unit\npaper,CO,80,g/kg\nplastic,CO,100,g/kg")
    write("new-mix.csv", "material,fraction,combustible,moisture\npaper,0.8,1,0.25\nglass,0.2,0,")
    changed = 'sources.homes = { factors = "new-factors.csv", composition = "new-mix.csv" }'
    # The baseline is 50; the new mix alone gives 32, the new factors alone 70, and both 64.
    assert parts(scenario(changed), base) == pytest.approx({"composition": -12, "factors": 26})
    ban = scenario('inputs.rate = "2 t/person/year"\nmeasures = [{ kind = "ban", compliance = "50 %" }]')
    assert parts(ban, base) == pytest.approx({"rate": 37.5, "measures": -37.5})


def test_moisture_belongs_to_the_composition(variant, write):
    write("factors.csv", "material,pollutant,value,unit,basis\nmixed,CO,100,g/kg,dry")
    write("wet.csv", "material,fraction,moisture\npaper,1,1")
    write("dry.csv", "material,fraction,moisture\ncard,1,0.25")
    wet, dry = (
        variant(name, f'sources.homes = {{ composition = "{name}.csv", moisture = "composition" }}')
        for name in ("wet", "dry")
    )
    assert parts(dry, wet) == pytest.approx({"composition": 100 / 1.25 - 100 / 2})


def test_a_new_formula_leaves_the_inputs_their_own_parts(base, scenario):
    run = scenario("""
        inputs.rate = "2 t/person/year"
        inputs.share = "50 %"
        sources.homes.burned = "people * rate * share"
    """)
    assert parts(run, base) == pytest.approx({"rate": 37.5, "formula": -37.5})


def test_a_step_that_becomes_a_value_keeps_its_name(base, scenario):
    steps = scenario('inputs.daily = "4 kg/person/day"\ninputs.rate = { formula = "daily / 2" }')
    assert parts(steps, base) == pytest.approx({"rate": 50 * (0.730 - 1)})
    assert parts(base, steps) == pytest.approx({"rate": 50 * (1 - 0.730)})


def test_a_step_with_an_override(variant, write):
    write("survey.csv", "region,waste (t/year)\nN1,500")
    steps = 'inputs.waste = { formula = "people * rate" }\nsources.homes.burned = "waste"\n'
    before = variant("before", steps)
    after = variant(
        "after", steps.replace(" }", ', override = "survey.csv" }') + 'inputs.rate = "2 t/person/year"'
    )
    # In Ash the rate adds 100 t without the survey and nothing with it; the survey adds 400 t or 300 t.
    assert parts(after, before) == pytest.approx({"rate": 0.05 * (900 + 50), "waste": 0.05 * 350})


def test_regional_compositions(base, scenario, write):
    rows = "X,paper,0.5,1\nX,plastic,0.3,1\nX,glass,0.2,0\nS,plastic,1,1"
    write("regional.csv", f"region,material,fraction,combustible\n{rows}")
    run = scenario('inputs.rate = "2 t/person/year"\nsources.homes.composition = "regional.csv"')
    assert parts(run, base, "province") == pytest.approx(
        {("N", "rate"): 20, ("S", "rate"): (30 + 60) / 2, ("S", "composition"): (30 + 60) / 2}
    )


def test_carbon_belongs_to_the_composition_and_oxidation_to_the_factors(variant, write):
    runs = []
    for carbon, oxidation in ((0.3, 50), (0.6, 100)):
        write("bags.csv", f"material,fraction,carbon,fossil\nplastic,1,{carbon},1")
        source = f'sources.homes = {{ composition = "bags.csv", oxidation = "{oxidation} %" }}'
        runs.append(variant(f"burn{oxidation}", source))
    # 1,000 t × 0.3 × 50% × 44/12 is 550 t, and each driver doubles it.
    assert parts(runs[1], runs[0], pollutants="CO2") == pytest.approx({"composition": 825, "factors": 825})


def test_an_input_with_the_name_of_another_driver(variant):
    recipe = 'inputs.factors = {}\nsources.homes.burned = "people * rate * factors"'
    assert parts(variant("two", recipe.format(2)), variant("one", recipe.format(1))) == pytest.approx(
        {"factors (input)": 50}
    )


def test_what_only_one_run_has(base, scenario):
    run = scenario("""
        regions = ["N"]
        inputs.rate = "2 t/person/year"
        sources.stoves = { burned = "people * rate", material = "pellets", factors = "factors.csv" }
    """)
    assert parts(run, base) == pytest.approx({"rate": 20, "only in baseline": -30, "only in scenario": 8})
    pellets = scenario('sources.homes.material = "pellets"')
    assert parts(pellets, base, pollutants="HCl") == pytest.approx({"only in baseline": -3})


def test_a_collection_larger_than_a_mixture_burns(base, scenario):
    run = scenario("""
        inputs.rate = "3 t/person/year"
        measures = [{ kind = "collection", mass = "2000 t/year" }]
    """)
    # On the old rate the collection takes all 50 t, and on the new one 100 of 150.
    assert parts(run, base) == pytest.approx({"rate": 75, "measures": -75})


def test_a_missing_factor_makes_the_change_unknown(base, caplog):
    switch = base.with_measures([{"kind": "switch", "share": 0.5, "to": "pellets"}])
    table = switch.why(base, pollutants=["CO", "HCl"]).set_index(["pollutant", "driver"])["change"]
    assert table["CO"].to_dict() == pytest.approx({"measures": (8 - 50) / 2})
    assert table["7647010"].isna().to_dict() == {"unknown": True}
    assert "cannot be split" in caplog.text


def test_many_drivers_are_sampled_and_say_so(variant, caplog):
    names = [f"x{number}" for number in range(10)]
    runs = [
        variant(
            f"run{value}",
            "".join(f"inputs.{name} = {value}\n" for name in names)
            + f'sources.homes.burned = "people * rate * {" * ".join(names)}"',
        )
        for value in (1, 1.1)
    ]
    found = parts(runs[1], runs[0])
    assert sum(found.values()) == pytest.approx(50 * (1.1**10 - 1))
    assert found == pytest.approx(dict.fromkeys(names, 5 * (1.1**10 - 1)), rel=0.03)
    assert "With 10 drivers, each part is an estimate" in caplog.text


def test_the_changed_cells(base, scenario, write):
    write(
        "mix2.csv", "material,fraction,combustible,moisture\npaper,0.6,1,0.25\nplastic,0.2,1,0\nglass,0.2,0,"
    )
    run = scenario("""
        inputs.rate = { value = "1 t/person/year", by_region = { Birch = "1500 kg/person/year" } }
        sources.homes.composition = "mix2.csv"
        measures = [{ kind = "ban", regions = "S", compliance = "60 %" }]
    """)
    table = run.why(base, cells=True).set_index(["driver", "item", "region"]).sort_index()
    assert table.loc["rate", "", "N2"].tolist() == [1, 1.5, "t/person/year", "Birch"]
    assert table.loc["composition", "scenario"].tolist() == pytest.approx([60, 20])
    assert table.loc["measures", "scenario"].tolist() == pytest.approx([60, 100, 0])
    assert len(table) == 6
    assert set(run.why(base, cells=True, regions="Ash")["driver"]) == {"composition"}
    with pytest.raises(InputError, match="only regions, sources and pollutants"):
        run.why(base, "region", cells=True)


CHOICES = [
    ["", 'regions = ["N"]', 'regions = ["N2", "S1"]'],
    ["", 'inputs.rate = "2.5 t/person/year"', 'inputs.rate.by_region = { N2 = "0 t/person/year" }'],
    ["", 'inputs.people = { from = "gaps.csv", unit = "person", missing = "skip" }'],
    ["", 'sources.homes.composition = "mix2.csv"', 'sources.homes.material = "paper"'],
    ["", 'sources.homes.factors = "factors2.csv"'],
    ["", 'sources.homes.burned = "0.7 * people * rate"'],
    ["", "sources.homes.monthly = [0, 0, 0, 0.25, 0.25, 0.25, 0.25, 0, 0, 0, 0, 0]"],
    ["", 'sources.stoves = { burned = "people * rate / 3", material = "pellets", factors = "factors.csv" }'],
    [
        "",
        'measures = [{ kind = "ban", regions = "N", months = [5, 6], shifted = "30 %", optional = true }]',
        'measures = [{ kind = "collection", mass = "40 t/year", optional = true }]',
        'measures = [{ kind = "switch", share = 0.4, to = "pellets", sources = "homes", optional = true }]',
    ],
]
RECIPES = st.tuples(*map(st.sampled_from, CHOICES)).map("\n".join)


@settings(max_examples=20, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(first=RECIPES, second=RECIPES, by=st.sampled_from([[], ["region"], ["source", "material"], ["month"]]))
def test_the_parts_always_sum_to_the_change(variant, write, first, second, by):
    write("gaps.csv", "region,people\nN1,150\nN2,200")
    write("mix2.csv", "material,fraction,combustible\nplastic,0.4,1\npellets,0.35,0.9\npaper,0.25,1")
    write(
        "factors2.csv", "material,pollutant,value,unit\npaper,CO,9,g/kg\nplastic,CO,7,g/kg\npellets,CO,5,g/kg"
    )
    try:
        base, other = variant("first", first), variant("second", second)
    except InputError:  # such as a collection where nothing burns
        reject()
    table = other.why(base, by, pollutants="CO")
    assert "unexplained" not in set(table["driver"])
    keys = [*by, "pollutant"]
    before, after = (run.emissions(by, pollutants="CO").set_index(keys)["emissions"] for run in (base, other))
    change = after.sub(before, fill_value=0)
    summed = table.groupby(keys)["change"].sum().reindex(change.index, fill_value=0)
    assert summed.tolist() == pytest.approx(change.tolist(), abs=1e-8)


ALLOCATED = (
    'inputs.waste = { value = "1000 t/year", allocate_by = "people" }\nsources.homes.burned = "waste"\n'
)
MOVED = 'inputs.people = { from = "moved.csv", column = "people", unit = "person" }\n'


def test_a_new_split_of_a_total_belongs_to_what_it_is_allocated_by(variant, write):
    write("moved.csv", "region,people\nN1,1100\nN2,300\nS1,600")
    before, after = variant("before", ALLOCATED), variant("after", ALLOCATED + MOVED)
    # The North's share goes from 40 % to 70 % of 50 t.
    assert parts(after, before, "province") == pytest.approx({("N", "people"): 15, ("S", "people"): -15})
    doubled = variant("doubled", ALLOCATED.replace("1000", "2000") + MOVED)
    assert parts(doubled, before, regions="N") == pytest.approx({"people": 22.5, "waste": 27.5})


def test_people_outside_the_run_may_take_more_of_a_total(variant, write):
    write("moved.csv", "region,people\nN1,100\nN2,300\nS1,1600")
    north = 'regions = ["N"]\n' + ALLOCATED.replace(" }", ", allocate_over = [] }")
    assert parts(variant("after", north + MOVED), variant("before", north)) == pytest.approx({"people": -10})
