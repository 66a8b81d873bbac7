"""A mistake gets a short message with the file, the key and the likely fix, and nothing is stored."""

import pytest

from inventory import limits

GOOD = """year = 2020
geography = { region = "a" }
[inputs]
rural_population = "100 person"
rate = "1 t/person/year"
[sources.homes]
scc = "2610030000"
burned = "rural_population * rate"
factors = "wang-2023"
material = "combined"
"""


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        (
            "rural_population *",
            "rural_pop *",
            "sources.homes.burned: unknown input `rural_pop`; did you mean `rural_population`?",
        ),
        ("factors =", "factor =", "sources.homes: unknown key `factor`; did you mean `factors`?"),
        (
            '"wang-2023"',
            '"wang"',
            "sources.homes.factors: unknown factor set `wang`; did you mean `wang-2023`?",
        ),
        ('factors = "wang-2023"', "", "sources.homes: give `factors`"),
        ('"combined"', '"combine"', "did you mean `combined`?"),
        ("1 t/", "1 ton/", "inputs.rate: `ton` is ambiguous"),
        ("/year", "", "not a mass per time"),
        ('"100 person"', "100 person", "in quotes"),
        ('"100 person"', "“100 person”", "straight quotes"),
        (
            '"100 person"',
            '{ vlue = "100 person" }',
            "inputs.rural_population: unknown key `vlue`; did you mean `value`?",
        ),
        ('"100 person"', '{ from = "nowhere.csv" }', "nowhere.csv"),
        ('"100 person"', '{ formula = "rural_population" }', "cycle"),
        ('"2610030000"', '"2.61E+09"', "rounded"),
        ("year = 2020", "", "give the `year`"),
        ("year = 2020", 'year = "last"', "year: 'last' is not a year"),
        ('geography = { region = "a" }', "", "give a `geography`"),
        ('material = "combined"', 'material = "combined"\nregions = ["a"]', "move it above"),
        ('material = "combined"', 'material = "combined"\n[measures]\nkind = "ban"', "double brackets"),
        (
            'material = "combined"',
            'material = "combined"\n[[measures]]\nkind = "tax"',
            "measures[1].kind: expected 'ban'",
        ),
        ("year = 2020", 'extends = "us-nei-17"', "did you mean `us-nei-2017`?"),
        ("year = 2020", 'extends = "mine.toml"', "cycle: mine.toml → mine.toml"),
    ],
)
def test_a_mistake(cli, write, tmp_path, right, wrong, message):
    write("mine.toml", GOOD.replace(right, wrong))
    outcome = cli("run", "mine.toml")
    assert (outcome.code, outcome.out) == (2, "")
    assert outcome.err.startswith("error: mine.toml: ")
    assert message in outcome.err
    assert len(outcome.err) < 400
    assert not (tmp_path / "inventory.db").exists()


def test_a_misspelt_input_in_a_scenario_is_an_error(cli, write):
    write("mine.toml", 'extends = "demo-georgia"\ninputs.burn_fractoin = "10 %"')
    outcome = cli("run", "mine.toml")
    assert (outcome.code, "did you mean `burn_fraction`?" in outcome.err) == (2, True)


def test_an_unused_input_has_a_notice(cli, write):
    write("mine.toml", GOOD.replace("[inputs]", "[inputs]\nshare = 0.5"))
    assert "no effect: share" in cli("run", "mine.toml").err


def test_the_depth_of_extends_is_limited(cli, write):
    write("0.toml", GOOD)
    for level in range(1, limits.EXTENDS_DEPTH + 2):
        write(f"{level}.toml", f'extends = "{level - 1}.toml"')
    assert cli("run", "19.toml").code == 0  # a chain of 20 recipes
    assert "more than 20 recipes" in cli("run", "20.toml").err


def test_paths_are_relative_to_the_recipe_that_names_them(cli, write):
    write("base/people.csv", "region,rural_population\na,1000")
    write("base/base.toml", GOOD.replace('"100 person"', '{ from = "people.csv", unit = "person" }'))
    write("other/ban.toml", "extends = '..\\base\\base.toml'\nmeasures = [{ kind = 'ban' }]")
    rows = cli("run", "other/ban.toml", "--format", "csv").rows
    assert float(next(row for row in rows if row["pollutant"] == "CO")["emissions"]) == pytest.approx(
        31.6 / 4
    )
