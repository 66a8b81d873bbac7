import re
from contextlib import closing
from pathlib import Path

import pytest
import sqlalchemy
from alembic.script import ScriptDirectory

from inventory import bundled
from inventory.store import Store, migration, schema
from inventory.store.database import Database
from inventory.store.location import locate
from tests.store import examples


def describe(connection):
    """All that the database says about its tables. Alembic's own comparison leaves out checks and keys."""
    inspector = sqlalchemy.inspect(connection)
    return {
        (table, aspect): re.sub(r" at 0x\w+", "", str(found))
        for table in set(inspector.get_table_names()) - {"alembic_version"}
        for aspect, found in {
            "columns": inspector.get_columns(table),
            "key": inspector.get_pk_constraint(table),
            "options": inspector.get_table_options(table) if connection.dialect.name == "sqlite" else {},
            "foreign keys": sorted(map(str, inspector.get_foreign_keys(table))),
            "unique": sorted(map(str, inspector.get_unique_constraints(table))),
            "checks": sorted(map(str, inspector.get_check_constraints(table))),
            "indexes": sorted(map(str, inspector.get_indexes(table))),
        }.items()
    }


def test_the_migrations_build_the_declared_tables(target):
    with closing(Database(locate(target))) as database:
        with database.writing() as connection:
            schema.metadata.create_all(connection)
            declared = describe(connection)
            schema.metadata.drop_all(connection)
        Store(target).close()
        with database.reading() as connection:
            assert describe(connection) == declared
    assert "fraction" in declared["material_fractions", "checks"]


def test_the_file_names_of_the_migrations_give_their_order():
    scripts = ScriptDirectory(str(bundled.MIGRATIONS)).walk_revisions()
    assert migration.known_revisions() == [script.revision for script in scripts][::-1]


def test_the_database_refuses_impossible_rows(store, sql):
    store.save_run(*examples.run())
    for statement, constraint in {
        "UPDATE measure_amounts SET value = 75 WHERE name = 'coverage'": "ck_measure_amounts_share",
        "UPDATE measure_amounts SET value = 0.1 WHERE name = 'compliance'": "ck_measure_amounts_range",
        "UPDATE measure_months SET month = 13": "ck_measure_months_month",
        "UPDATE material_fractions SET fraction = 1.5": "ck_material_fractions_fraction",
        "UPDATE factors SET basis = 'wet'": "ck_factors_basis",
        "UPDATE burned_masses SET before_measures_kg = -1": "ck_burned_masses_before_measures_kg",
        "UPDATE applied_factors SET pollutant = 'XX'": "foreign key",
        "UPDATE applied_factors SET material = 'rubber'": "foreign key",
        "UPDATE run_regions SET region_id = 99": "foreign key",
        "DELETE FROM datasets WHERE kind = 'factors'": "foreign key",
    }.items():
        with pytest.raises(Exception, match=f"(?i){constraint}"):
            sql(statement)


def test_the_store_itself_enforces_foreign_keys_after_a_migration(store):
    result, datasets = examples.run()
    result.calculation.regions[0] = 99
    with pytest.raises(ValueError, match=r"(?i)foreign key"):
        store.save_run(result, datasets)


def test_the_manual_names_every_table_and_view():
    manual = (Path(__file__).parents[2] / "docs" / "database.md").read_text(encoding="utf-8")
    with closing(Database(locate(":memory:"))) as database:
        migration.prepare(database)
        with database.reading() as connection:
            names = [*schema.metadata.tables, *sqlalchemy.inspect(connection).get_view_names()]
    assert [name for name in names if f"`{name}`" not in manual] == []
