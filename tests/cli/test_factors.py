import json

OWN = "material,pollutant,value,unit\nwood,CO,80,g/kg\n"


def test_the_sets_are_listed_without_creating_a_database(cli, tmp_path):
    assert "South African household waste" in cli("factors").out
    assert cli("factors", "wang").code == 2
    assert list(tmp_path.iterdir()) == []


def test_the_screen_shows_the_value_its_source_and_that_it_is_inferred(cli):
    outcome = cli("factors", "wang-2023", "--material", "plastic bottles", "--pollutant", "EC")
    header, _, row = outcome.out.splitlines()
    assert "inferred" in header
    assert "Wang et al. 2023" in row
    assert "laboratory burns" in outcome.err


def test_csv_is_a_factor_table(cli, write):
    printed = cli("factors", "christian-2010", "--format", "csv")
    write("copy.csv", printed.out)
    assert cli("factors", "copy.csv", "--format", "csv").out == printed.out
    assert (printed.rows[1]["pollutant"], printed.rows[1]["value"]) == ("CO", "45.3")  # garbage, Table 5


def test_a_stored_set(cli, write):
    write("own.csv", OWN)
    assert cli("--db", "team.db", "import", "own.csv", "--name", "mine").code == 0
    [row] = json.loads(cli("--db", "team.db", "factors", "mine", "--unit", "lb/ton", "--format", "json").out)
    assert (row["value"], row["unit"], row["sd"]) == (160, "lb/ton", None)
