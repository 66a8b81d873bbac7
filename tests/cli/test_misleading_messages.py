"""Mistakes whose messages once pointed the wrong way."""

import re

import pytest

import inventory

FACTORS = "material,pollutant,value,unit\nbrush,CO,100,g/kg\n"


@pytest.fixture
def run(project, write):
    write("factors.csv", FACTORS)

    def run_recipe(head, inputs, burned="mass", source='factors = "factors.csv"\nmaterial = "brush"'):
        text = f'{head}\n[inputs]\n{inputs}\n[sources.brush]\nburned = "{burned}"\n{source}\n'
        return project.run(write("recipe.toml", text))

    return run_recipe


PLACE = 'year = 2020\ngeography = { region = "x" }'


@pytest.mark.parametrize("thing", ["pile", "load", "cord"])
def test_piles_loads_and_cords_are_counted(run, thing):
    result = run(PLACE, f'count = "30 {thing}s/year"\neach = "2 t/{thing}"', "count * each")
    assert result.burned()["burned"].item() == pytest.approx(60)


def test_piles_do_not_cancel_against_loads(run):
    with pytest.raises(inventory.InputError, match="pile"):
        run(PLACE, 'count = "30 pile/year"\neach = "2 t/load"', "count * each")


@pytest.mark.parametrize(
    ("unit", "advice"), [("file", "`item`"), ("hole", "^(?!.*mole).*`item`"), ("tonen", "mean `tonne`")]
)
def test_an_unknown_unit_is_not_taken_for_one_that_rhymes(run, unit, advice):
    with pytest.raises(inventory.InputError, match=advice):
        run(PLACE, f'mass = "30 {unit}/year"')


@pytest.mark.parametrize(
    ("year", "label", "cause"),
    [
        (2025, "09003", "old counties. From 2022 it has nine planning regions"),
        (2025, "9015", "old counties"),
        (2025, "Hartford County", "old counties"),
        (2025, "Fairfield County, Connecticut", "old counties"),
        (2021, "09110", "planning regions. Before 2022 it has eight counties"),
        (2025, "09017", "unknown region"),
    ],
)
def test_connecticuts_other_regions_are_named_as_such(run, write, year, label, cause):
    write("data.csv", f'region,mass (t/year)\n"{label}",5\n')
    with pytest.raises(inventory.InputError, match=cause):
        run(f'year = {year}\ngeography = "us-counties"\nregions = "09"', 'mass = { from = "data.csv" }')


def test_a_state_may_have_the_code_of_its_country(project, write):
    def burned(code):
        write("states.csv", f"region,name,population\n{code},Estado de México,3000\nJAL,Jalisco,1000\n")
        recipe = """
            extends = "ipcc-2006"
            year = 2020
            geography = { from = "states.csv", within = "Mexico" }
            inputs.population = { from = "states.csv", unit = "person" }
        """
        result = project.run(write("recipe.toml", recipe))
        assert result.burned(regions="Mexico")["burned"].item() == result.burned()["burned"].item()
        return [result.burned(regions=region)["burned"].item() for region in (code, "JAL")], result.warnings()

    (state, jalisco), warnings = burned("MEX")
    assert state == pytest.approx(3 * jalisco)  # both take the country's rates
    assert ([state, jalisco], warnings) == burned("EDOMEX")


TWO_SOURCES = """
    year = 2020
    geography = "us-counties"
    regions = ["01001", "01003"]
    inputs.mass = { value = "100 t/year", kind = "rate" }
    sources.brush = { scc = "2610000400", burned = "mass", factors = "factors.csv", material = "brush" }
    sources.other = { burned = "mass * 2", factors = "factors.csv", material = "brush" }
"""


@pytest.fixture
def halved(cli, write):
    """`base` emits 10 t and 20 t of CO in each of two counties. `ban` halves those of the first."""
    write("factors.csv", FACTORS)
    write("base.toml", TWO_SOURCES)
    write(
        "ban.toml",
        'extends = "base.toml"\nmeasures = [{ kind = "ban", regions = "01001", compliance = 0.5 }]',
    )
    assert cli("run", "base.toml").code == cli("run", "ban.toml").code == 0
    return cli


