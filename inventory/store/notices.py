"""Writes and reads the notices of a run or a dataset."""

from collections.abc import Sequence

from sqlalchemy import Table

from inventory.notices import SUBJECTS, Notice, as_notice
from inventory.store.reader import Reader
from inventory.store.writer import Writer


def write_notices(writer: Writer, tables: tuple[Table, Table], texts: Sequence[str], **owner: int) -> None:
    notices = list(map(as_notice, texts))
    writer.records(tables[0], notices, notice=list(map(str, notices)), **owner)
    subjects = [
        (at, kind, name)
        for at, notice in enumerate(notices)
        for kind, names in notice.subjects.items()
        for name in names
    ]
    columns = dict(zip(("notice_position", "kind", "name"), zip(*subjects, strict=True), strict=False))
    writer.columns(tables[1], len(subjects), position=range(len(subjects)), **columns, **owner)


def read_notices(reader: Reader, tables: tuple[Table, Table], **owner: int) -> tuple[Notice, ...]:
    subjects = reader.grouped(tables[1], "notice_position", **owner)
    return tuple(
        Notice(
            row["notice"],
            code=row["code"],
            is_caveat=row["is_caveat"],
            **{
                kind: [s["name"] for s in subjects[row["position"]] if s["kind"] == kind] for kind in SUBJECTS
            },
        )
        for row in reader.rows(tables[0], **owner)
    )
