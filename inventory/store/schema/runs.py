"""Runs: their inputs, their sources, the masses burned and the factors applied."""

from sqlalchemy import (
    Boolean,
    CheckConstraint,
    Column,
    ForeignKey,
    ForeignKeyConstraint,
    Index,
    Integer,
    UniqueConstraint,
    false,
)

from inventory.model.factors import BASES, PHASES
from inventory.store.schema.columns import (
    citation,
    estimate,
    flag,
    identifier,
    integer,
    later_share,
    later_text,
    monthly_shares,
    not_negative,
    notice_tables,
    number,
    one_of,
    owner,
    position,
    region,
    rows_left_out,
    shares,
    table,
    term,
    text,
)
from inventory.store.schema.lookups import materials, pollutants, sccs

# The fields of an input that list the regions whose values came from a table.
ORIGIN_ROLES = ("overridden", "ranged_rows")
MOISTURE_COLUMNS = {"value": "moisture", "low": "moisture_low", "high": "moisture_high", "sd": "moisture_sd"}


def _material_of_its_source() -> ForeignKeyConstraint:
    targets = ["source_materials.source_id", "source_materials.name"]
    return ForeignKeyConstraint(["source_id", "material"], targets, ondelete="CASCADE")


runs = table(
    "runs",
    identifier(),
    text("name"),
    integer("version"),
    text("title"),
    integer("year"),
    text("unit"),
    number("kg_per_unit"),
    Column("geography_id", Integer, ForeignKey("datasets.id"), nullable=False),
    text("created"),
    text("recipe"),
    later_text("software"),
    later_text("baseline"),
    later_text("changes"),
    Column(
        "first_month",
        Integer,
        CheckConstraint("first_month BETWEEN 1 AND 12", name="first_month"),
        nullable=False,
        server_default="1",
    ),
    later_text("prepared_by"),
    later_text("prepared_for"),
    UniqueConstraint("name", "version"),
    CheckConstraint("name <> ''", name="name"),
    CheckConstraint("version >= 1", name="version"),
    CheckConstraint("kg_per_unit > 0", name="kg_per_unit"),
)

# Outlives the runs, so that a version number is never given out twice.
run_names = table("run_names", text("name", primary_key=True), integer("last_version"))

run_datasets = table(
    "run_datasets",
    owner("run_id", "runs.id"),
    position(),
    Column("dataset_id", Integer, ForeignKey("datasets.id"), nullable=False),
    UniqueConstraint("run_id", "dataset_id"),
)

run_notices = notice_tables("run", "runs")

accounts = table(
    "accounts",
    identifier(),
    owner("run_id", "runs.id", primary_key=False),
    text("input"),
    text("file"),
    integer("rows_used"),
    text("region_column"),
    text("column_name", key="column"),
    text("unit"),
    Column("year", Integer),
    number("total", nullable=True),
    flag("is_bundled"),
    UniqueConstraint("run_id", "input"),
)

account_rows_left_out = rows_left_out("account_rows_left_out", "account_id", "accounts.id")

run_regions = table("run_regions", owner("run_id", "runs.id"), position(), region())

# Only a run with areas has these. A piece is a share of one region, and lies in at most one area of a level.
run_areas = table("run_areas", owner("run_id", "runs.id"), position(), text("level"), text("name"))

run_pieces = table(
    "run_pieces", owner("run_id", "runs.id"), position(), region(), number("share"), *shares("share")
)

piece_areas = table("piece_areas", owner("run_id", "runs.id"), position("piece"), position("area"))

# The pieces whose pattern is not that of their region, as measures apply to only a part of it.
piece_patterns = table(
    "piece_patterns", owner("source_id", "sources.id"), position("piece"), integer("pattern")
)

# Each run keeps its own description of a pollutant, so that a change to the catalogue cannot reach it.
run_pollutants = table(
    "run_pollutants",
    owner("run_id", "runs.id"),
    position(),
    term("pollutant", pollutants.c.code, key="code"),
    text("name"),
    text("formula"),
    flag("is_eis_code", key="eis"),
    flag("is_voc_toxic", key="voc_toxic"),
    term("part_of", pollutants.c.code, nullable=True),
    UniqueConstraint("run_id", "code"),
)

run_pollutant_aliases = table(
    "run_pollutant_aliases",
    integer("run_id", primary_key=True),
    text("pollutant", primary_key=True),
    position(),
    text("alias"),
    ForeignKeyConstraint(
        ["run_id", "pollutant"], ["run_pollutants.run_id", "run_pollutants.code"], ondelete="CASCADE"
    ),
)

inputs = table(
    "inputs",
    identifier(),
    owner("run_id", "runs.id", primary_key=False),
    text("name"),
    text("unit"),
    text("formula"),
    flag("is_regional"),
    flag("is_share"),
    text("allocate_by"),
    text("read_from", key="table"),
    flag("is_inferred", key="inferred"),
    citation(),
    later_text("override"),
    later_text("override_citation"),
    later_text("growth"),
    Column("base_year", Integer),
    later_text("dataset"),
    later_text("interpolated"),
    UniqueConstraint("run_id", "name"),
)

