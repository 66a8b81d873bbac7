"""The expected rows are worked by hand from the table in `examples.run`."""

import pytest

from tests.store import examples

SCC = "2610030000"


def test_emissions_are_masses_times_factors(store, sql):
    store.save_run(*examples.run())
    rows = sql("SELECT region, scc, pollutant, emissions FROM emissions")
    expected = {
        ("001", SCC, "CO"): (1000 * (0.01 + 0.03) + 500 * 0.1 + 4000 * 0.05) / 1000,
        ("001", SCC, "NOX"): 1000 * 0.002 / 1000,
        ("002", SCC, "CO"): 500 * 0.1 / 1000,
        ("002", SCC, "NOX"): None,  # only wood is burned, and it has no factor
        ("001", None, "SO2"): 0,
        ("002", None, "SO2"): 500 * 0.02 / 1000,
        ("003", None, "SO2"): 0,
    }
    assert len(rows) == len(expected)
    assert {row[:3]: row[3] for row in rows} == pytest.approx(expected)


def test_emissions_are_unknown_where_only_a_source_without_the_factor_burns(store, sql):
    result, datasets = examples.run()
    result.burning[0].mass_kg[:] = 0  # the yard, which has the SCC's only NOX factor
    store.save_run(result, datasets)
    rows = sql("SELECT region, emissions FROM emissions WHERE pollutant = 'NOX' ORDER BY region")
    assert rows == [("001", None), ("002", 0), ("003", 0)]


def test_burned_is_the_mass_after_measures(store, sql):
    store.save_run(*examples.run())
    assert sql("SELECT * FROM burned WHERE source = 'yard' ORDER BY region") == [
        ("base", "001", "North", SCC, "yard", 2017, 2.0, 1.0 + 0.5 * 0.5, "t"),
        ("base", "002", examples.AWKWARD, SCC, "yard", 2017, 0.5, 0.5 * 0.5, "t"),
    ]


def test_the_plain_views_show_the_latest_version_of_each_run(store, sql):
    for name, scale in (("base", 1), ("other", 3), ("base", 2)):
        store.save_run(*examples.run(name, scale))
    where = "WHERE region = '001' AND pollutant = 'NOX' ORDER BY 1, 2"
    assert sql(
        f"SELECT run, region, region_name, scc, pollutant, year, emissions, unit FROM emissions {where}"
    ) == [
        ("base", "001", "North", SCC, "NOX", 2017, pytest.approx(0.004), "t"),
        ("other", "001", "North", SCC, "NOX", 2017, pytest.approx(0.006), "t"),
    ]
    assert sql(f"SELECT run, version, emissions FROM emissions_all_versions {where}") == [
        ("base", 1, pytest.approx(0.002)),
        ("base", 2, pytest.approx(0.004)),
        ("other", 1, pytest.approx(0.006)),
    ]
    where = "WHERE run = 'base' AND source = 'barrel' AND region = '001' ORDER BY 1"
    assert sql(f"SELECT burned FROM burned {where}") == [(8,)]
    assert sql(f"SELECT burned FROM burned_all_versions {where}") == [(4,), (8,)]


def test_burn_bans_give_the_compliance_of_each_region(store, sql):
    store.save_run(*examples.run())
    assert sql("SELECT * FROM burn_bans ORDER BY region") == [
        ("base", 1, 0, "001", 0.6, 1.0, 0.0),
        ("base", 1, 0, "002", 0.6, 1.0, 0.0),
    ]
