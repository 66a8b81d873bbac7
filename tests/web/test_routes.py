import csv
import io
import re
import tomllib

import pyogrio
import pytest

from tests.web.valley import MARKUP, NOTICE, write_recipe, write_recipe_with_a_gap

BAN = {"kind": "ban", "regions": ["012"], "compliance": 50, "coverage": 80}


def ask(client, route, *measures, **more):
    return client.post(f"/api/{route}", json={"baseline": "valley", "measures": measures, **more})


def preview(client, *measures, **more):
    return ask(client, "preview", *measures, **{"pollutant": "PM25-PRI", **more}).json()


def test_an_empty_database_offers_the_bundled_recipes_and_runs_one(client):
    before = client.get("/api/runs").json()
    assert before["runs"] == []
    assert {"demo-georgia", "us-nei-2017"} <= {recipe["name"] for recipe in before["recipes"]}
    assert client.post("/api/run", json={"recipe": "demo-georgia"}).json()["run"] == "demo-georgia@1"
    assert client.get("/api/baseline", params={"run": "demo-georgia"}).json()["region_count"] == 159


def test_a_baseline_is_described_with_its_own_levels_and_notices(client, valley):
    baseline = client.get("/api/baseline", params={"run": "valley"}).json()
    assert baseline["levels"] == [{"key": "province", "name": "province"}, {"key": "region", "name": "town"}]
    assert [pollutant["code"] for pollutant in baseline["pollutants"]] == ["PM25-PRI", "CO"]
    assert NOTICE in baseline["notices"]


def test_a_ban_avoids_compliance_times_coverage(client, valley):
    answer = preview(client, BAN)
    assert answer["regions"]["region"] == ["011", "012", "021"]
    assert answer["regions"]["avoided"] == pytest.approx([0, 3 * 0.5 * 0.8, 0])
    figures = [
        [t[key] for key in ("baseline", "scenario", "avoided", "avoided_percent")] for t in answer["totals"]
    ]
    assert figures == [pytest.approx([10, 8.8, 1.2, 12]), pytest.approx([40, 35.2, 4.8, 12])]


def test_months_level_and_unit_reach_the_engine(client, valley):
    january = {"kind": "ban", "compliance": 100, "months": [1]}
    regions = preview(client, january, level="province", unit="kg")["regions"]
    assert regions["region"] == ["01", "02"]
    assert regions["avoided"] == pytest.approx([4000 * 31 / 365, 6000 * 31 / 365])


def test_one_percent_is_not_read_as_the_whole(client, valley):
    assert preview(client, {"kind": "collection", "share": 1})["totals"][0]["avoided"] == pytest.approx(0.1)


def test_the_interval_is_of_the_amount_avoided(client, valley):
    # The rate is a triangle (0.05, 0.1, 0.2), whose 2.5% and 97.5% points are 0.05 + √(0.025 × 0.15 × 0.05)
    # and 0.2 − √(0.025 × 0.15 × 0.1). The amount avoided is 12 times the rate.
    answer = ask(client, "interval", BAN, pollutant="PM25-PRI").json()
    assert [answer["low"], answer["high"]] == pytest.approx([0.7643, 2.1676], rel=0.05)
    assert "treats these as exact" in " ".join(answer["notices"])


def test_only_saving_writes_to_the_database(client, served, valley):
    def stored():
        return [
            path.read_bytes()
            for path in sorted(served.database.parent.glob("inventory.db*"))
            if not path.name.endswith("-shm")
        ]

    before = stored()
    for route, more in {
        "preview": {"pollutant": "CO"},
        "interval": {"pollutant": "CO"},
        "explain": {"pollutant": "CO", "region": "012"},
        "download": {"format": "gpkg"},
    }.items():
        assert ask(client, route, BAN, **more).status_code == 200
    assert stored() == before
    assert ask(client, "save", BAN, name="plan").json()["run"] == "plan@1"
    assert stored() != before
    assert served.project.get("plan").emissions(pollutants="CO")["emissions"].item() == pytest.approx(35.2)