input_estimates = table(
    "input_estimates", owner("input_id", "inputs.id"), position(), region(nullable=True), *estimate()
)

input_origins = table(
    "input_origins",
    owner("input_id", "inputs.id"),
    position(),
    text("role"),
    region(),
    # Blank in a run from before overrides could stack, whose one override is in `inputs`.
    later_text("override"),
    later_text("override_citation"),
    Column("base_year", Integer),
    one_of("role", ORIGIN_ROLES),
)

input_values = table(
    "input_values",
    owner("input_id", "inputs.id"),
    region(primary_key=True),
    number("value", nullable=True),
    region("origin_region_id", nullable=True),
    number("origin_share", nullable=True),
    *not_negative("value", "origin_share"),
)

input_log_rows = table(
    "input_log_rows", owner("input_id", "inputs.id"), region(primary_key=True), integer("row_count")
)

input_months = table(
    "input_months", owner("input_id", "inputs.id"), region(primary_key=True), *monthly_shares()
)

sources = table(
    "sources",
    identifier(),
    owner("run_id", "runs.id", primary_key=False),
    text("name"),
    term("scc", sccs.c.code, nullable=True),
    text("formula"),
    text("fire_date", key="date"),
    text("factor_set"),
    text("composition"),
    citation(),
    *monthly_shares(),
    later_text("category"),
    later_share("oxidation"),
    later_text("combusted"),
    later_text("months_table"),
    later_text("months_citation"),
    Column("follows_logs", Boolean, nullable=False, server_default=false()),
    *(number(name, nullable=True) for name in MOISTURE_COLUMNS.values()),
    later_text("collected"),
    later_text("would_burn"),
    later_text("landfill_site", key="site"),
    later_text("landfill_climate", key="climate"),
    *(later_text(name) for name in ("oxidised", "captured", "diesel")),
    UniqueConstraint("run_id", "name"),
)

source_materials = table(
    "source_materials",
    owner("source_id", "sources.id"),
    position(),
    term("material", materials.c.name, key="name"),
    number("fraction"),
    number("combustible"),
    number("dry"),
    number("carbon", nullable=True),
    flag("is_inferred", key="inferred"),
    citation(),
    later_share("fossil"),
    later_share("degradable"),
    later_text("ipcc_material"),
    UniqueConstraint("source_id", "name"),
    *shares("fraction", "combustible", "dry", "carbon"),
)

source_mixes = table(
    "source_mixes",
    integer("source_id", primary_key=True),
    integer("mix", primary_key=True),
    text("material", primary_key=True),
    text("origin_region"),
    number("fraction"),
    _material_of_its_source(),
    *shares("fraction"),
)

source_profiles = table(
    "source_profiles",
    owner("source_id", "sources.id"),
    integer("profile", primary_key=True),
    text("origin_region"),
    *monthly_shares(),
)

applied_factors = table(
    "applied_factors",
    integer("source_id", primary_key=True),
    position(),
    text("material"),
    term("pollutant", pollutants.c.code),
    number("kg_per_kg"),
    number("printed_value", nullable=True, key="value"),
    text("printed_unit", key="unit"),
    number("printed_sd", nullable=True, key="sd"),
    text("basis"),
    text("phase"),
    number("phase_weight", key="weight"),
    term("factor_material", materials.c.name),
    term("relative_to", pollutants.c.code, nullable=True),
    text("rating"),
    flag("is_inferred", key="inferred"),
    citation(),
    later_text("factor_set"),
    _material_of_its_source(),
    Index("ix_applied_factors_pollutant", "source_id", "pollutant", "material", "kg_per_kg"),
    *not_negative("kg_per_kg", "printed_value", "printed_sd"),
    *shares("phase_weight"),
    one_of("basis", BASES),
    one_of("phase", PHASES),
)

burned_masses = table(
    "burned_masses",
    owner("source_id", "sources.id"),
    region(primary_key=True),
    number("before_measures_kg", nullable=True),
    integer("pattern"),
    Column("mix", Integer),
    Column("profile", Integer),
    *not_negative("before_measures_kg", "pattern"),
)

burn_patterns = table(
    "burn_patterns",
    integer("source_id", primary_key=True),
    integer("pattern", primary_key=True),
    text("material", primary_key=True),
    *monthly_shares(),
    _material_of_its_source(),
)

# Derived from the two tables above and the factors, so that the view `emissions` is one multiplication a row.
emission_rates = table(
    "emission_rates",
    owner("source_id", "sources.id"),
    integer("pattern", primary_key=True),
    text("pollutant", primary_key=True),
    flag("is_emitted"),
    *(number(name) for name in ("kg_per_kg", "combustible", "covered")),
)
