"""The share of a source's waste that combusts."""

from pathlib import Path
from runpy import run_path
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    _add_columns()
    _name_input_datasets()
    _separate_programmes()
    _add_captions()
    _add_accounts()
    _add_profiles()
    _add_logs()
    _add_areas()


def _name_input_datasets() -> None:
    """Earlier formats held a dataset's name only within the words `NAME, column COLUMN`."""
    inputs = sa.table("inputs", sa.column("read_from"), sa.column("dataset"))
    for label in op.get_bind().scalars(sa.select(inputs.c.read_from).distinct()).all():
        name = label.partition(", column ")[0]
        op.execute(inputs.update().where(inputs.c.read_from == label).values(dataset=name))


def _add_captions() -> None:
    key = ("dataset_id", "column_position", "position")
    op.create_table(
        "activity_captions",
        *(sa.Column(name, sa.Integer(), nullable=False) for name in key),
        *(sa.Column(name, sa.Text(), nullable=False) for name in ("place", "caption")),
        sa.ForeignKeyConstraint(
            key[:2],
            ["activity_columns.dataset_id", "activity_columns.position"],
            name="fk_activity_captions_dataset_id_column_position",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint(*key, name="pk_activity_captions"),
        sqlite_with_rowid=False,
    )


def _add_accounts() -> None:
    def column(name: str, kind: Any = sa.Text, *, nullable: bool = False) -> sa.Column[Any]:
        return sa.Column(name, kind(), nullable=nullable, autoincrement=False)

    def create(name: str, key: list[str], owner: str, *items: Any) -> None:
        link = f"{owner[:-1]}_id"
        op.create_table(
            name,
            *(column(own, sa.Integer) for own in dict.fromkeys([*key, link])),
            *items,
            sa.ForeignKeyConstraint([link], [f"{owner}.id"], name=f"fk_{name}_{link}", ondelete="CASCADE"),
            sa.PrimaryKeyConstraint(*key, name=f"pk_{name}"),
            sqlite_with_rowid=key == ["id"],
        )

    create(
        "dataset_readings",
        ["dataset_id"],
        "datasets",
        *map(column, ("column_name", "across", "log_keys")),
        sa.Column("pooled_rows", sa.Integer(), nullable=False),
    )
    create(
        "accounts",
        ["id"],
        "runs",
        *map(column, ("input", "file")),
        column("rows_used", sa.Integer),
        *map(column, ("region_column", "column_name", "unit")),
        column("year", sa.Integer, nullable=True),
        column("total", sa.Double, nullable=True),
        column("is_bundled", sa.Boolean),
        sa.UniqueConstraint("run_id", "input", name="uq_accounts_run_id_input"),
    )
    for owner in ("dataset", "account"):
        parts = column("reason"), column("row_count", sa.Integer), column("column_name"), column("labels")
        create(f"{owner}_rows_left_out", [f"{owner}_id", "position"], f"{owner}s", *parts)


def _add_logs() -> None:
    months = [f"{month}_share" for month in "jan feb mar apr may jun jul aug sep oct nov dec".split()]  # noqa: SIM905
    condition = " AND ".join(f"{name} > -1e-9" for name in months)
    added: dict[str, list[Any]] = {
        "input_log_rows": [sa.Column("row_count", sa.Integer(), nullable=False)],
        "input_months": [
            *(sa.Column(name, sa.Double(), nullable=False) for name in months),
            sa.CheckConstraint(condition, name=op.f("ck_input_months_months")),
        ],
    }
    for name, items in added.items():
        op.create_table(
            name,
            *(sa.Column(key, sa.Integer(), nullable=False) for key in ("input_id", "region_id")),
            *items,
            sa.ForeignKeyConstraint(
                ["input_id"], ["inputs.id"], name=f"fk_{name}_input_id", ondelete="CASCADE"
            ),
            sa.ForeignKeyConstraint(["region_id"], ["regions.id"], name=f"fk_{name}_region_id"),
            sa.PrimaryKeyConstraint("input_id", "region_id", name=f"pk_{name}"),
            sqlite_with_rowid=False,
        )


def _add_profiles() -> None:
    months = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
    key, shares = ("source_id", "profile"), [f"{month}_share" for month in months]
    op.create_table(
        "source_profiles",
        *(sa.Column(name, sa.Integer(), nullable=False, autoincrement=False) for name in key),
        sa.Column("origin_region", sa.Text(), nullable=False),
        *(sa.Column(name, sa.Double(), nullable=False) for name in shares),
        sa.CheckConstraint(
            " AND ".join(f"{name} > -1e-9" for name in shares), name=op.f("ck_source_profiles_months")
        ),
        sa.ForeignKeyConstraint(
            ["source_id"], ["sources.id"], name="fk_source_profiles_source_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint(*key, name="pk_source_profiles"),
        sqlite_with_rowid=False,
    )


def _separate_programmes() -> None:
    """A programme's rows are in the view `avoided` and in no other, so that no sum mixes the two kinds."""
    first = run_path(str(Path(__file__).with_name("0001_first_schema.py")))
    second = run_path(str(Path(__file__).with_name("0002_rules_mixes_and_scenarios.py")))
    is_sqlite = op.get_bind().dialect.name == "sqlite"
    for name, query, kind in (
        ("emissions", second["EMISSIONS"], " AND s.collected = ''"),
        ("burned", first["BURNED"], " AND s.collected = ''"),
        ("avoided", second["EMISSIONS"].replace("AS emissions", "AS avoided"), " AND s.collected <> ''"),
    ):
        for view, version, which in (
            (name, "", second["ONLY_LATEST"]),
            (f"{name}_all_versions", "r.version, ", ""),
        ):
            # Replacing keeps a user's grants and dependent views, but SQLite cannot do it.
            if is_sqlite and name != "avoided":
                op.execute(f"DROP VIEW {view}")
            create = "CREATE" if is_sqlite or name == "avoided" else "CREATE OR REPLACE"
            op.execute(f"{create} VIEW {view} AS {query.format(version=version, which=kind + which)}")


def _add_areas() -> None:
    def create(name: str, key: list[str], *items: Any, owner: str = "run") -> None:
        link = f"{owner}_id"
        op.create_table(
            name,
            *(sa.Column(own, sa.Integer(), nullable=False) for own in (link, *key)),
            *items,
            sa.ForeignKeyConstraint([link], [f"{owner}s.id"], name=f"fk_{name}_{link}", ondelete="CASCADE"),
            sa.PrimaryKeyConstraint(link, *key, name=f"pk_{name}"),
            sqlite_with_rowid=False,
        )

    create(
        "run_areas", ["position"], *(sa.Column(name, sa.Text(), nullable=False) for name in ("level", "name"))
    )
    create(
        "run_pieces",
        ["position"],
        sa.Column("region_id", sa.Integer(), nullable=False),
        sa.Column("share", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(["region_id"], ["regions.id"], name="fk_run_pieces_region_id"),
        sa.CheckConstraint("share BETWEEN 0 AND 1.000001", name=op.f("ck_run_pieces_share")),
    )
    create("piece_areas", ["piece", "area"])
    create("piece_patterns", ["piece"], sa.Column("pattern", sa.Integer(), nullable=False), owner="source")


def _texts(*names: str, default: str = "") -> list[sa.Column[Any]]:
    return [sa.Column(name, sa.Text(), nullable=False, server_default=default) for name in names]


def _add_columns() -> None:
    """Each table's new columns, in the order in which `store/schema/` declares them."""
    added: dict[str, list[sa.Column[Any]]] = {
        "dataset_notices": _texts("code", default="general"),
        "inputs": _texts("dataset", "interpolated"),
        "runs": [
            sa.Column(
                "first_month",
                sa.Integer(),
                sa.CheckConstraint("first_month BETWEEN 1 AND 12", name="ck_runs_first_month"),
                nullable=False,
                server_default="1",
            ),
            *_texts("prepared_by", "prepared_for"),
        ],
        "run_notices": _texts("code", default="general"),
        "activity_columns": [
            sa.Column("is_one_of_several", sa.Boolean(), nullable=False, server_default=sa.false())
        ],
        "input_origins": [*_texts("override", "override_citation"), sa.Column("base_year", sa.Integer())],
        "sources": [
            *_texts("combusted", "months_table", "months_citation"),
            sa.Column("follows_logs", sa.Boolean(), nullable=False, server_default=sa.false()),
            *(sa.Column(f"moisture{part}", sa.Double()) for part in ("", "_low", "_high", "_sd")),
            *_texts("collected", "would_burn", "landfill_site", "landfill_climate"),
            *_texts("oxidised", "captured", "diesel"),
        ],
        "burned_masses": [sa.Column("profile", sa.Integer())],
    }
    for name, columns in added.items():
        for column in columns:
            op.add_column(name, column)
