"""A run of one state, or a request for one, is told nothing about other places."""

import csv
import re

import pytest

from inventory.bundled import DATA

with (DATA / "geographies" / "us-counties.csv").open(encoding="utf-8") as file:
    ROWS = list(csv.DictReader(file))
STATES = {row["region"]: row["name"] for row in ROWS if row["level"] == "state"}
# These say that a value in use was inferred from Oregon's figures, which matters in every state.
EVIDENCE = ("Oregon's", "for Oregon", "in Oregon", "Oregon counties")
RECIPES = ["us-nei-2017", "us-nei-2020", "us-open-burning", "us-annual", "us-sector-annual"]


def other_places(text, state):
    """The states, and the codes of counties, that a text names outside one state."""
    text = re.sub("|".join([*EVIDENCE, STATES[state]]), "", text)
    names = [name for name in [*STATES.values(), "territories", "island areas"] if name in text]
    codes = {row["region"] for row in ROWS if row["level"] == "county" and row["parent"] != state}
    return names + sorted(codes.intersection(re.findall(r"\b\d{5}\b", text)))


@pytest.mark.parametrize("recipe", RECIPES)
def test_a_run_of_any_state_keeps_no_notice_about_another_place(shared, project, write, recipe):
    found = {}
    for state in (code for code in STATES if code < "60"):
        run = project.run(write("state.toml", f'extends = "{recipe}"\nregions = ["{state}"]'))
        found[state] = other_places("\n".join(run.notices), state)
    assert len(found) == 51
    assert {state: places for state, places in found.items() if places} == {}


@pytest.mark.parametrize("recipe", ["us-nei-2017", "us-annual"])
def test_a_state_of_a_national_run_hears_nothing_of_another_place(shared, cli, recipe):
    cli("run", recipe)
    assert other_places(cli("notices", recipe).out, "42")
    for state in ("02", "09", "41", "42", "51"):
        said = cli("show", recipe, "--region", state).err + cli("notices", recipe, "--region", state).out
        assert other_places(" ".join(said.split()), state) == []


def test_a_series_of_one_state_hears_each_thing_once(shared, cli):
    cli("run", "us-annual", "--year", "2018-2023")
    for command in (["trend", "us-annual"], ["why", "us-annual-2018", "us-annual-2023"]):
        said = cli(*command, "--region", "Virginia", "--pollutant", "CO")
        assert said.code == 0
        assert other_places(said.err, "51") == []
        assert len(said.err.splitlines()) <= 4
