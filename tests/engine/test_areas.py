"""Plan areas and towns, which take parts of counties."""

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from lxml import etree

from inventory import InputError
from inventory.api.explorer import people_of
from inventory.notices import collect_notices
from tests.small_runs import small_run

# 01001 burns 1,000 short tons, 01003 burns 500 and 13001 burns 1,500. A ton emits 0.04 tons of CO.
PEOPLE = {"01001": 2000, "01003": 1000, "13001": 3000}
PIECES = [
    ("region", "share", "plan", "city"),
    ("01001", "20%", "Metro", "Alder"),
    ("01001", "15%", "Metro", "Birch"),
    ("01001", "5%", "", "Cedar"),
    ("01003", "10%", "Metro", "Cedar"),
    ("13001", "", "Metro", ""),
]
CITY_BANS = [{"kind": "ban", "regions": [name], "compliance": "80 %"} for name in ("Alder", "Birch", "Cedar")]
LEVELS = {"plan": "plan", "city": "city"}


def split_run(project, pieces=PIECES, levels=LEVELS, files=None, **recipe):
    areas = {"from": "areas.csv", "levels": levels}
    return small_run(project, people=PEOPLE, files={"areas": pieces, **(files or {})}, areas=areas, **recipe)


def burned(run, group, **options):
    return dict(run.burned(group, **options)[[group, "burned"]].to_numpy())


def co(table, column="emissions"):
    return table[table["pollutant"] == "CO"][column].tolist()


def test_bans_in_three_cities_of_one_county_add_up(project):
    stored = project.get(split_run(project, measures=CITY_BANS).name)
    assert burned(stored, "region") == pytest.approx({"01001": 680, "01003": 460, "13001": 1500})
    assert burned(stored, "city") == pytest.approx({"Alder": 40, "Birch": 30, "Cedar": 20, "(rest)": 2550})
    assert list(burned(stored, "plan")) == ["Metro", "(rest)"]
    assert burned(stored, "region", regions="metro") == pytest.approx(
        {"01001": 70, "01003": 10, "13001": 1500}
    )
    assert stored.burned(regions=["Alder", "01003"])["burned"].item() == pytest.approx(500)
    assert stored.select(regions="Metro").burned(regions="Cedar")["burned"].item() == pytest.approx(10)
    assert not stored.warnings()
    sql = "SELECT sum(burned) AS t FROM burned WHERE region = '01001'"
    assert project.query(sql)["t"].item() == pytest.approx(680)


@pytest.mark.parametrize("spelling", ["METRO", "Metro.", "\uff2d\uff45\uff54\uff52\uff4f"])
def test_an_area_is_one_however_its_name_is_typed(project, spelling):
    run = split_run(project, [*PIECES[:-1], ("13001", "", spelling, "")])
    assert burned(run, "plan") == pytest.approx({"Metro": 1900, "(rest)": 1100})


