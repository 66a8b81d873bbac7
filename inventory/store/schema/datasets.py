"""Versioned datasets, and the content of each kind."""

import sqlalchemy
from sqlalchemy import CheckConstraint, Column, ForeignKeyConstraint, Index, LargeBinary, UniqueConstraint

from inventory.model.datasets import KINDS
from inventory.model.factors import BASES, PHASES
from inventory.store.schema.columns import (
    citation,
    flag,
    identifier,
    integer,
    later_share,
    later_text,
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
from inventory.store.schema.lookups import materials, pollutants

_CURRENT = sqlalchemy.text("is_current")
_ONE_CURRENT = Index("ix_datasets_current", "kind", "name", unique=True, sqlite_where=_CURRENT)
# Set only when it is needed, since naming PostgreSQL imports its dialect and slows every command.
sqlalchemy.event.listen(
    _ONE_CURRENT,
    "before_create",
    lambda index, *_, **__: index.dialect_kwargs.update(postgresql_where=_CURRENT),
)

datasets = table(
    "datasets",
    identifier(),
    text("kind"),
    text("name"),
    integer("version"),
    text("digest", unique=True),
    flag("is_current"),
    citation(),
    UniqueConstraint("kind", "name", "version"),
    _ONE_CURRENT,
    one_of("kind", KINDS.values()),
    CheckConstraint("version >= 1", name="version"),
    CheckConstraint("length(digest) = 64", name="digest"),
)

dataset_notices = notice_tables("dataset", "datasets")

dataset_readings = table(
    "dataset_readings",
    owner("dataset_id", "datasets.id"),
    text("column_name", key="column"),
    text("across"),
    text("log_keys"),
    integer("pooled_rows"),
)

dataset_rows_left_out = rows_left_out("dataset_rows_left_out", "dataset_id", "datasets.id")

geographies = table(
    "geographies",
    owner("dataset_id", "datasets.id"),
    text("boundaries"),
    text("code_system"),
    text("within_region", key="within"),
)

# The regions of one geography have consecutive ids, in the geography's own order.
regions = table(
    "regions",
    identifier(),
    owner("dataset_id", "datasets.id", primary_key=False),
    text("code"),
    text("name"),
    region("parent_id", nullable=True),
    text("level"),
    text("alias"),
    flag("is_optional"),
    later_text("also_levels"),
    UniqueConstraint("dataset_id", "code"),
    CheckConstraint("parent_id <> id", name="parent"),
)

region_successions = table(
    "region_successions",
    owner("dataset_id", "datasets.id"),
    position(),
    text("retired_code", key="retired"),
    text("successor_code", key="region"),
    number("share"),
    flag("is_merged", key="merged"),
    later_text("retired_name", key="name"),
    later_text("retired_alias", key="alias"),
    ForeignKeyConstraint(["dataset_id", "region"], ["regions.dataset_id", "regions.code"]),
    *shares("share"),
)

boundaries = table(
    "boundaries",
    identifier(),
    owner("dataset_id", "datasets.id", primary_key=False),
    text("region"),
    Column("wkb", LargeBinary, nullable=False),
    UniqueConstraint("dataset_id", "region"),
)

activity_tables = table(
    "activity_tables", owner("dataset_id", "datasets.id"), flag("has_years"), later_text("region_heading")
)

activity_rows = table(
    "activity_rows",
    owner("dataset_id", "activity_tables.dataset_id"),
    position(),
    integer("file_row"),
    text("region"),
    number("year", nullable=True),
)

activity_columns = table(
    "activity_columns",
    owner("dataset_id", "activity_tables.dataset_id"),
    position(),
    text("name"),
    text("unit"),
    flag("has_numbers"),
    flag("has_texts"),
    flag("is_one_of_several", server_default=sqlalchemy.false()),
)

activity_captions = table(
    "activity_captions",
    integer("dataset_id", primary_key=True),
    position("column_position"),
    position(),
    text("place"),
    text("caption", key="text"),
    ForeignKeyConstraint(
        ["dataset_id", "column_position"],
        ["activity_columns.dataset_id", "activity_columns.position"],
        ondelete="CASCADE",
    ),
)

activity_values = table(
    "activity_values",
    integer("dataset_id", primary_key=True),
    position("column_position"),
    position("row_position"),
    number("value", nullable=True),
    flag("is_percent"),
    text("cell_text", nullable=True),
    ForeignKeyConstraint(
        ["dataset_id", "column_position"],
        ["activity_columns.dataset_id", "activity_columns.position"],
        ondelete="CASCADE",
    ),
    ForeignKeyConstraint(
        ["dataset_id", "row_position"],
        ["activity_rows.dataset_id", "activity_rows.position"],
        ondelete="CASCADE",
    ),
)

material_fractions = table(
    "material_fractions",
    owner("dataset_id", "datasets.id"),
    position(),
    term("material", materials.c.name),
    number("fraction"),
    number("combustible", nullable=True),
    number("moisture", nullable=True),
    number("carbon", nullable=True),
    flag("is_inferred", key="inferred"),
    citation(),
    text("note"),
    later_text("region"),
    later_share("fossil"),
    later_share("degradable"),
    later_text("ipcc_material"),
    UniqueConstraint("dataset_id", "region", "material"),
    *shares("fraction", "combustible", "carbon"),
    *not_negative("moisture"),
)

factors = table(
    "factors",
    owner("dataset_id", "datasets.id"),
    position(),
    term("material", materials.c.name),
    term("pollutant", pollutants.c.code),
    number("value", nullable=True),
    text("unit"),
    number("sd", nullable=True),
    text("basis"),
    text("phase"),
    text("rating"),
    text("expressed_as"),
    text("printed_name"),
    text("original"),
    flag("is_inferred", key="inferred"),
    citation(),
    text("note"),
    later_text("region"),
    *not_negative("value", "sd"),
    one_of("basis", BASES),
    one_of("phase", PHASES),
)

fuels = table(
    "fuels",
    owner("dataset_id", "datasets.id"),
    position(),
    term("material", materials.c.name),
    number("carbon", nullable=True),
    text("notice"),
    flag("is_measured_mix"),
    later_share("flaming_share"),
    later_share("nitrogen"),
    *shares("carbon"),
)
