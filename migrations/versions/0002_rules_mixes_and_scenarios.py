"""Dated bans, landfills, local data, regional compositions, scenarios' baselines and notices' subjects."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

OWN_FACTORS = "applied_factors f WHERE f.source_id = s.id AND f.pollutant = e.pollutant"
OF_MATERIAL = f"{OWN_FACTORS} AND f.material = p.material"

RATES_OF_OLD_RUNS = f"""
INSERT INTO emission_rates
SELECT s.id, p.pattern, e.pollutant,
       EXISTS (SELECT 1 FROM {OWN_FACTORS} AND f.printed_value IS NOT NULL),
       coalesce(sum(p.share * (SELECT sum(f.kg_per_kg) FROM {OF_MATERIAL})), 0),
       sum(p.share * p.combustible),
       sum(CASE WHEN EXISTS (SELECT 1 FROM {OF_MATERIAL}) THEN p.share * p.combustible ELSE 0 END)
FROM sources s CROSS JOIN burn_shares p CROSS JOIN run_pollutants e
WHERE p.source_id = s.id AND e.run_id = s.run_id
GROUP BY s.id, p.pattern, e.pollutant"""

# As in format 0001, a pollutant that no source of an SCC emits has no row. One is unknown, and so NULL,
# where something that can burn is burned under the SCC and none of that has a factor.
# In SQLite, CROSS JOIN fixes the order of the loops.
COMBUSTIBLE = "sum(b.before_measures_kg * x.combustible)"
COVERED = "sum(CASE WHEN x.is_emitted THEN b.before_measures_kg * x.covered ELSE 0 END)"
EMISSIONS = f"""
SELECT r.name AS run, {{version}}g.code AS region, g.name AS region_name, s.scc, x.pollutant, r.year,
       CASE WHEN {COVERED} > 0 OR {COMBUSTIBLE} <= 0
            THEN sum(b.before_measures_kg / r.kg_per_unit * x.kg_per_kg) END AS emissions,
       r.unit,
       CASE WHEN {COVERED} >= {COMBUSTIBLE} THEN 1.0
            ELSE CAST(round(CAST({COVERED} / {COMBUSTIBLE} AS NUMERIC), 9) AS DOUBLE PRECISION)
       END AS coverage
FROM runs r CROSS JOIN sources s CROSS JOIN burned_masses b CROSS JOIN regions g
CROSS JOIN emission_rates x
WHERE s.run_id = r.id AND b.source_id = s.id AND g.id = b.region_id AND b.before_measures_kg IS NOT NULL
  AND x.source_id = s.id AND x.pattern = b.pattern{{which}}
