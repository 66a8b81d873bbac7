"""The first schema: datasets, runs, and the views over them."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
MONTH_SHARES = [f"{month}_share" for month in MONTHS]

# The share of a region's mass before measures that is burned as each material, over the year.
BURN_SHARES = f"""
SELECT p.source_id, p.pattern, p.material,
       (SELECT m.combustible FROM source_materials m
        WHERE m.source_id = p.source_id AND m.material = p.material) AS combustible,
       {" + ".join(MONTH_SHARES)} AS share
FROM burn_patterns p"""

# For one region (b) and one pollutant (e): each material burned (p) with each of its factors (f).
# In SQLite, CROSS JOIN fixes the order of the loops.
FACTORS_AT_WORK = """applied_factors f CROSS JOIN burn_shares p
               WHERE f.source_id = s.id AND f.pollutant = e.pollutant
                 AND p.source_id = s.id AND p.pattern = b.pattern AND p.material = f.material"""

# For the same region: each material burned (p) by any source (t) with this SCC.
BURNED_UNDER_SCC = """sources t CROSS JOIN burned_masses c CROSS JOIN burn_shares p
               WHERE t.run_id = r.id AND coalesce(t.scc, '') = coalesce(s.scc, '')
                 AND c.source_id = t.id AND c.region_id = b.region_id AND c.before_measures_kg > 0
                 AND p.source_id = t.id AND p.pattern = c.pattern"""

# A pollutant that a source never emits has no row. One is unknown, and so NULL, where something
# burnable is burned under its SCC (1) and none of that has a factor (2). The sums are correlated
# subqueries, not joins, so that a query for one run or region does no work for the others.
EMISSIONS = f"""
SELECT r.name AS run, {{version}}g.code AS region, g.name AS region_name, s.scc, e.pollutant, r.year,
       CASE WHEN max(CASE
           WHEN b.before_measures_kg > 0 AND EXISTS (
               SELECT 1 FROM {FACTORS_AT_WORK} AND p.share * p.combustible > 0
           ) THEN 2
           WHEN EXISTS (SELECT 1 FROM {BURNED_UNDER_SCC} AND p.share * p.combustible > 0) THEN 1
           ELSE 0
       END) <> 1 THEN sum(b.before_measures_kg / r.kg_per_unit * (
           SELECT sum(p.share * f.kg_per_kg) FROM {FACTORS_AT_WORK}
       )) END AS emissions,
       r.unit,
       CAST(round(CAST(coalesce(sum(b.before_measures_kg * (
           SELECT sum(p.share * p.combustible) FROM burn_shares p
           WHERE p.source_id = s.id AND p.pattern = b.pattern AND p.material IN (
               SELECT material FROM applied_factors f WHERE f.source_id = s.id AND f.pollutant = e.pollutant
           )
       )) / nullif(max((
           SELECT sum(c.before_measures_kg * p.share * p.combustible) FROM {BURNED_UNDER_SCC}
       )), 0), 1) AS NUMERIC), 9) AS DOUBLE PRECISION) AS coverage
FROM runs r
CROSS JOIN sources s
CROSS JOIN (SELECT DISTINCT source_id, pollutant FROM applied_factors WHERE printed_value IS NOT NULL) e
CROSS JOIN burned_masses b
CROSS JOIN regions g
WHERE s.run_id = r.id AND e.source_id = s.id AND b.source_id = s.id AND g.id = b.region_id
  AND b.before_measures_kg IS NOT NULL{{which}}
GROUP BY r.name, r.version, g.code, g.name, s.scc, e.pollutant, r.year, r.unit"""

BURNED = """
SELECT r.name AS run, {version}g.code AS region, g.name AS region_name, s.scc, s.name AS source, r.year,
       b.before_measures_kg / r.kg_per_unit * (
           SELECT sum(p.share) FROM burn_shares p WHERE p.source_id = s.id AND p.pattern = b.pattern
       ) AS burned,
       b.before_measures_kg / r.kg_per_unit * (
           SELECT sum(p.share * p.combustible) FROM burn_shares p
           WHERE p.source_id = s.id AND p.pattern = b.pattern
       ) AS combustible,
       r.unit
