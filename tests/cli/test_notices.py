import json
import re

import pytest

from inventory import InputError
from tests.small_runs import small_run

NOTICES = [
    "Everywhere.",
    {"text": "About Autauga.", "regions": ["01001"]},
    {"text": "About CO.", "pollutants": ["CO"]},
    {"text": "A standing limit.", "caveat": True},
    {"text": "The rate is a guess.", "inputs": ["rate"], "caveat": True},
    {"text": "Bans are left out.", "until_measure": "ban", "caveat": True},
    {"text": "Brush is left out.", "until_scc": "2610000400", "caveat": True},
]


@pytest.fixture
def noticed(project):
    return small_run(project, notices=NOTICES)


def test_a_command_prints_the_warnings_that_touch_it_and_counts_the_rest(cli, noticed):
    lines = cli("show", "small", "--region", "13001", "--pollutant", "PM2.5").err.splitlines()
    assert lines[0] == "notice: Everywhere."
    assert len(lines) == 2
    assert "6 more notices" in lines[1]
    assert "inventory notices small@1" in lines[1]
    assert "About Autauga.\nnotice: About CO." in cli("show", "small", "--pollutant", "carbon monoxide").err


def test_the_run_keeps_them_all(cli, noticed):
    assert len(noticed.notices) == 7
    assert noticed.warnings(regions="13001") == ["Everywhere.", "About CO."]
    assert [row["kind"] for row in cli("notices", "small", "--format", "csv").rows] == ["warning"] * 3 + [
        "caveat"
    ] * 4
    assert "Standing caveats of the method\n- A standing limit." in cli("notices", "small").out


@pytest.mark.parametrize(
    ("scenario", "gone"),
    [
        ('regions = ["13001"]', "About Autauga."),
        ('inputs.rate = "1 t/person/year"', "The rate is a guess."),
        ('measures = [{ kind = "ban" }]', "Bans are left out."),
        ('sources.household.scc = "26-10-000-400"', "Brush is left out."),
    ],
)
def test_a_notice_goes_when_it_stops_being_true(project, noticed, write, scenario, gone):
    run = project.run(write("scenario.toml", f'extends = "small"\n{scenario}'))
    assert set(noticed.notices) - set(run.notices) == {gone}


def test_one_state_hears_little_and_nothing_of_other_places(cli, shared):
    said = cli("run", "us-annual", "--region", "North Carolina").err
    assert 1 <= len(said.splitlines()) <= 4
    kept = said + cli("notices", "us-annual").out
    assert [place for place in ("Connecticut", "Puerto Rico", "Guam", "Alaska") if place in kept] == []


def test_a_stored_run_lists_each_notice_with_its_code(cli, project):
    small_run(project, notices=["Plain.", {"text": "The survey is old.", "code": "old-survey"}])
    rows = cli("notices", "small", "--format", "csv").rows
    assert [(row["notice"], row["code"]) for row in rows] == [
        ("Plain.", "recipe-note"),
        ("The survey is old.", "old-survey"),
    ]
    assert "- The survey is old. [old-survey]" in cli("notices", "small").out


def test_a_code_is_written_in_kebab_case(project):
    with pytest.raises(InputError, match="`Old survey` is not a code"):
        small_run(project, notices=[{"text": "The survey is old.", "code": "Old survey"}])


def test_a_source_with_no_factor_marks_the_row_and_gives_no_warning(cli, shared):
    # The factors for leaves and brush have no benzene.
    said = cli("run", "us-open-burning", "--region", "Delaware").err
    shown = cli("show", "us-open-burning", "--pollutant", "benzene", "--format", "csv")
    assert "too low" not in said + shown.err
    assert 0 < float(shown.rows[0]["coverage"]) < 1
    assert "[source-without-factor]" in cli("notices", "us-open-burning", "--pollutant", "benzene").out


def test_a_source_with_a_factor_for_only_some_of_its_materials_gets_a_warning(project):
    mix = [("material", "fraction"), ("paper", 0.75), ("plastic", 0.25)]
    run = small_run(
        project, composition=mix, factors={"paper": {"CO": 80, "71432": 2}, "plastic": {"CO": 40}}
    )
    (warning,) = run.warnings()
    assert warning.endswith("too low. The share covered is Benzene (71432) 75.0%.")


def test_a_comparison_with_a_ban_does_not_ask_for_bans(cli, write):
    write("ban.toml", 'extends = "demo-georgia"\nmeasures = [{ kind = "ban" }]')
    assert "Add yours" in cli("run", "demo-georgia").err
    cli("run", "ban.toml")
    for command in (
        ["compare", "demo-georgia", "ban"],
        ["why", "demo-georgia", "ban"],
        ["uncertainty", "ban", "--against", "demo-georgia", "--pollutant", "CO"],
    ):
        said = cli(*command)
        assert said.code == 0
        assert "Add yours" not in said.err
    assert "Add yours" in cli("compare", "demo-georgia", "demo-georgia").err


def test_a_series_gives_a_warning_that_differs_only_by_year_once(cli, project):
    rate = {"value": "0.5 short_ton/person/year", "growth": "1 %/year", "base_year": 2017}
    for year in (2018, 2019, 2020):
        small_run(project, name=f"town-{year}", year=year, inputs={"rate": rate})
    said = cli("trend", "town").err
    assert re.findall(r"`rate` is projected from 2017 to (\d+)", said) == ["2020"]


def test_only_what_draws_warns_of_shapes(cli, project, write):
    square = {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]]}
    features = [
        {"type": "Feature", "properties": {"region": code}, "geometry": square}
        for code in ("01001", "13001", "99999")
    ]
    shapes = write("shapes.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
    small_run(project, boundaries=shapes.as_posix())
    assert "99999" not in cli("show", "small").err + cli("export", "small", "out.csv").err
    assert "99999" in cli("export", "small", "out.geojson").err
