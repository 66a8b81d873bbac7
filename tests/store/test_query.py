"""`query` on both databases. In a small run 500 and 1,500 short tons burn, at 80 lb of CO a ton."""

import json

import pandas as pd
import pytest

import inventory
from inventory.store import Store
from tests.small_runs import HOUSEHOLD, ban, half_covered_run, small_run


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


OVERWRITE = "WITH c AS (COPY (SELECT 1 AS n) TO 'inventory.db' (FORMAT csv))"


@pytest.mark.parametrize(
    "sql",
    [
        f"{OVERWRITE} SELECT 1",
        f"SELECT ({OVERWRITE} SELECT 1)",
        f"SELECT 1 UNION ALL ({OVERWRITE} SELECT 1)",
        f"SUMMARIZE {OVERWRITE} SELECT 1",
        f"EXPLAIN ANALYZE {OVERWRITE} SELECT 1",
        f"{OVERWRITE} PIVOT emissions ON run",
        f"PIVOT ({OVERWRITE} FROM emissions) ON run",
        f"PIVOT emissions ON run IN ({OVERWRITE} SELECT 'small') USING sum(emissions)",
        f"FROM query($${OVERWRITE} SELECT 1$$)",
        f'FROM system.main."QUERY"($${OVERWRITE} SELECT 1$$)',
        f"FROM query_table($$({OVERWRITE} SELECT 1)$$)",
        f"FROM json_execute_serialized_sql(json_serialize_sql($${OVERWRITE} SELECT 1$$))",
        "WITH c AS (COPY (FROM 'own.csv') TO 'own.csv' (HEADER false)) SELECT 1",
        "FROM enable_logging(storage = 'file', storage_path = 'log.csv')",
        "FROM enable_profiling(format = 'json', save_location = 'own.csv')",
        "SELECT json_serialize_plan($$EXPORT DATABASE 'folder'$$)",
        "PIVOT emissions ON run; COPY (SELECT 1) TO 'own.csv'",
        "CREATE TYPE t AS ENUM ('a'); SELECT 1",
        "EXPORT DATABASE 'folder'",
        "ATTACH 'new.duckdb'",
    ],
)
def test_no_statement_writes_a_file(cli, project, write, tmp_path, sql):
    small_run(project)
    write("own.csv", "basin\nWest\n")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    outcome = cli("query", "--", sql)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    assert (outcome.code, outcome.err[:6]) == (2, "error:")


@pytest.mark.parametrize(
    "sql",
    [
        "-- Türkiye's CO\nPIVOT emissions ON pollutant USING sum(emissions) GROUP BY run",
        "/* on */ PIVOT_WIDER emissions ON/**/pollutant USING sum(emissions) GROUP BY run;",
        "PIVOT emissions JOIN regions USING (run, region) ON pollutant USING sum(emissions) GROUP BY run",
        "PIVOT emissions JOIN 'own.csv' ON county = region ON pollutant USING sum(emissions) GROUP BY run",
        "FROM (PIVOT emissions ON pollutant USING sum(emissions) GROUP BY run) JOIN (SELECT 1) ON true",
        "PIVOT emissions ON pollutant IN (SELECT 'CO') USING sum(emissions) GROUP BY run",
        "SELECT sum(emissions) AS CO FROM emissions JOIN read_csv('o*.csv', all_varchar = true) "
        "ON county = region WHERE pollutant = 'CO' AND 'copy' <> 'query('",
        "SELECT sum(emissions) AS CO FROM emissions WHERE pollutant = 'CO' "
        "AND region IN (SELECT region FROM emissions)",
    ],
)
def test_queries_that_only_read_are_answered(cli, project, write, sql):
    small_run(project)
    write("own.csv", "county\n01001\n13001\n")
    assert float(cli("query", "--format", "csv", "--", sql).rows[0]["CO"]) == pytest.approx(80)