FROM runs r
JOIN sources s ON s.run_id = r.id
JOIN burned_masses b ON b.source_id = s.id
JOIN regions g ON g.id = b.region_id
WHERE b.before_measures_kg IS NOT NULL{which}"""

ONLY_LATEST = " AND r.version = (SELECT max(version) FROM runs WHERE name = r.name)"

BURN_BANS = """
SELECT r.name AS run, r.version, m.position AS measure_position, place.region,
       max(CASE WHEN a.name = 'compliance' THEN a.value END) AS compliance,
       max(CASE WHEN a.name = 'coverage' THEN a.value END) AS coverage,
       max(CASE WHEN a.name = 'shifted' THEN a.value END) AS shifted
FROM runs r
JOIN measures m ON m.run_id = r.id AND m.kind = 'ban'
JOIN measure_amounts a ON a.run_id = r.id AND a.measure_position = m.position
LEFT JOIN measure_regions place ON place.run_id = r.id AND place.measure_position = m.position
GROUP BY r.name, r.version, m.position, place.region"""


def upgrade() -> None:
    _create_lookups()
    _create_datasets()
    _create_runs()
    _create_measures()
    _create_views()


def _create_views() -> None:
    op.execute(f"CREATE VIEW burn_shares AS {BURN_SHARES}")
    op.execute(f"CREATE VIEW burn_bans AS {BURN_BANS}")
    for name, query in (("emissions", EMISSIONS), ("burned", BURNED)):
        op.execute(f"CREATE VIEW {name} AS {query.format(version='', which=ONLY_LATEST)}")
        op.execute(f"CREATE VIEW {name}_all_versions AS {query.format(version='version, ', which='')}")


def _create_lookups() -> None:
    op.create_table(
        "sccs",
        sa.Column("code", sa.Text(), nullable=False),
        sa.CheckConstraint("code <> ''", name="ck_sccs_code"),
        sa.PrimaryKeyConstraint("code", name="pk_sccs"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "pollutants",
        sa.Column("code", sa.Text(), nullable=False),
        sa.CheckConstraint("code <> ''", name="ck_pollutants_code"),
        sa.PrimaryKeyConstraint("code", name="pk_pollutants"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "materials",
        sa.Column("name", sa.Text(), nullable=False),
        sa.CheckConstraint("name <> ''", name="ck_materials_name"),
        sa.PrimaryKeyConstraint("name", name="pk_materials"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "citations",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("citation", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_citations"),
    )


def _create_datasets() -> None:
    op.create_table(
        "datasets",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("is_current", sa.Boolean(), nullable=False),
        sa.Column("citation_id", sa.Integer(), nullable=True),
        sa.CheckConstraint(
            "kind IN ('geography', 'activity', 'factors', 'composition', 'boundaries')",
            name="ck_datasets_kind",
        ),
        sa.CheckConstraint("length(digest) = 64", name="ck_datasets_digest"),
        sa.CheckConstraint("version >= 1", name="ck_datasets_version"),
        sa.ForeignKeyConstraint(["citation_id"], ["citations.id"], name="fk_datasets_citation_id"),
        sa.PrimaryKeyConstraint("id", name="pk_datasets"),
        sa.UniqueConstraint("digest", name="uq_datasets_digest"),
        sa.UniqueConstraint("kind", "name", "version", name="uq_datasets_kind_name_version"),
    )
    op.create_index(
        "ix_datasets_current",
        "datasets",
        ["kind", "name"],
        unique=True,
        sqlite_where=sa.text("is_current"),
        postgresql_where=sa.text("is_current"),
    )
    op.create_table(
        "dataset_notices",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("notice", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["dataset_id"], ["datasets.id"], name="fk_dataset_notices_dataset_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("dataset_id", "position", name="pk_dataset_notices"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "regions",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("parent_id", sa.Integer(), nullable=True),
        sa.Column("level", sa.Text(), nullable=False),
        sa.Column("alias", sa.Text(), nullable=False),
        sa.Column("is_optional", sa.Boolean(), nullable=False),
        sa.CheckConstraint("parent_id <> id", name="ck_regions_parent"),
        sa.ForeignKeyConstraint(
            ["dataset_id"], ["datasets.id"], name="fk_regions_dataset_id", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["parent_id"], ["regions.id"], name="fk_regions_parent_id"),
        sa.PrimaryKeyConstraint("id", name="pk_regions"),
        sa.UniqueConstraint("dataset_id", "code", name="uq_regions_dataset_id_code"),
    )
    op.create_table(
        "region_successions",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("retired_code", sa.Text(), nullable=False),
        sa.Column("successor_code", sa.Text(), nullable=False),
        sa.Column("share", sa.Double(), nullable=False),
        sa.Column("is_merged", sa.Boolean(), nullable=False),
        sa.CheckConstraint("share BETWEEN 0 AND 1.000001", name="ck_region_successions_share"),
        sa.ForeignKeyConstraint(
            ["dataset_id", "successor_code"],
            ["regions.dataset_id", "regions.code"],
            name="fk_region_successions_dataset_id_successor_code",
        ),
        sa.ForeignKeyConstraint(
            ["dataset_id"], ["datasets.id"], name="fk_region_successions_dataset_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("dataset_id", "position", name="pk_region_successions"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "boundaries",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("region", sa.Text(), nullable=False),
        sa.Column("wkb", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["dataset_id"], ["datasets.id"], name="fk_boundaries_dataset_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_boundaries"),
        sa.UniqueConstraint("dataset_id", "region", name="uq_boundaries_dataset_id_region"),
    )
    op.create_table(
        "activity_tables",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("has_years", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["dataset_id"], ["datasets.id"], name="fk_activity_tables_dataset_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("dataset_id", name="pk_activity_tables"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "activity_rows",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("file_row", sa.Integer(), nullable=False),
        sa.Column("region", sa.Text(), nullable=False),
        sa.Column("year", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["activity_tables.dataset_id"],
            name="fk_activity_rows_dataset_id",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("dataset_id", "position", name="pk_activity_rows"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "activity_columns",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("unit", sa.Text(), nullable=False),
        sa.Column("has_numbers", sa.Boolean(), nullable=False),
        sa.Column("has_texts", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["activity_tables.dataset_id"],
            name="fk_activity_columns_dataset_id",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("dataset_id", "position", name="pk_activity_columns"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "activity_values",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("column_position", sa.Integer(), nullable=False),
        sa.Column("row_position", sa.Integer(), nullable=False),
        sa.Column("value", sa.Double(), nullable=True),
        sa.Column("is_percent", sa.Boolean(), nullable=False),
        sa.Column("cell_text", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(
            ["dataset_id", "column_position"],
            ["activity_columns.dataset_id", "activity_columns.position"],
            name="fk_activity_values_dataset_id_column_position",
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["dataset_id", "row_position"],
            ["activity_rows.dataset_id", "activity_rows.position"],
            name="fk_activity_values_dataset_id_row_position",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("dataset_id", "column_position", "row_position", name="pk_activity_values"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "material_fractions",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("material", sa.Text(), nullable=False),
        sa.Column("fraction", sa.Double(), nullable=False),
        sa.Column("combustible", sa.Double(), nullable=True),
        sa.Column("moisture", sa.Double(), nullable=True),
        sa.Column("carbon", sa.Double(), nullable=True),
        sa.Column("is_inferred", sa.Boolean(), nullable=False),
        sa.Column("citation_id", sa.Integer(), nullable=True),
        sa.Column("note", sa.Text(), nullable=False),
        sa.CheckConstraint("carbon BETWEEN 0 AND 1.000001", name="ck_material_fractions_carbon"),
        sa.CheckConstraint("combustible BETWEEN 0 AND 1.000001", name="ck_material_fractions_combustible"),
        sa.CheckConstraint("fraction BETWEEN 0 AND 1.000001", name="ck_material_fractions_fraction"),
        sa.CheckConstraint("moisture >= 0", name="ck_material_fractions_moisture"),
        sa.ForeignKeyConstraint(["citation_id"], ["citations.id"], name="fk_material_fractions_citation_id"),
        sa.ForeignKeyConstraint(
            ["dataset_id"], ["datasets.id"], name="fk_material_fractions_dataset_id", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["material"], ["materials.name"], name="fk_material_fractions_material"),
        sa.PrimaryKeyConstraint("dataset_id", "position", name="pk_material_fractions"),
        sa.UniqueConstraint("dataset_id", "material", name="uq_material_fractions_dataset_id_material"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "factors",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("material", sa.Text(), nullable=False),
        sa.Column("pollutant", sa.Text(), nullable=False),
        sa.Column("value", sa.Double(), nullable=True),
        sa.Column("unit", sa.Text(), nullable=False),
        sa.Column("sd", sa.Double(), nullable=True),
        sa.Column("basis", sa.Text(), nullable=False),
        sa.Column("phase", sa.Text(), nullable=False),
        sa.Column("rating", sa.Text(), nullable=False),
        sa.Column("expressed_as", sa.Text(), nullable=False),
        sa.Column("printed_name", sa.Text(), nullable=False),
        sa.Column("original", sa.Text(), nullable=False),
        sa.Column("is_inferred", sa.Boolean(), nullable=False),
        sa.Column("citation_id", sa.Integer(), nullable=True),
        sa.Column("note", sa.Text(), nullable=False),
        sa.CheckConstraint("basis IN ('total', 'combustible', 'dry')", name="ck_factors_basis"),
        sa.CheckConstraint("phase IN ('whole', 'flaming', 'smouldering')", name="ck_factors_phase"),
        sa.CheckConstraint("sd >= 0", name="ck_factors_sd"),
        sa.CheckConstraint("value >= 0", name="ck_factors_value"),
        sa.ForeignKeyConstraint(["citation_id"], ["citations.id"], name="fk_factors_citation_id"),
        sa.ForeignKeyConstraint(
            ["dataset_id"], ["datasets.id"], name="fk_factors_dataset_id", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["material"], ["materials.name"], name="fk_factors_material"),
        sa.ForeignKeyConstraint(["pollutant"], ["pollutants.code"], name="fk_factors_pollutant"),
        sa.PrimaryKeyConstraint("dataset_id", "position", name="pk_factors"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "fuels",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("material", sa.Text(), nullable=False),
        sa.Column("carbon", sa.Double(), nullable=True),
        sa.Column("notice", sa.Text(), nullable=False),
        sa.Column("is_measured_mix", sa.Boolean(), nullable=False),
        sa.CheckConstraint("carbon BETWEEN 0 AND 1.000001", name="ck_fuels_carbon"),
        sa.ForeignKeyConstraint(
            ["dataset_id"], ["datasets.id"], name="fk_fuels_dataset_id", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["material"], ["materials.name"], name="fk_fuels_material"),
        sa.PrimaryKeyConstraint("dataset_id", "position", name="pk_fuels"),
        sqlite_with_rowid=False,
    )


def _create_runs() -> None:
    op.create_table(
        "runs",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("title", sa.Text(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("unit", sa.Text(), nullable=False),
        sa.Column("kg_per_unit", sa.Double(), nullable=False),
        sa.Column("geography_id", sa.Integer(), nullable=False),
        sa.Column("created", sa.Text(), nullable=False),
        sa.Column("recipe", sa.Text(), nullable=False),
        sa.CheckConstraint("name <> ''", name="ck_runs_name"),
        sa.CheckConstraint("kg_per_unit > 0", name="ck_runs_kg_per_unit"),
        sa.CheckConstraint("version >= 1", name="ck_runs_version"),
        sa.ForeignKeyConstraint(["geography_id"], ["datasets.id"], name="fk_runs_geography_id"),
        sa.PrimaryKeyConstraint("id", name="pk_runs"),
        sa.UniqueConstraint("name", "version", name="uq_runs_name_version"),
    )
    op.create_table(
        "run_datasets",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["dataset_id"], ["datasets.id"], name="fk_run_datasets_dataset_id"),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name="fk_run_datasets_run_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("run_id", "position", name="pk_run_datasets"),
        sa.UniqueConstraint("run_id", "dataset_id", name="uq_run_datasets_run_id_dataset_id"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "run_notices",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("notice", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name="fk_run_notices_run_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("run_id", "position", name="pk_run_notices"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "run_regions",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("region_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["region_id"], ["regions.id"], name="fk_run_regions_region_id"),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name="fk_run_regions_run_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("run_id", "position", name="pk_run_regions"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "run_pollutants",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("pollutant", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("formula", sa.Text(), nullable=False),
        sa.Column("is_eis_code", sa.Boolean(), nullable=False),
        sa.Column("is_voc_toxic", sa.Boolean(), nullable=False),
        sa.Column("part_of", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["part_of"], ["pollutants.code"], name="fk_run_pollutants_part_of"),
        sa.ForeignKeyConstraint(["pollutant"], ["pollutants.code"], name="fk_run_pollutants_pollutant"),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name="fk_run_pollutants_run_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("run_id", "position", name="pk_run_pollutants"),
        sa.UniqueConstraint("run_id", "pollutant", name="uq_run_pollutants_run_id_pollutant"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "run_pollutant_aliases",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("pollutant", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("alias", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["run_id", "pollutant"],
            ["run_pollutants.run_id", "run_pollutants.pollutant"],
            name="fk_run_pollutant_aliases_run_id_pollutant",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("run_id", "pollutant", "position", name="pk_run_pollutant_aliases"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "inputs",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("unit", sa.Text(), nullable=False),
        sa.Column("formula", sa.Text(), nullable=False),
        sa.Column("is_regional", sa.Boolean(), nullable=False),
        sa.Column("is_share", sa.Boolean(), nullable=False),
        sa.Column("allocate_by", sa.Text(), nullable=False),
        sa.Column("read_from", sa.Text(), nullable=False),
        sa.Column("is_inferred", sa.Boolean(), nullable=False),
        sa.Column("citation_id", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(["citation_id"], ["citations.id"], name="fk_inputs_citation_id"),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name="fk_inputs_run_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name="pk_inputs"),
        sa.UniqueConstraint("run_id", "name", name="uq_inputs_run_id_name"),
    )
    op.create_table(
        "input_estimates",
        sa.Column("input_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("region_id", sa.Integer(), nullable=True),
        sa.Column("value", sa.Double(), nullable=False),
        sa.Column("low", sa.Double(), nullable=True),
        sa.Column("high", sa.Double(), nullable=True),
        sa.Column("sd", sa.Double(), nullable=True),
        sa.CheckConstraint(
            "(low IS NULL) = (high IS NULL) AND low <= value AND value <= high",
            name="ck_input_estimates_range",
        ),
        sa.CheckConstraint("low >= 0", name="ck_input_estimates_low"),
        sa.CheckConstraint("sd >= 0", name="ck_input_estimates_sd"),
        sa.CheckConstraint("value >= 0", name="ck_input_estimates_value"),
        sa.ForeignKeyConstraint(
            ["input_id"], ["inputs.id"], name="fk_input_estimates_input_id", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["region_id"], ["regions.id"], name="fk_input_estimates_region_id"),
        sa.PrimaryKeyConstraint("input_id", "position", name="pk_input_estimates"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "input_values",
        sa.Column("input_id", sa.Integer(), nullable=False),
        sa.Column("region_id", sa.Integer(), nullable=False),
        sa.Column("value", sa.Double(), nullable=True),
        sa.Column("origin_region_id", sa.Integer(), nullable=True),
        sa.Column("origin_share", sa.Double(), nullable=True),
        sa.CheckConstraint("origin_share >= 0", name="ck_input_values_origin_share"),
        sa.CheckConstraint("value >= 0", name="ck_input_values_value"),
        sa.ForeignKeyConstraint(
            ["input_id"], ["inputs.id"], name="fk_input_values_input_id", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["origin_region_id"], ["regions.id"], name="fk_input_values_origin_region_id"
        ),
        sa.ForeignKeyConstraint(["region_id"], ["regions.id"], name="fk_input_values_region_id"),
        sa.PrimaryKeyConstraint("input_id", "region_id", name="pk_input_values"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "sources",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("scc", sa.Text(), nullable=True),
        sa.Column("formula", sa.Text(), nullable=False),
        sa.Column("fire_date", sa.Text(), nullable=False),
        sa.Column("factor_set", sa.Text(), nullable=False),
        sa.Column("composition", sa.Text(), nullable=False),
        sa.Column("citation_id", sa.Integer(), nullable=True),
        *(sa.Column(share, sa.Double(), nullable=False) for share in MONTH_SHARES),
        sa.CheckConstraint(
            " AND ".join(f"{share} > -1e-9" for share in MONTH_SHARES), name="ck_sources_months"
        ),
        sa.ForeignKeyConstraint(["citation_id"], ["citations.id"], name="fk_sources_citation_id"),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name="fk_sources_run_id", ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["scc"], ["sccs.code"], name="fk_sources_scc"),
        sa.PrimaryKeyConstraint("id", name="pk_sources"),
        sa.UniqueConstraint("run_id", "name", name="uq_sources_run_id_name"),
    )
    op.create_table(
        "source_materials",
        sa.Column("source_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("material", sa.Text(), nullable=False),
        sa.Column("fraction", sa.Double(), nullable=False),
        sa.Column("combustible", sa.Double(), nullable=False),
        sa.Column("dry", sa.Double(), nullable=False),
        sa.Column("carbon", sa.Double(), nullable=True),
        sa.Column("is_inferred", sa.Boolean(), nullable=False),
        sa.Column("citation_id", sa.Integer(), nullable=True),
        sa.CheckConstraint("carbon BETWEEN 0 AND 1.000001", name="ck_source_materials_carbon"),
        sa.CheckConstraint("combustible BETWEEN 0 AND 1.000001", name="ck_source_materials_combustible"),
        sa.CheckConstraint("dry BETWEEN 0 AND 1.000001", name="ck_source_materials_dry"),
        sa.CheckConstraint("fraction BETWEEN 0 AND 1.000001", name="ck_source_materials_fraction"),
        sa.ForeignKeyConstraint(["citation_id"], ["citations.id"], name="fk_source_materials_citation_id"),
        sa.ForeignKeyConstraint(["material"], ["materials.name"], name="fk_source_materials_material"),
        sa.ForeignKeyConstraint(
            ["source_id"], ["sources.id"], name="fk_source_materials_source_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("source_id", "position", name="pk_source_materials"),
        sa.UniqueConstraint("source_id", "material", name="uq_source_materials_source_id_material"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "applied_factors",
        sa.Column("source_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("material", sa.Text(), nullable=False),
        sa.Column("pollutant", sa.Text(), nullable=False),
        sa.Column("kg_per_kg", sa.Double(), nullable=False),
        sa.Column("printed_value", sa.Double(), nullable=True),
        sa.Column("printed_unit", sa.Text(), nullable=False),
        sa.Column("printed_sd", sa.Double(), nullable=True),
        sa.Column("basis", sa.Text(), nullable=False),
        sa.Column("phase", sa.Text(), nullable=False),
        sa.Column("phase_weight", sa.Double(), nullable=False),
        sa.Column("factor_material", sa.Text(), nullable=False),
        sa.Column("relative_to", sa.Text(), nullable=True),
        sa.Column("rating", sa.Text(), nullable=False),
        sa.Column("is_inferred", sa.Boolean(), nullable=False),
        sa.Column("citation_id", sa.Integer(), nullable=True),
        sa.CheckConstraint("basis IN ('total', 'combustible', 'dry')", name="ck_applied_factors_basis"),
        sa.CheckConstraint("phase IN ('whole', 'flaming', 'smouldering')", name="ck_applied_factors_phase"),
        sa.CheckConstraint("kg_per_kg >= 0", name="ck_applied_factors_kg_per_kg"),
        sa.CheckConstraint("phase_weight BETWEEN 0 AND 1.000001", name="ck_applied_factors_phase_weight"),
        sa.CheckConstraint("printed_sd >= 0", name="ck_applied_factors_printed_sd"),
        sa.CheckConstraint("printed_value >= 0", name="ck_applied_factors_printed_value"),
        sa.ForeignKeyConstraint(["citation_id"], ["citations.id"], name="fk_applied_factors_citation_id"),
        sa.ForeignKeyConstraint(
            ["factor_material"], ["materials.name"], name="fk_applied_factors_factor_material"
        ),
        sa.ForeignKeyConstraint(["pollutant"], ["pollutants.code"], name="fk_applied_factors_pollutant"),
        sa.ForeignKeyConstraint(["relative_to"], ["pollutants.code"], name="fk_applied_factors_relative_to"),
        sa.ForeignKeyConstraint(
            ["source_id", "material"],
            ["source_materials.source_id", "source_materials.material"],
            name="fk_applied_factors_source_id_material",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("source_id", "position", name="pk_applied_factors"),
        sqlite_with_rowid=False,
    )
    op.create_index(
        "ix_applied_factors_pollutant",
        "applied_factors",
        ["source_id", "pollutant", "material", "kg_per_kg"],
        unique=False,
    )
    op.create_table(
        "burned_masses",
        sa.Column("source_id", sa.Integer(), nullable=False),
        sa.Column("region_id", sa.Integer(), nullable=False),
        sa.Column("before_measures_kg", sa.Double(), nullable=True),
        sa.Column("pattern", sa.Integer(), nullable=False),
        sa.CheckConstraint("before_measures_kg >= 0", name="ck_burned_masses_before_measures_kg"),
        sa.CheckConstraint("pattern >= 0", name="ck_burned_masses_pattern"),
        sa.ForeignKeyConstraint(["region_id"], ["regions.id"], name="fk_burned_masses_region_id"),
        sa.ForeignKeyConstraint(
            ["source_id"], ["sources.id"], name="fk_burned_masses_source_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("source_id", "region_id", name="pk_burned_masses"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "burn_patterns",
        sa.Column("source_id", sa.Integer(), nullable=False),
        sa.Column("pattern", sa.Integer(), nullable=False),
        sa.Column("material", sa.Text(), nullable=False),
        *(sa.Column(share, sa.Double(), nullable=False) for share in MONTH_SHARES),
        sa.CheckConstraint(
            " AND ".join(f"{share} > -1e-9" for share in MONTH_SHARES), name="ck_burn_patterns_months"
        ),
        sa.ForeignKeyConstraint(
            ["source_id", "material"],
            ["source_materials.source_id", "source_materials.material"],
            name="fk_burn_patterns_source_id_material",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("source_id", "pattern", "material", name="pk_burn_patterns"),
        sqlite_with_rowid=False,
    )


def _create_measures() -> None:
    op.create_table(
        "measures",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("recipe_entry", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("to_material", sa.Text(), nullable=True),
        sa.Column("citation_id", sa.Integer(), nullable=True),
        sa.CheckConstraint("(kind = 'switch') = (to_material IS NOT NULL)", name="ck_measures_to_material"),
        sa.CheckConstraint("kind IN ('ban', 'collection', 'switch')", name="ck_measures_kind"),
        sa.ForeignKeyConstraint(["citation_id"], ["citations.id"], name="fk_measures_citation_id"),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name="fk_measures_run_id", ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["to_material"], ["materials.name"], name="fk_measures_to_material"),
        sa.PrimaryKeyConstraint("run_id", "position", name="pk_measures"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "measure_amounts",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("measure_position", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("value", sa.Double(), nullable=False),
        sa.Column("low", sa.Double(), nullable=True),
        sa.Column("high", sa.Double(), nullable=True),
        sa.Column("sd", sa.Double(), nullable=True),
        sa.CheckConstraint(
            "name IN ('compliance', 'coverage', 'shifted', 'mass', 'share', 'would_burn', 'fuel_ratio')",
            name="ck_measure_amounts_name",
        ),
        sa.CheckConstraint(
            "name NOT IN ('compliance', 'coverage', 'shifted', 'share', 'would_burn') OR value <= 1.000001",
            name="ck_measure_amounts_share",
        ),
        sa.CheckConstraint(
            "(low IS NULL) = (high IS NULL) AND low <= value AND value <= high",
            name="ck_measure_amounts_range",
        ),
        sa.CheckConstraint("low >= 0", name="ck_measure_amounts_low"),
        sa.CheckConstraint("sd >= 0", name="ck_measure_amounts_sd"),
        sa.CheckConstraint("value >= 0", name="ck_measure_amounts_value"),
        sa.ForeignKeyConstraint(
            ["run_id", "measure_position"],
            ["measures.run_id", "measures.position"],
            name="fk_measure_amounts_run_id_measure_position",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("run_id", "measure_position", "position", name="pk_measure_amounts"),
        sa.UniqueConstraint(
            "run_id", "measure_position", "name", name="uq_measure_amounts_run_id_measure_position_name"
        ),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "measure_regions",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("measure_position", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("region", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["run_id", "measure_position"],
            ["measures.run_id", "measures.position"],
            name="fk_measure_regions_run_id_measure_position",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("run_id", "measure_position", "position", name="pk_measure_regions"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "measure_sources",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("measure_position", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["run_id", "measure_position"],
            ["measures.run_id", "measures.position"],
            name="fk_measure_sources_run_id_measure_position",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("run_id", "measure_position", "position", name="pk_measure_sources"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "measure_materials",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("measure_position", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("material", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["material"], ["materials.name"], name="fk_measure_materials_material"),
        sa.ForeignKeyConstraint(
            ["run_id", "measure_position"],
            ["measures.run_id", "measures.position"],
            name="fk_measure_materials_run_id_measure_position",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("run_id", "measure_position", "position", name="pk_measure_materials"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "measure_months",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("measure_position", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("month", sa.Integer(), nullable=False),
        sa.CheckConstraint("month BETWEEN 1 AND 12", name="ck_measure_months_month"),
        sa.ForeignKeyConstraint(
            ["run_id", "measure_position"],
            ["measures.run_id", "measures.position"],
            name="fk_measure_months_run_id_measure_position",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("run_id", "measure_position", "position", name="pk_measure_months"),
        sqlite_with_rowid=False,
    )
