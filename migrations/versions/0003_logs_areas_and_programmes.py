"""The share of a source's waste that combusts."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    _add_columns()
    _name_input_datasets()


def _name_input_datasets() -> None:
    """Earlier formats held a dataset's name only within the words `NAME, column COLUMN`."""
    inputs = sa.table("inputs", sa.column("read_from"), sa.column("dataset"))
    for label in op.get_bind().scalars(sa.select(inputs.c.read_from).distinct()).all():
        name = label.partition(", column ")[0]
        op.execute(inputs.update().where(inputs.c.read_from == label).values(dataset=name))


def _texts(*names: str, default: str = "") -> list[sa.Column[Any]]:
    return [sa.Column(name, sa.Text(), nullable=False, server_default=default) for name in names]


def _add_columns() -> None:
    """Each table's new columns, in the order in which `store/schema/` declares them."""
    added: dict[str, list[sa.Column[Any]]] = {
        "dataset_notices": _texts("code", default="general"),
        "inputs": _texts("dataset"),
        "run_notices": _texts("code", default="general"),
        "input_origins": [*_texts("override", "override_citation"), sa.Column("base_year", sa.Integer())],
        "sources": [*_texts("combusted")],
    }
    for name, columns in added.items():
        for column in columns:
            op.add_column(name, column)
