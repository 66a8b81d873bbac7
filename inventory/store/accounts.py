"""Writes and reads the accounts of a run's tables, and the rows that a dataset's reader left out."""

from collections.abc import Sequence

from sqlalchemy import Table

from inventory.model.accounts import Account, LeftOut, Reading, Reason
from inventory.store.reader import Reader, build
from inventory.store.schema.datasets import dataset_readings, dataset_rows_left_out
from inventory.store.schema.runs import account_rows_left_out, accounts
from inventory.store.writer import Writer

_BETWEEN_LABELS = "\n"  # which no cell holds, once it is cleaned


def write_accounts(writer: Writer, run_id: int, own: Sequence[Account]) -> None:
    first = writer.next_id(accounts)
    writer.records(accounts, own, id=range(first, first + len(own)), run_id=run_id)
    for account_id, account in enumerate(own, first):
        _write_left_out(writer, account_rows_left_out, account.left_out, account_id=account_id)


def read_accounts(reader: Reader, run_id: int) -> tuple[Account, ...]:
    return tuple(
        build(Account, row, left_out=_read_left_out(reader, account_rows_left_out, account_id=row["id"]))
        for row in reader.rows(accounts, run_id=run_id)
    )


def write_reading(writer: Writer, dataset_id: int, reading: Reading) -> None:
    if reading != Reading():
        writer.records(dataset_readings, [reading], dataset_id=dataset_id)
        _write_left_out(writer, dataset_rows_left_out, reading.left_out, dataset_id=dataset_id)


def read_reading(reader: Reader, dataset_id: int) -> Reading:
    for row in reader.rows(dataset_readings, dataset_id=dataset_id):
        return build(
            Reading, row, left_out=_read_left_out(reader, dataset_rows_left_out, dataset_id=dataset_id)
        )
    return Reading()


def _write_left_out(writer: Writer, table: Table, parts: Sequence[LeftOut], **owner: int) -> None:
    labels = ["".join(label + _BETWEEN_LABELS for label in part.labels) for part in parts]
    writer.records(table, parts, reason=[part.reason.value for part in parts], labels=labels, **owner)


def _read_left_out(reader: Reader, table: Table, **owner: int) -> tuple[LeftOut, ...]:
    return tuple(
        build(
            LeftOut,
            row,
            reason=Reason(row["reason"]),
            labels=tuple(row["labels"].split(_BETWEEN_LABELS)[:-1]),
        )
        for row in reader.rows(table, **owner)
    )
