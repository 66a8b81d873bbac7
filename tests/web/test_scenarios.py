"""The routes that keep, reopen, compare and upload. valley.py has the figures."""

import csv
import io

import openpyxl
import pytest

from tests.web.valley import write_recipe

BAN = {"kind": "ban", "regions": ["012"], "compliance": 50}
RULE = {
    "kind": "ban",
    "regions": ["01"],
    "sources": ["household"],
    "compliance": {"value": 57, "low": 40, "high": 90},
    "coverage": 80,
    "start": "1 May",
    "end": "30 September",
    "shifted": 25,
}
# The year has 365 days, of which 153 lie from 1 May to 30 September.
RULE_AVOIDS = 4 * 0.57 * 0.8 * 0.75 * 153 / 365


def post(client, route, **body):
    return client.post(f"/api/{route}", json=body).json()


def ask(client, route, *measures, **more):
    return post(
        client, route, **{"baseline": "valley", "measures": measures, "pollutant": "PM25-PRI", **more}
    )


def save(client, name, *measures, **more):
    return post(client, "save", baseline="valley", measures=measures, name=name, **more)


def reopen(client, name):
    return client.get("/api/scenario", params={"run": name}).json()


def listed(client):
    return [scenario["run"] for scenario in client.get("/api/scenarios").json()["scenarios"]]


def upload(client, kind, content, **query):
    query = {"baseline": "valley", "file": "mine.csv", **query}
    return client.post(f"/api/upload/{kind}", params=query, content=content).json()


def test_the_area_sets_the_headline_the_table_and_the_map(client, valley):
    answer = ask(client, "preview", BAN, area="01")
    assert answer["totals"][0]["avoided_percent"] == pytest.approx(100 * 1.5 / 4)
    assert answer["regions"]["region"] == ["011", "012"]
    outlines = client.get("/api/outlines", params={"run": "valley", "area": "01"}).json()
    assert list(outlines["shapes"]) == ["011", "012"]


def test_a_name_that_two_provinces_share_means_the_one_in_the_area(client, served, tmp_path):
    recipe = write_recipe(tmp_path)
    regions = tmp_path / "regions.csv"
    regions.write_text(regions.read_text().rpartition("021")[0] + "021,Ash,02,town\n")
    served.project.run(recipe)
    assert (
        "fits 2 regions" in post(client, "regions", baseline="valley", text="Ash")["problems"][0]["message"]
    )
    answer = post(client, "regions", baseline="valley", area="02", text="Ash\nBirch")
    assert answer["found"] == ["021"]
    assert answer["problems"][0]["message"] == "Birch (012) is outside South"
    assert upload(client, "rule", "town\nAsh\n", area="02")["regions"] == ["021"]


def test_only_the_chosen_sources_are_counted(client, served, tmp_path):
    yard = '[sources.yard]\nburned = "people * rate / 10"\nfactors = "factors.csv"\n'
    served.project.run(write_recipe(tmp_path, edit=lambda text: text + yard))
    totals = ask(client, "preview", BAN, sources=["yard"])["totals"][0]
    assert [totals["baseline"], totals["avoided"]] == pytest.approx([1, 0.15])


def test_the_months_narrow_every_answer(client, valley):
    january = {"kind": "ban", "regions": ["021"], "compliance": 100, "months": [1]}
    season = {"months": [1, 2], "unit": "kg/day"}
    totals = ask(client, "preview", january, **season)["totals"][0]
    assert [totals["baseline"], totals["avoided"]] == pytest.approx([10_000 / 365, 6000 / 365 * 31 / 59])
    target = ask(client, "target", january, cut=50, compliance=100, **season)
    assert target["existing_percent"] == pytest.approx(60 * 31 / 59)
    for format in ("xlsx", "gpkg"):
        order = {"baseline": "valley", "measures": [january], "format": format, **season}
        assert client.post("/api/download", json=order).status_code == 200


def test_warnings_follow_the_area_and_caveats_are_marked(client, served, tmp_path):
    notices = '{ text = "South was flooded.", regions = ["02"] }, { text = "It is rough.", caveat = true }, '
    served.project.run(
        write_recipe(tmp_path, edit=lambda text: text.replace("notices = [", f"notices = [{notices}"))
    )
    assert "South was flooded." in ask(client, "preview", area="021")["notices"]
    in_north = ask(client, "preview", area="01")
    assert "South was flooded." not in in_north["notices"]
    assert "It is rough." in in_north["caveats"]


def test_a_saved_rule_reopens_as_it_was_written(client, served, valley):
    assert ask(client, "preview", RULE)["totals"][0]["avoided"] == pytest.approx(RULE_AVOIDS)
    save(client, "summer", RULE, title="A summer rule")
    opened = reopen(client, "summer")
    assert (opened["baseline"], opened["title"]) == ("valley@1", "A summer rule")
    stored = served.project.get("summer").emissions(pollutants="PM2.5")["emissions"].item()
    assert stored == pytest.approx(10 - RULE_AVOIDS)
    assert opened["measures"] == [RULE | {"covered": ["01"]}]


def test_a_measure_with_no_form_is_kept_as_its_recipe_has_it(client, served, valley):
    tonnage = {"kind": "collection", "regions": ["Birch"], "mass": "100 t/year"}
    served.project.save(valley.with_measures([{"kind": "ban", "regions": ["Ash"]}, tonnage]), "plan")
    ban, collection = reopen(client, "plan")["measures"]
    assert (ban["regions"], ban["compliance"]) == (["011"], 75)
    assert collection == {"kind": "written", "entry": tonnage, "covered": ["012"]}
    kept = {"kind": "written", "entry": tonnage}
    assert ask(client, "preview", kept)["totals"][0]["avoided"] == pytest.approx(1)


