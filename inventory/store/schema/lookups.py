"""Terms that datasets and runs share."""

from sqlalchemy import CheckConstraint

from inventory.store.schema.columns import identifier, table, text

sccs = table("sccs", text("code", primary_key=True), CheckConstraint("code <> ''", name="code"))

pollutants = table("pollutants", text("code", primary_key=True), CheckConstraint("code <> ''", name="code"))

materials = table("materials", text("name", primary_key=True), CheckConstraint("name <> ''", name="name"))

# The references. `references` itself is a reserved word, which every query would have to quote.
citations = table("citations", identifier(), text("citation"))