class TestWhereverARegionWorks:
    def test_a_baseline_with_no_areas_is_split_alike(self, project):
        plain, rule = small_run(project, people=PEOPLE, name="plain"), split_run(project, measures=CITY_BANS)
        table = rule.compare(plain, "city", regions="Metro", pollutants="CO")
        assert table["baseline"].tolist() == pytest.approx([8, 6, 2, 60])
        assert table["change"].tolist() == pytest.approx([-6.4, -4.8, -1.6, 0])
        assert co(plain.compare(rule, regions="Alder"), "change") == pytest.approx([6.4])

    def test_why_and_trend(self, project):
        split_run(project, name="plan-2017")
        rate = {"rate": "1 short_ton/person/year"}
        later = split_run(project, name="plan-2018", year=2018, inputs=rate, measures=CITY_BANS)
        # Alder goes from 8 tons to 3.2. Doubling adds 8 or 1.6, and the ban takes 6.4 or 12.8.
        parts = later.why("plan-2017", regions="Alder", pollutants="CO")
        assert dict(parts[["driver", "change"]].to_numpy()) == pytest.approx({"rate": 4.8, "measures": -9.6})
        assert co(project.trend("plan", "city", regions="Alder")) == pytest.approx([8, 3.2])

    def test_an_interval(self, project):
        base = split_run(project)
        compliance = {"value": "80 %", "low": "70 %", "high": "90 %"}
        ban = base.with_measures([{"kind": "ban", "regions": ["Cedar"], "compliance": compliance}])
        table = ban.uncertainty("plan", against=base, pollutants="CO").intervals
        # Half of Cedar, with 2 tons of CO, is in Metro. 2.5% of the triangle lies within 0.02236 of each end.
        assert table["low"].tolist() == pytest.approx([-1.7553] * 2, rel=0.01)
        assert table["high"].tolist() == pytest.approx([-1.4447] * 2, rel=0.01)

    @pytest.mark.parametrize(
        "collected", [[], [{"kind": "collection", "regions": ["Metro"], "mass": "95 short_ton"}]]
    )
    def test_a_target_among_cities(self, project, collected):
        run = split_run(project, measures=collected)
        found = run.target("CO", "20 %", level="city", regions=["Alder", "Birch", "Cedar"], compliance="80 %")
        assert found.regions["region"].tolist() == ["Alder"]
        change = run.with_measures([found.ban]).compare(run, regions=["Alder", "Birch", "Cedar"])
        assert co(change, "change") == pytest.approx([-found.regions["avoided"].item()])

    def test_the_explanation(self, project):
        steps = split_run(project, measures=CITY_BANS).explain("Cedar", "CO").to_frame().set_index("step")
        assert steps["value"][["burned", "in the area", "burned after bans"]].tolist() == pytest.approx(
            [1500, 100, 20]
        )
        assert "Place 01001 (5%), Place 01003 (10%)" in steps["formula"]["in the area"]

    def test_a_table_of_measures(self, project):
        bans = [("region", "compliance"), ("Alder", "50%"), ("city:birch", "100%"), ("01003", "10%")]
        run = split_run(project, files={"bans": bans}, measures=[{"kind": "ban", "from": "bans.csv"}])
        assert burned(run, "region") == pytest.approx({"01001": 750, "01003": 450, "13001": 1500})
        assert run.inputs().set_index("input")["rows_used"][["areas", "measure 1 (ban)"]].tolist() == [5, 3]

    def test_a_tonnage_and_residents_follow_the_shares(self, project):
        people = {"population": {"formula": "people", "keep": True}}
        base = split_run(project, inputs=people)
        trucks = base.with_measures([{"kind": "collection", "regions": ["01001"], "mass": "100 short_ton"}])
        assert burned(trucks, "city", regions="01001") == pytest.approx(
            {"Alder": 180, "Birch": 135, "Cedar": 45, "(rest)": 540}
        )
        assert people_of(base.with_measures(CITY_BANS), base, ()).residents == pytest.approx(900)
        assert people_of(base.with_measures(CITY_BANS), base, ["Metro"]).residents == pytest.approx(800)

    def test_a_run_of_fewer_regions_keeps_its_numbers(self, project):
        trucks = {"kind": "collection", "regions": ["Cedar"], "mass": "10 short_ton"}
        whole = split_run(project, measures=[*CITY_BANS[:2], trucks])
        part = project.run(whole.name, name="part", regions="01003")
        assert part.burned()["burned"].item() == pytest.approx(495)
        assert "area-beyond-run" in [notice.code for notice in part.notices]
        with pytest.raises(InputError, match="Alder is outside the regions of this run"):
            part.burned(regions="Alder")
        with pytest.raises(InputError, match="is an area"):
            project.run(whole.name, regions="Cedar")

    def test_a_query_and_a_pack(self, project, tmp_path):
        split_run(project, measures=CITY_BANS).pack(tmp_path / "plan.zip")
        project.run(tmp_path / "plan.zip", name="again")
        table = project.query(
            "SELECT area, sum(emissions) FROM emissions_by_area "
            "WHERE run = 'again' AND level = 'plan' AND pollutant = 'CO' GROUP BY area"
        )
        assert dict(table.to_numpy()) == pytest.approx({"Metro": 1580 * 0.04, "(rest)": 1060 * 0.04})

    def test_the_report_and_the_workbook(self, project, tmp_path):
        base = split_run(project)
        rule = base.with_measures(CITY_BANS).select(regions="Metro")
        rule.report(tmp_path / "plan.html", against=base, pollutants="CO")
        page = (tmp_path / "plan.html").read_text("utf-8")
        assert "fall by 12.8 short tons" in page
        assert "Metro" in page
        assert "35%" in page
        rule.export(tmp_path / "plan.xlsx")
        heading, *rows = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Areas"].values
        assert heading[:5] == ("region", "region_name", "share", "plan", "city")
        assert [row[2] for row in rows] == pytest.approx([0.2, 0.15, 0.1, 1])