def test_a_run_that_changes_an_input_opens_as_a_baseline(client, served, valley):
    changed = valley.with_measures([{"kind": "ban"}], inputs={"rate": "0.2 t/person/year"})
    served.project.save(changed, "doubled")
    opened = reopen(client, "doubled")
    assert (opened["baseline"], opened["measures"]) == ("doubled@1", [])
    assert listed(client) == []


def test_scenarios_are_versioned_renamed_and_deleted_but_baselines_are_not(client, served, valley):
    for name in ("plan", "other", "plan"):
        save(client, name, BAN)
    assert sorted(listed(client)) == ["other@1", "plan@2"]
    assert "other" in post(client, "rename", name="plan", new_name="other")["error"]
    assert post(client, "rename", name="plan", new_name="final")["run"] == "final@2"
    assert post(client, "delete", name="other")["versions"] == 1
    assert listed(client) == ["final@2"]
    assert "is a baseline" in post(client, "delete", name="valley")["error"]
    assert "is a baseline" in post(client, "rename", name="valley", new_name="dale")["error"]
    served.project.delete("valley")
    assert reopen(client, "final")["baseline"] == "final@2"


def test_another_year_is_found_or_calculated_but_never_guessed(client, served, valley, tmp_path):
    assert "holds data for 2020 only" in post(client, "year", baseline="valley", year=2021)["error"]
    served.project.run(tmp_path / "valley.toml", name="valley-2021", year=2021)
    assert post(client, "year", baseline="valley", year=2021)["run"] == "valley-2021@1"
    assert post(client, "year", baseline="valley-2021", year=2020)["run"] == "valley@1"
    post(client, "run", recipe="za-zamdela")
    assert post(client, "year", baseline="za-zamdela", year=2025)["run"] == "za-zamdela-2025@1"


def test_side_by_side_gives_totals_intervals_and_months(client, valley):
    save(client, "january", {"kind": "ban", "compliance": 100, "months": [1]})
    answer = ask(client, "compare", BAN, runs=["january"], area="01")
    january, unsaved = answer["scenarios"]
    assert [january["avoided"], unsaved["avoided"]] == pytest.approx([4 * 31 / 365, 1.5])
    assert january["months"][:2] == pytest.approx([0, 4 * 28 / 365])
    # 15 times the rate, whose 2.5% and 97.5% points test_routes.py derives.
    assert [unsaved["low"], unsaved["high"]] == pytest.approx([0.9554, 2.7095], rel=0.05)
    assert "At most 5" in ask(client, "compare", BAN, runs=["january"] * 5)["error"]


def test_a_target_counts_the_measures_on_the_page(client, valley):
    answer = ask(client, "target", BAN, cut=60, compliance=80)
    assert (answer["count"], answer["existing_percent"]) == (1, pytest.approx(15))
    assert answer["curve"]["cumulative_percent"] == pytest.approx([63, 72, 80])


def test_an_uploaded_table_gives_each_row_its_own_terms_and_survives_saving(client, valley):
    answer = upload(client, "rule", "town,compliance\nAsh,100%\nBirch,\n")
    ban = {"kind": "ban", "table": answer["table"], "compliance": 50}
    assert ask(client, "preview", ban)["regions"]["avoided"] == pytest.approx([1, 1.5, 0])
    save(client, "by table", ban)
    assert reopen(client, "by table")["measures"][0]["covered"] == ["011", "012"]


def test_a_workbook_of_names_alone_is_a_list_of_regions(client, valley):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name in ("Town", "Birch", "Ash"):
        book.active.append([name])
    book.save(file)
    answer = upload(client, "rule", file.getvalue(), file="Towns (final).xlsx")
    assert (answer["regions"], answer["table"]) == (["012", "011"], None)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("town,compliance\nAsh,50%\nBrich,50%\n", "row 3: unknown region `Brich`"),
        ("", "mine.csv"),
        (b"\0\1" * 50, "mine.csv"),
    ],
)
def test_a_bad_upload_is_refused_in_words_that_name_no_folder(client, valley, tmp_path, content, cause):
    error = upload(client, "rule", content)["error"]
    assert cause.casefold() in error.casefold()
    assert "tmp" not in error


def test_survey_values_make_a_new_baseline_and_avoid_nothing(client, valley):
    content = "town,Waste burned (kg/person/year)\nBirch,200\n"
    assert upload(client, "survey", content, input="rate", name="surveyed")["run"] == "surveyed@1"
    answer = ask(client, "preview", baseline="surveyed")
    assert answer["regions"]["baseline"] == pytest.approx([1, 6, 6])
    assert answer["totals"][0]["avoided"] == 0
    assert listed(client) == []


def test_the_table_to_hand_in_has_baseline_scenario_and_change_for_the_area(client, valley):
    order = {"baseline": "valley", "measures": [BAN], "area": "01", "format": "change.csv"}
    rows = csv.DictReader(io.StringIO(client.post("/api/download", json=order).content.decode("utf-8-sig")))
    figures = {
        row["region"]: [float(row[key]) for key in ("baseline", "scenario", "change")]
        for row in rows
        if row["pollutant"] == "CO"
    }
    assert figures == {"011": pytest.approx([4, 4, 0]), "012": pytest.approx([12, 6, -6])}
