import pytest

from inventory.notices import collect_notices
from inventory.readers.catalogue import entry_notices, pollutant_catalogue, references, scc_names
from inventory.readers.library import bundled_dataset, bundled_listing, bundled_names, pm_from_co


@pytest.mark.parametrize(("kind", "name"), [entry[:2] for entry in bundled_listing()])
def test_every_listed_dataset_loads_quietly_with_a_citation(shared, kind, name):
    with collect_notices() as notices:
        dataset = bundled_dataset(kind, name, 2017)
    assert (dataset.kind, dataset.name, notices) == (kind, name, [])
    assert dataset.citation


def test_other_names_are_not_bundled():
    assert "carbon" not in bundled_names("factors")
    assert bundled_dataset("factors", "carbon", 2017) is None
    assert bundled_dataset("factors", "zamdela", 2017) is None


def test_a_set_describes_its_fuels():
    wang = {fuel.material: fuel for fuel in bundled_dataset("factors", "wang-2023", 2017).content.fuels}
    assert [name for name, fuel in wang.items() if fuel.is_measured_mix] == ["combined"]
    assert wang["paper"].carbon == 0.441
    christian = {
        fuel.material: fuel for fuel in bundled_dataset("factors", "christian-2010", 2017).content.fuels
    }
    assert "above the fire box" in christian["patsari-kitchen"].notice


def test_a_census_table_is_an_activity_table(shared):
    table = bundled_dataset("activity", "us-census-2010", 2017).content
    assert [column.unit for column in table.columns] == ["person", "person", "1"]
    assert table.column("rural_population").numbers.sum() == 59_492_267 + 232_533


def test_the_estimates_carry_their_notices_on_every_reading(shared):
    for _ in range(2):
        assert any(
            "redefined rural" in notice
            for notice in bundled_dataset("activity", "us-population", 2023).notices
        )


def test_only_the_estimates_have_a_year(shared):
    assert set(bundled_dataset("activity", "us-population", 2015).content.years) == {2015}
    assert bundled_dataset("activity", "us-census-2010", 2015).content.years is None


def test_a_later_year_gets_the_last_years_rows_marked_as_such(shared):
    table = bundled_dataset("activity", "us-population", 2030).content
    assert set(table.years) == {2025}
    assert table.column("population").numbers[0] == 61_920  # Autauga


def test_an_index_entrys_notices_may_say_what_they_concern():
    notices = [{"code": "one", "text": "a"}, {"code": "two", "text": "b", "caveat": True, "regions": ["09"]}]
    plain, table = entry_notices({"notices": notices})
    assert (plain, plain.is_caveat, plain.regions) == ("a", False, ())
    assert (table, table.is_caveat, table.regions) == ("b", True, ("09",))


def test_georgia_has_units():
    table = bundled_dataset("activity", "georgia-1990", 1990).content
    assert (table.column("population").numbers.sum(), table.column("percent_rural").unit) == (6_478_216, "%")


def test_pm_from_co_is_marked_as_inferred():
    [estimate] = pm_from_co()
    assert (estimate.value, estimate.sd, estimate.relative_to, estimate.inferred) == (10.2, 2.3, "CO", True)


@pytest.mark.parametrize(
    ("spelling", "code"),
    [
        ("pm2,5", "PM25-PRI"),
        ("Benzene", "71432"),
        ("71-43-2", "71432"),
        ("CH₃OH", "67561"),
        ("Co", "7440484"),
    ],
)
def test_pollutant_spellings(spelling, code):
    assert pollutant_catalogue().find(spelling).code == code


def test_code_tables():
    assert scc_names()["2610030000"] == "Household waste burning"
    assert references()["christian-2010"].startswith("Christian, T. J.")
