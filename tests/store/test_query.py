"""`query` on both databases. In a small run 500 and 1,500 short tons burn, at 80 lb of CO a ton."""

import pandas as pd
import pytest

import inventory
from inventory.store import Store
from tests.small_runs import ban, half_covered_run, small_run


@pytest.fixture
def study(target):
    with inventory.open(target) as project:
        small_run(project, name="base", people={"01001": 1, "13001": 1})
        base = small_run(project, name="base")
        project.save(base.with_measures([ban("13001")]), "it's banned")
        yield project


def rows(project, sql):
    return list(project.query(sql).itertuples(index=False, name=None))


def test_the_views_equal_those_of_the_database(study, sql):
    half_covered_run(study)
    for view in (
        "emissions",
        "emissions_all_versions",
        "burned",
        "burned_all_versions",
        "burn_bans",
        "burn_shares",
    ):
        ours = study.query(f"SELECT * FROM {view}")
        theirs = pd.DataFrame(sql(f"SELECT {', '.join(ours)} FROM {view}"), columns=ours.columns)
        ours, theirs = (table.sort_values(list(ours), ignore_index=True) for table in (ours, theirs))
        assert len(ours)
        pd.testing.assert_frame_equal(ours, theirs, check_dtype=False)


def test_a_view_joins_itself_and_a_users_files(study, write, tmp_path):
    basins = write("basins.csv", "fips,basin\n01001,West\n13001,East\n")
    pd.DataFrame({"basin": ["West", "East"], "weight": [1, 2]}).to_parquet(tmp_path / "weights.parquet")
    found = rows(
        study,
        f"""SELECT basin, weight * a.emissions, b.emissions
            FROM emissions a JOIN emissions b USING (region, pollutant)
            JOIN '{basins}' f ON f.fips = a.region JOIN '{tmp_path / "weights.parquet"}' USING (basin)
            WHERE pollutant = 'CO' AND a.run = 'base' AND b.run = 'it''s banned' ORDER BY basin""",
    )
    assert found == [
        ("East", pytest.approx(120), pytest.approx(15)),
        ("West", pytest.approx(20), pytest.approx(20)),
    ]


def test_only_the_runs_that_are_asked_for_are_loaded(study, monkeypatch):
    loaded, load = [], Store.load_run
    monkeypatch.setattr(Store, "load_run", lambda store, label: loaded.append(label) or load(store, label))
    assert rows(study, "SELECT sum(burned) FROM burned WHERE run LIKE 'ba%'") == [(pytest.approx(2000),)]
    assert rows(study, "SELECT count(*) FROM emissions WHERE year = 1900") == [(0,)]
    assert loaded == ["base@2"]


@pytest.mark.parametrize(
    "sql",
    [
        "COPY (SELECT 1) TO 'x.csv'",
        "SELECT 1; DROP VIEW emissions",
        "INSTALL spatial",
        "",
        "-- nothing",
        "COPY (PIVOT emissions ON run) TO 'x.csv'",
    ],
)
def test_nothing_but_one_select_is_run(cli, sql, tmp_path):
    outcome = cli("query", "--", sql)
    assert (outcome.code, "one SELECT" in outcome.err) == (2, True)
    assert not (tmp_path / "x.csv").exists()


def test_a_pivot_a_mistake_and_mixed_units(cli, project):
    assert cli("query", "SELECT count(*) AS n FROM emissions", "--format", "csv").rows == [{"n": "0"}]
    small_run(project, name="a", unit="short_ton")
    small_run(project, name="b", unit="lb")
    outcome = cli(
        "query",
        "PIVOT (FROM emissions WHERE pollutant = 'CO') ON run USING sum(emissions) GROUP BY year",
        "--format",
        "csv",
    )
    assert [float(outcome.rows[0][run]) for run in "ab"] == pytest.approx([80, 160_000])
    assert "different units (lb, short_ton)" in outcome.err
    assert "emisions" in cli("query", "SELECT * FROM emisions").err