class TestFilesOfWholeCounties:
    def test_they_add_the_pieces_up_and_refuse_a_part(self, project, tmp_path):
        run = split_run(project, measures=CITY_BANS)
        run.export(tmp_path / "a.xml", control_measure="1", regions="01001")
        found = {etree.QName(e).localname: e.text for e in etree.parse(tmp_path / "a.xml").iter()}
        assert float(found["PercentControlApproachEffectiveness"]) == pytest.approx(80)
        assert float(found["PercentControlApproachPenetration"]) == pytest.approx(40)
        for name in ("a.ff10", "a.xml"):
            with pytest.raises(InputError, match="whole regions"):
                run.export(tmp_path / name, regions="Metro")

    def test_a_map_shows_the_part_and_says_so(self, project, write, tmp_path):
        write("areas.csv", "county,area,share\nHall,Lakes,25%\nForsyth,Lakes,\n")
        run = project.run(write("lakes.toml", 'extends = "demo-georgia"\nareas = "areas.csv"\n'))
        run.export(tmp_path / "a.gpkg", regions="Lakes", pollutants="CO")
        features = gpd.read_file(tmp_path / "a.gpkg", layer="emissions")
        forsyth, hall = co(run.emissions("county", regions=["Hall", "Forsyth"]))
        assert features["CO"].tolist() == pytest.approx([forsyth, hall / 4])
        assert features["partial"].tolist() == [0, 1]
        figure = run.map(pollutant="CO", regions="Lakes")
        texts = " ".join(t.get_text() for t in figure.findobj(lambda artist: hasattr(artist, "get_text")))
        assert "Hall County (25%)" in " ".join(texts.split())
        with pytest.raises(InputError, match="areas have no shapes"):
            run.map(pollutant="CO", level="area")


