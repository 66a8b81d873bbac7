import json
import zipfile

import pytest

import inventory
from inventory import limits
from tests.small_runs import AWKWARD_NAMES, small_run

SQUARE = {"type": "Polygon", "coordinates": [[[28.1, -27], [29, -27], [29, -26.1], [28.1, -27]]]}


@pytest.fixture
def packed(project, tmp_path):
    small_run(project).pack(tmp_path / "small.zip")

    def changed(change):
        with zipfile.ZipFile(tmp_path / "small.zip") as archive:
            members = {name: archive.read(name).decode() for name in archive.namelist()}
        with zipfile.ZipFile(tmp_path / "changed.zip", "w") as archive:
            for name, text in (members | change(members)).items():
                archive.writestr(name, text)
        return tmp_path / "changed.zip"

    return changed


def test_a_pack_gives_the_same_digits_in_an_empty_database(cli, write, tmp_path):
    feature = {"type": "Feature", "properties": {"code": "13139"}, "geometry": SQUARE}
    write("hall.geojson", json.dumps({"type": "FeatureCollection", "features": [feature]}))
    write("bans.csv", "county,compliance,months\nFulton,90%,\nHall,33.3%,May-Sep\n")
    write(
        "rules.toml",
        'extends = "demo-georgia"\nboundaries = "hall.geojson"\n'
        'measures = [{ kind = "ban", from = "bans.csv" }]',
    )
    assert cli("run", "rules.toml").code == cli("pack", "rules", "rules.zip").code == 0
    for name in ("rules.toml", "bans.csv", "hall.geojson"):
        (tmp_path / name).unlink()
    with inventory.open("inventory.db") as first, inventory.open("empty.db") as second:
        before, after = first.get("rules"), second.run("rules.zip")
        assert after.emissions("region,month").equals(before.emissions("region,month"))
        assert (after.name, after.title, after.notices) == (before.name, before.title, before.notices)
        assert after.to_geodataframe(regions="Hall").geometry[0].bounds == (28.1, -27, 29, -26.1)


def test_a_national_pack_needs_no_census_file(national, tmp_path, monkeypatch):
    national.pack(tmp_path / "us.zip")
    monkeypatch.delenv("INVENTORY_DATA_DIR")
    with inventory.open(":memory:") as empty:
        assert empty.run(tmp_path / "us.zip").emissions("region").equals(national.emissions("region"))


def test_awkward_names_survive(project, tmp_path):
    run = small_run(project, people={"1": 1, "2": 2, "3": 3}, names=AWKWARD_NAMES)
    run.pack(tmp_path / "small.zip")
    assert project.run(tmp_path / "small.zip").regions()["name"].tolist() == AWKWARD_NAMES


def test_an_edited_file_is_used_and_reported(project, packed):
    name = "data/activity-people.csv"
    run = project.run(packed(lambda members: {name: members[name].replace("3000", "1000")}))
    assert run.emissions(pollutants="CO")["emissions"].item() == pytest.approx(1000 * 80 / 2000)
    assert "no longer gives the totals" in run.warnings()[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda _: {"../outside.csv": "x"}, "paths outside"),
        (lambda _: {"C:/outside.csv": "x"}, "paths outside"),
        (
            lambda m: {"recipe.toml": m["recipe.toml"].replace("data/activity-people", "../people")},
            "not one of the pack's",
        ),
        (lambda m: {"recipe.toml": f'extends = "demo-georgia"\n{m["recipe.toml"]}'}, "cannot have `extends`"),
        (
            lambda m: {"manifest.toml": m["manifest.toml"].replace("format = 1", "format = 9")},
            "newer version",
        ),
        (lambda _: {"data/activity-people.csv": "region\n1,2"}, "damaged"),
        (
            lambda m: {"data/factors-factors.csv": m["data/factors-factors.csv"].replace(",80,", ",-80,")},
            "factors_value",
        ),
    ],
)
def test_a_bad_pack_is_refused_and_stores_nothing(project, packed, change, message):
    with pytest.raises(inventory.InputError, match=message):
        project.run(packed(change))
    assert len(project.runs()) == 1


@pytest.mark.parametrize("limit", ["UNPACKED_BYTES", "FILE_BYTES", "RECIPE_BYTES"])
def test_unpacking_is_held_to_the_limits(project, packed, monkeypatch, limit):
    path = packed(lambda _: {})
    monkeypatch.setattr(limits, limit, 100)
    with pytest.raises(inventory.InputError, match="over the limit"):
        project.run(path)


def test_other_files_are_not_packs(cli, write):
    write("text.zip", "region,people")
    assert "not made by `inventory pack`" in cli("run", "text.zip").err
    assert "cannot read it" in cli("run", "absent.zip").err


def test_a_starter_extends_a_stored_run(cli, tmp_path):
    cli("run", "za-zamdela", "--name", "mine")
    assert cli("new", "next.toml", "--from", "mine").code == 0
    assert (tmp_path / "next.toml").read_text().startswith('extends = "mine@1"')
    assert cli("run", "next.toml").code == 0


@pytest.mark.parametrize("name", ["data/factors-factors.csv", "data/geography-places.csv"])
@pytest.mark.parametrize("lines_left", [0, 1])
def test_an_emptied_file_is_named(project, packed, name, lines_left):
    path = packed(lambda members: {name: "".join(members[name].splitlines(keepends=True)[:lines_left])})
    with pytest.raises(inventory.InputError, match=f"{name}(: it has no rows| is empty)"):
        project.run(path)