def test_check_tells_a_countys_rows_apart_by_scc(halved):
    lines = [
        line for line in halved("check", "ban", "--against", "base").out.splitlines() if "Autauga" in line
    ]
    assert sorted("2610000400" in line for line in lines) == [False, True]


@pytest.mark.parametrize(
    "export", ["base.csv", "base.parquet", "base.xlsx", "base.csv --monthly", "base.csv --unit lb"]
)
def test_our_own_export_is_a_baseline(halved, export):
    assert halved("export", "base", *export.split()).code == 0
    compared = halved("compare", export.split()[0], "ban", "--by", "region", "--format", "csv")
    figures = [(row["region"], float(row["baseline"]), float(row["change"])) for row in compared.rows]
    assert figures == [("01001", pytest.approx(30), pytest.approx(-15)), ("01003", pytest.approx(30), 0)]


@pytest.mark.parametrize("code", [r"\1,", r"\1.0,"])
def test_an_export_whose_codes_became_numbers_is_still_a_baseline(halved, tmp_path, code):
    halved("export", "base", "base.csv")
    (tmp_path / "saved.csv").write_text(
        re.sub(r"(?m)^0(\d+),", code, (tmp_path / "base.csv").read_text("utf-8-sig"))
    )
    [row] = halved("compare", "saved.csv", "ban", "--format", "csv").rows
    assert float(row["change"]) == pytest.approx(-15)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--level state", "Alabama"),
        ("--months 5-9", "months"),
        ("--months 5-9 --monthly", "months"),
        ("--unit t/day", "t/day"),
        ("--against base", "neither an NEI table"),
    ],
)
def test_an_export_of_something_else_is_refused_as_a_baseline(halved, options, cause):
    assert halved("export", "base", "part.csv", *options.split()).code == 0
    outcome = halved("compare", "part.csv", "ban")
    assert outcome.code
    assert cause in outcome.err


@pytest.mark.parametrize("suffix", ["csv", "parquet", "xlsx"])
@pytest.mark.parametrize(
    ("exported", "compared", "baseline", "said"),
    [
        ("--source brush", "", 20, "the file has only brush and the run has all of it"),
        ("", "--source brush", 60, "the file has all of it and the run has only brush"),
        ("--region Town", "--region 01001", 7.5, "the file has 25% of the region and the run has all of it"),
        ("--source brush", "--source brush", 20, ""),
        ("", "", 60, ""),
    ],
)
def test_an_export_of_a_part_does_not_pass_for_the_whole(
    cli, write, suffix, exported, compared, baseline, said
):
    write("factors.csv", FACTORS)
    write("areas.csv", "region,share,area\n01001,25%,Town\n")
    one_scc = TWO_SOURCES.replace("other = {", 'other = { scc = "2610000400",')
    write("base.toml", one_scc + '    areas = "areas.csv"\n')
    assert (
        cli("run", "base.toml").code == cli("export", "base", f"part.{suffix}", *exported.split()).code == 0
    )

    outcome = cli("compare", f"part.{suffix}", "base", *compared.split(), "--format", "csv")
    assert [float(row["baseline"]) for row in outcome.rows] == pytest.approx([baseline])
    assert ("do not count the same burning" in outcome.err) == bool(said)
    assert said in " ".join(outcome.err.split())


def test_an_ff10_file_of_some_sources_of_an_scc_says_so(cli, write):
    write("factors.csv", FACTORS)
    cli("run", write("base.toml", TWO_SOURCES.replace("other = {", 'other = { scc = "2610000400",')))
    assert "has only brush for SCC 2610000400" in cli("export", "base", "a.ff10", "--source", "brush").err
    assert "the file has only brush" in cli("compare", "a.ff10", "base").err
    assert "the file has" not in cli("compare", "a.ff10", "base", "--source", "brush").err