class TestTheTable:
    @pytest.mark.parametrize(
        ("rows", "levels", "message"),
        [
            ([*PIECES, ("01001", "61%", "Metro", "")], LEVELS, "add up to 101%, in rows 2, 3, 4, 7"),
            ([*PIECES, ("13001", "1%", "", "Elm")], LEVELS, "add up to 101%"),
            ([*PIECES, ("01003", "50", "Metro", "")], LEVELS, 'write "50 %"'),
            ([*PIECES, ("01003", "5%", "Alder", "")], LEVELS, "area of both"),
            ([*PIECES, ("01003", "5%", "", "13001")], LEVELS, "a region's code"),
            (PIECES, {"region": "plan"}, "level of the geography"),
            (PIECES, {"plan": "basin"}, "basin"),
            ([("region", "plan", "inside"), ("01001", "Metro", 0.2)], {"plan": "plan"}, "share_column"),
        ],
    )
    def test_a_fault_is_named(self, project, rows, levels, message):
        with pytest.raises(InputError, match=message):
            split_run(project, rows, levels)

    @pytest.mark.parametrize(
        ("heading", "cell"), [("Share (%)", 20), ("Percent in area", 20), ("fraction", 0.2)]
    )
    def test_shares_as_people_write_them(self, project, heading, cell):
        run = split_run(project, [("region", "plan", heading), ("01001", "Metro", cell)], {"plan": "plan"})
        assert burned(run, "plan")["Metro"] == pytest.approx(200)

    def test_a_name_of_both_an_area_and_a_region_must_be_settled(self, project):
        run = split_run(project, names=["Alder", "Oak", "Pine"])
        with pytest.raises(InputError, match="write city:Alder for the area"):
            run.burned(regions="Alder")
        with pytest.raises(InputError, match="both an area and Alder"):
            run.with_measures(CITY_BANS)
        assert run.burned(regions="city:Alder")["burned"].item() == pytest.approx(200)

    def test_runs_with_other_shares_are_not_compared_in_silence(self, project):
        base, other = (
            split_run(project, name="base"),
            split_run(project, [*PIECES, ("01003", "5%", "Metro", "")]),
        )
        with collect_notices() as notices:
            other.compare(base, regions="Alder")
            assert not notices
            other.compare(base, "plan")
        assert [notice.code for notice in notices] == ["areas-differ"]

    def test_partial_bans_point_to_areas(self, project):
        bans = [{"kind": "ban", "coverage": share} for share in ("20 %", "15 %")]
        assert "`areas`" in " ".join(small_run(project, measures=bans).warnings())


piece = st.tuples(
    st.sampled_from(list(PEOPLE)),
    st.integers(1, 16),
    st.sampled_from(["A", "B", ""]),
    st.sampled_from(["X", "Y", ""]),
)


@settings(
    max_examples=20, phases=[Phase.generate], suppress_health_check=[HealthCheck.function_scoped_fixture]
)
@given(pieces=st.lists(piece, max_size=5))
def test_areas_change_no_county_and_sum_to_the_whole(project, pieces):
    rows = [
        PIECES[0],
        ("01001", "10%", "A", "X"),
        *((code, f"{share}%", *areas) for code, share, *areas in pieces),
    ]
    measures = [
        {"kind": "ban", "regions": ["01001"], "months": "5-9", "shifted": "30 %"},
        {"kind": "collection", "regions": ["01001", "13001"], "mass": "200 short_ton"},
    ]
    plain, split = (
        small_run(project, people=PEOPLE, measures=measures),
        split_run(project, rows, measures=measures),
    )
    pd.testing.assert_frame_equal(
        split.emissions("region,month"), plain.emissions("region,month"), rtol=1e-12
    )
    rule = split.with_measures([{"kind": "ban", "regions": ["A", "X"], "months": "3-6"}])
    for level in LEVELS:
        summed = rule.emissions([level, "region"], pollutants="CO").groupby("region")["emissions"].sum()
        assert summed.tolist() == pytest.approx(co(rule.emissions("region")))


def test_a_part_of_a_county_is_not_held_against_a_published_whole(project, tmp_path):
    run = split_run(project)
    run.export(tmp_path / "whole.ff10")
    with pytest.raises(InputError, match="whole regions"):
        run.compare(tmp_path / "whole.ff10", regions="Metro")


@pytest.mark.parametrize(("regions", "tons"), [(None, 2640), ("Metro", 1580), ("Alder", 40)])
def test_a_calculating_workbook_follows_the_pieces(project, tmp_path, regions, tons):
    run = split_run(project, measures=[CITY_BANS[0] | {"regions": ["Alder", "Birch", "Cedar"]}])
    run.export(tmp_path / "a.xlsx", formulas=True, regions=regions, pollutants="CO")
    summary = openpyxl.load_workbook(tmp_path / "a.xlsx", data_only=True)["Summary"]
    assert next(row for row in summary.values if row[0] == "CO")[2] == pytest.approx(0.04 * tons)