GROUP BY g.code, x.pollutant, r.name, r.version, s.scc, g.name, r.year, r.unit
HAVING max(CASE WHEN x.is_emitted THEN 1 ELSE 0 END) = 1"""

ONLY_LATEST = " AND r.version = (SELECT max(version) FROM runs WHERE name = r.name)"


def upgrade() -> None:
    _add_columns()
    _add_tables()
    for view, version, which in (
        ("emissions", "", ONLY_LATEST),
        ("emissions_all_versions", "r.version, ", ""),
    ):
        # Replacing keeps a user's grants and dependent views, but SQLite cannot do it.
        if is_sqlite := op.get_bind().dialect.name == "sqlite":
            op.execute(f"DROP VIEW {view}")
        create = "CREATE" if is_sqlite else "CREATE OR REPLACE"
        op.execute(f"{create} VIEW {view} AS {EMISSIONS.format(version=version, which=which)}")
    for statement in (
        RATES_OF_OLD_RUNS,
        "INSERT INTO run_names SELECT name, max(version) FROM runs GROUP BY name",
        "UPDATE applied_factors SET factor_set = (SELECT factor_set FROM sources WHERE id = source_id)",
        # The first format knew the bundled counties by their name alone.
        """INSERT INTO geographies
           SELECT id, CASE name WHEN 'us-counties' THEN name ELSE '' END,
                  CASE name WHEN 'us-counties' THEN 'fips' ELSE '' END, ''
           FROM datasets WHERE kind = 'geography'""",
    ):
        op.execute(statement)


def _texts(*names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, sa.Text(), nullable=False, server_default="") for name in names]


def _share(table: str, name: str) -> sa.Column[Any]:
    check = sa.CheckConstraint(f"{name} BETWEEN 0 AND 1.000001", name=f"ck_{table}_{name}")
    return sa.Column(name, sa.Double(), check)


def _carbon(table: str) -> list[sa.Column[Any]]:
    return [_share(table, "fossil"), _share(table, "degradable"), *_texts("ipcc_material")]


def _caveat() -> list[sa.Column[Any]]:
    return [sa.Column("is_caveat", sa.Boolean(), nullable=False, server_default=sa.false())]


def _add_columns() -> None:
    # SQLite rebuilds this table to change its key. No view reads it.
    with op.batch_alter_table("material_fractions", table_kwargs={"sqlite_with_rowid": False}) as table:
        table.add_column(*_texts("region"))
        table.drop_constraint("uq_material_fractions_dataset_id_material", type_="unique")
        table.create_unique_constraint(
            "uq_material_fractions_dataset_id_region_material", ["dataset_id", "region", "material"]
        )
    added: dict[str, list[sa.Column[Any]]] = {
        "dataset_notices": _caveat(),
        "regions": _texts("also_levels"),
        "region_successions": _texts("retired_name", "retired_alias"),
        "factors": _texts("region"),
        "fuels": [_share("fuels", "flaming_share"), _share("fuels", "nitrogen")],
        "activity_tables": _texts("region_heading"),
        "material_fractions": _carbon("material_fractions"),
        "runs": _texts("software", "baseline", "changes"),
        "run_notices": _caveat(),
        "inputs": [*_texts("override", "override_citation", "growth"), sa.Column("base_year", sa.Integer())],
        "sources": [*_texts("category"), _share("sources", "oxidation")],
        "source_materials": _carbon("source_materials"),
        "applied_factors": _texts("factor_set"),
        "burned_masses": [sa.Column("mix", sa.Integer())],
        "measures": [
            *_texts("first_day", "last_day", "landfill_site", "landfill_climate"),
            sa.Column("oxidised", sa.Double(), nullable=False, server_default="0"),
            sa.Column("captured", sa.Double(), nullable=False, server_default="0"),
            sa.Column("diesel_l_per_t", sa.Double()),
        ],
    }
    for name, columns in added.items():
        for column in columns:
            op.add_column(name, column)


def _table(name: str, key: list[str], columns: dict[str, Any], *constraints: sa.Constraint) -> None:
    op.create_table(
        name,
        *(sa.Column(column, kind(), nullable=False, autoincrement=False) for column, kind in columns.items()),
        sa.PrimaryKeyConstraint(*key, name=f"pk_{name}"),
        *constraints,
        sqlite_with_rowid=False,
    )


def _part_of(table: str, parent: str, **links: str) -> sa.ForeignKeyConstraint:
    targets = [f"{parent}.{column}" for column in links.values()]
    name = f"fk_{table}_{'_'.join(links)}"
    return sa.ForeignKeyConstraint(list(links), targets, name=name, ondelete="CASCADE")


def _add_tables() -> None:
    whole, text = sa.Integer, sa.Text
    _table("run_names", ["name"], {"name": text, "last_version": whole})
    _table(
        "geographies",
        ["dataset_id"],
        {"dataset_id": whole, "boundaries": text, "code_system": text, "within_region": text},
        _part_of("geographies", "datasets", dataset_id="id"),
    )
    for owner in ("dataset", "run"):
        name, key = f"{owner}_notice_subjects", f"{owner}_id"
        _table(
            name,
            [key, "notice_position", "position"],
            {key: whole, "notice_position": whole, "position": whole, "kind": text, "name": text},
            _part_of(name, f"{owner}_notices", **{key: key, "notice_position": "position"}),
            sa.CheckConstraint(
                "kind IN ('regions', 'pollutants', 'inputs', 'sources')", name=f"ck_{name}_kind"
            ),
        )
    _table(
        "input_origins",
        ["input_id", "position"],
        {"input_id": whole, "position": whole, "role": text, "region_id": whole},
        sa.CheckConstraint("role IN ('overridden', 'ranged_rows')", name="ck_input_origins_role"),
        _part_of("input_origins", "inputs", input_id="id"),
        sa.ForeignKeyConstraint(["region_id"], ["regions.id"], name="fk_input_origins_region_id"),
    )
    _table(
        "emission_rates",
        ["source_id", "pattern", "pollutant"],
        {"source_id": whole, "pattern": whole, "pollutant": text, "is_emitted": sa.Boolean}
        | dict.fromkeys(("kg_per_kg", "combustible", "covered"), sa.Double),
        _part_of("emission_rates", "sources", source_id="id"),
    )
    _table(
        "source_mixes",
        ["source_id", "mix", "material"],
        {"source_id": whole, "mix": whole, "material": text, "origin_region": text, "fraction": sa.Double},
        _part_of("source_mixes", "source_materials", source_id="source_id", material="material"),
        sa.CheckConstraint("fraction BETWEEN 0 AND 1.000001", name="ck_source_mixes_fraction"),
    )
