"""A run's bans, collections and switches."""

from sqlalchemy import CheckConstraint, ForeignKeyConstraint, Table, UniqueConstraint
from sqlalchemy.schema import SchemaItem

from inventory.model.measures import AMOUNTS, SHARES
from inventory.store.schema.columns import (
    citation,
    estimate,
    integer,
    later_text,
    number,
    one_of,
    owner,
    position,
    table,
    term,
    text,
)
from inventory.store.schema.lookups import materials


def _measure_list(name: str, *items: SchemaItem) -> Table:
    link = ForeignKeyConstraint(
        ["run_id", "measure_position"], ["measures.run_id", "measures.position"], ondelete="CASCADE"
    )
    return table(
        name, integer("run_id", primary_key=True), position("measure_position"), position(), *items, link
    )


measures = table(
    "measures",
    owner("run_id", "runs.id"),
    position(),
    integer("recipe_entry", key="entry"),
    text("kind"),
    term("to_material", materials.c.name, nullable=True, key="to"),
    citation(),
    later_text("first_day", key="start"),
    later_text("last_day", key="end"),
    later_text("landfill_site", key="site"),
    later_text("landfill_climate", key="climate"),
    number("oxidised", server_default="0"),
    number("captured", server_default="0"),
    number("diesel_l_per_t", nullable=True),
    one_of("kind", AMOUNTS),
    CheckConstraint("(kind = 'switch') = (to_material IS NOT NULL)", name="to_material"),
)

measure_amounts = _measure_list(
    "measure_amounts",
    text("name"),
    *estimate(),
    UniqueConstraint("run_id", "measure_position", "name"),
    one_of("name", dict.fromkeys(name for amounts in AMOUNTS.values() for name in amounts)),
    CheckConstraint(f"name NOT IN {SHARES} OR value <= 1.000001", name="share"),
)

measure_regions = _measure_list("measure_regions", text("region"))

measure_sources = _measure_list("measure_sources", text("source"))

measure_materials = _measure_list("measure_materials", term("material", materials.c.name))

measure_months = _measure_list(
    "measure_months", integer("month"), CheckConstraint("month BETWEEN 1 AND 12", name="month")
)