@pytest.mark.parametrize(
    ("value", "in_json", "in_csv"),
    [
        ("DATE '2024-02-29'", "2024-02-29", "2024-02-29"),
        ("TIMESTAMP '2024-02-29 06:30'", "2024-02-29 06:30:00", "2024-02-29 06:30:00"),
        ("TIME '06:30'", "06:30:00", "06:30:00"),
        ("INTERVAL 36 HOURS", "1 days 12:00:00", "1 days 12:00:00"),
        ("[1, NULL, 3]", [1, None, 3], "[1, null, 3]"),
        ("[['é'], []]", [["é"], []], '[["é"], []]'),
        ("[DATE '2024-02-29', NULL]", ["2024-02-29", None], '["2024-02-29", null]'),
        ("{a: 1.5, b: [-1e999]}", {"a": 1.5, "b": ["-Infinity"]}, '{"a": 1.5, "b": ["-Infinity"]}'),
        ("MAP {1: 'x'}", {"1": "x"}, '{"1": "x"}'),
        ("'AB'::BLOB", "4142", "4142"),
        ("repeat('0', 32)::UUID", *["00000000-0000-0000-0000-000000000000"] * 2),
        ("1e999", "Infinity", "inf"),
        ("'nan'::DOUBLE", None, ""),
        ("true", True, "True"),
    ],
)
def test_every_type_of_value_prints(cli, project, value, in_json, in_csv):
    # A column named `pollutant` is looked up in the catalogue, whatever it holds.
    sql = f"SELECT 1 AS n, {value} AS pollutant UNION ALL SELECT 2, NULL ORDER BY n"
    printed = json.loads(cli("query", sql, "--format", "json").out, parse_constant=pytest.fail)
    assert printed == [{"n": 1, "pollutant": in_json}, {"n": 2, "pollutant": None}]
    assert [row["pollutant"] for row in cli("query", sql, "--format", "csv").rows] == [in_csv, ""]
    assert in_csv in cli("query", sql).out


def test_a_run_that_is_deleted_during_a_query_is_named(study, target, monkeypatch):
    listed = Store.runs

    def delete_after_listing(store):
        records = listed(store)
        with inventory.open(target) as other:
            other.delete("base")
        return records

    monkeypatch.setattr(Store, "runs", delete_after_listing)
    with pytest.raises(
        inventory.InputError, match=r"^the run base@2 was deleted or renamed during the query"
    ):
        study.query("SELECT sum(emissions) FROM emissions")


def test_emission_gaps_has_what_burns_without_a_factor(project):
    # Each source burns 500 and 1,500 short tons. Half of the household's is rubber, which has no benzene
    # factor, and the brush has none for benzene at all. 01001 burns no brush.
    brush = {"scc": "2610000400", "factors": "brush.csv", "material": "brush"}
    small_run(
        project,
        factors={"paper": {"CO": 80, "71432": 2}, "rubber": {"CO": 40}},
        composition=[("material", "fraction"), ("paper", 0.5), ("rubber", 0.5)],
        files={"brush": [("material", "pollutant", "value", "unit"), ("brush", "CO", 140, "lb/ton")]},
        sources={"home": {}, "brush": brush | {"composition": None}},
        measures=[ban("01001", compliance="100 %", sources=["brush"])],
    )
    assert rows(project, "FROM emission_gaps ORDER BY region, scc") == [
        ("small", region, f"Place {region}", scc, "71432", 2017, pytest.approx(tons), "short_ton", coverage)
        for region, scc, tons, coverage in [
            ("01001", HOUSEHOLD, 250, 0.5),
            ("13001", "2610000400", 1500, 0),
            ("13001", HOUSEHOLD, 750, 0.5),
        ]
    ]
    assert rows(project, "FROM emissions WHERE scc = '2610000400' AND pollutant = '71432'") == []
    small_run(project)
    assert rows(project, "FROM emission_gaps") == []
    assert rows(project, "SELECT version, count(*) FROM emission_gaps_all_versions GROUP BY ALL") == [(1, 3)]