def test_the_downloads_hold_the_scenario(client, valley, tmp_path):
    recipe = tomllib.loads(ask(client, "download", BAN, format="toml").text)
    assert recipe["measures"] == [
        {"kind": "ban", "regions": ["012"], "compliance": "50 %", "coverage": "80 %"}
    ]

    text = ask(client, "download", BAN, format="csv", unit="kg").content.decode("utf-8-sig")
    rows = {
        (row["region"], row["pollutant"]): float(row["emissions"])
        for row in csv.DictReader(io.StringIO(text))
    }
    assert rows["012", "PM25-PRI"] == pytest.approx(1800)

    path = tmp_path / "download.gpkg"
    path.write_bytes(ask(client, "download", BAN, format="gpkg").content)
    layer = pyogrio.read_dataframe(path, layer=0).set_index("region")
    assert layer.filter(like="PM25").iloc[:, 0].to_dict() == pytest.approx({"011": 1, "012": 1.8, "021": 6})


@pytest.mark.parametrize(
    ("text", "found", "left"),
    [
        ("011 012", ["011", "012"], []),
        ("11,\r\n21\t02", ["011", "021"], []),
        ("11\n02", ["011", "02"], []),
        ('"011", "012"', ["011", "012"], []),
        ("Birch, North; ash", ["012", "011"], []),
        ("Ash, Birch", ["011", "012"], []),
        (f"{MARKUP}\n999\nBrich", ["021"], ["999", "Brich"]),
    ],
)
def test_a_pasted_list_is_matched_entry_by_entry(client, valley, text, found, left):
    answer = client.post("/api/regions", json={"baseline": "valley", "text": text}).json()
    assert answer["found"] == found
    assert [problem["text"] for problem in answer["problems"]] == left


def test_a_province_is_drawn_as_one_shape_north_of_the_other(client, valley):
    def box(path):
        assert path.count("M") == 1
        numbers = list(map(int, re.findall(r"-?\d+", path)))
        xs, ys = ([sum(axis[: n + 1]) for n in range(len(axis))] for axis in (numbers[::2], numbers[1::2]))
        return [min(xs) / side, min(ys) / side, max(xs) / side, max(ys) / side]

    answer = client.get("/api/outlines", params={"run": "valley", "level": "province"}).json()
    side = answer["width"]
    assert box(answer["shapes"]["01"]) == pytest.approx([0, 0, 1, 0.5], abs=0.01)
    assert box(answer["shapes"]["02"]) == pytest.approx([0, 0.5, 0.5, 1], abs=0.01)


def test_a_region_without_a_shape_is_named(client, served, tmp_path):
    served.project.run(write_recipe(tmp_path, shapes=["011", "021"]))
    answer = client.get("/api/outlines", params={"run": "valley"}).json()
    assert list(answer["shapes"]) == ["011", "021"]
    assert any("not on the map: Birch (012)" in notice for notice in answer["notices"])


def test_a_run_replaced_while_serving_is_read_again(client, served, valley, tmp_path):
    assert preview(client)["totals"][0]["baseline"] == pytest.approx(10)
    served.project.delete("valley")
    assert "valley" in preview(client)["error"]
    served.project.run(
        write_recipe(tmp_path, edit=lambda text: text.replace("people * rate", "people * rate * 2"))
    )
    assert preview(client)["totals"][0]["baseline"] == pytest.approx(20)


@pytest.mark.parametrize(
    ("measure", "more", "cause"),
    [
        (BAN | {"compliance": 101}, {}, "compliance.percent: Input should be less than or equal to 100"),
        (BAN | {"regions": []}, {}, "regions: List should have at least 1 item"),
        (BAN | {"months": [13]}, {}, "months"),
        (BAN | {"regions": ["Brich"]}, {}, "did you mean `Birch`?"),
        (BAN, {"pollutant": "SO2"}, "SO2"),
        (BAN, {"level": "month"}, "Unknown level `month`"),
        (BAN, {"unit": "ton"}, "short_ton"),
        (BAN, {"baseline": "vally"}, "did you mean `valley`?"),
    ],
)
def test_a_bad_question_is_answered_with_its_cause(client, valley, measure, more, cause):
    response = ask(client, "preview", measure, **{"pollutant": "CO", **more})
    assert response.status_code == 400
    assert cause in response.json()["error"]


def test_emissions_without_a_factor_are_unknown_and_not_zero(client, served, tmp_path):
    served.project.run(write_recipe_with_a_gap(tmp_path))
    answer = preview(client, BAN)
    assert answer["regions"]["baseline"] == [None, pytest.approx(3), pytest.approx(6)]
    assert "part of the mass" in answer["totals"][0]["note"]
