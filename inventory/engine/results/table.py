"""A table of results, and its layout with one group across the columns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np
import pandas as pd

from inventory.model.arrays import Indices
from inventory.model.months import NAMES

TOTAL = "Total"
_NEVER_SUMMED = ("run", "year", "pollutant")


class Status(IntEnum):
    """How well a row's figure is known."""

    WHOLE = 0
    PARTIAL = 1
    UNKNOWN = 2
    BASELINE_ONLY = 3
    SCENARIO_ONLY = 4


NOTES = np.array(
    ["", "factors cover part of the mass", "unknown: no factor", "baseline only", "scenario only"]
)


@dataclass(frozen=True, eq=False)
class ResultTable:
    frame: pd.DataFrame
    groups: list[str]  # the columns that tell the rows apart
    value: str = "emissions"  # the column that the table is about
    marks: Indices | None = None  # each row's status, where the frame alone does not show it
    caption: str = ""

    @cached_property
    def status(self) -> Indices:
        if self.marks is not None:
            return self.marks
        is_partial = np.asarray(self.frame.get("coverage", 1.0)) < 1
        return np.where(self.frame[self.value].isna(), Status.UNKNOWN, is_partial * Status.PARTIAL)

    @property
    def places(self) -> list[str]:
        """The groups that are regions. Each has its names in the column `GROUP_name`."""
        return [name for name in self.groups if f"{name}_name" in self.frame]


def stacked(tables: Sequence[ResultTable], name: str, labels: Sequence[object]) -> ResultTable:
    """One table, with a leading group that tells its parts apart."""
    frames = [table.frame.assign(**{name: label}) for table, label in zip(tables, labels, strict=True)]  # type: ignore[arg-type]
    frame = pd.concat(frames, ignore_index=True).fillna({"coverage": 1.0, "note": ""})
    marks = np.concatenate([table.status for table in tables])
    first = tables[0]
    return ResultTable(frame[[name, *frame.columns.drop(name)]], [name, *first.groups], first.value, marks)


def across(tabulate: Callable[[Sequence[str]], ResultTable], by: Sequence[str], group: str) -> ResultTable:
    """A column for each member of a group, with totals. `tabulate` gives the table for any groups.

    The engine works out each total itself, so a mean rate is weighted by days, and a gap is still marked.
    """
    is_summed = group.casefold() not in _NEVER_SUMMED
    down = [name for name in by if name.casefold() not in (group.casefold(), *_NEVER_SUMMED)]
    extra = [] if group.casefold() in map(str.casefold, tabulate([]).groups) else [group]
    margin = tabulate(extra)
    group = next(name for name in margin.groups if name.casefold() == group.casefold())
    headings = _headings(margin, group)

    def block(cells: ResultTable, totals: ResultTable | None) -> pd.DataFrame:
        keys = [name for name in cells.groups if name != group]
        labels = [*keys, *(f"{name}_name" for name in cells.places if name != group)]
        frame = cells.frame.astype(dict.fromkeys([*labels, group, "unit"], object))
        rows = frame.drop_duplicates([*keys, "unit"])
        index = pd.MultiIndex.from_frame(rows[[*keys, "unit"]])
        wide = rows[labels].reset_index(drop=True)
        parts = [
            (heading, cells, (frame[group] == member).to_numpy()) for member, heading in headings.items()
        ]
        if totals:
            parts.append((_total_label(totals, [group]), totals, np.ones(len(totals.frame), bool)))
        columns, marks = {}, np.zeros((len(rows), len(parts)), np.int64)
        for column, (heading, table, kept) in enumerate(parts):
            at = index.get_indexer(pd.MultiIndex.from_frame(table.frame[kept][index.names].astype(object)))
            columns[heading] = np.full(len(rows), np.nan)
            columns[heading][at] = table.frame[table.value][kept]
            marks[at, column] = table.status[kept]
        terms = {name: rows[name].to_numpy() for name in ("unit", "months") if name in rows}
        return pd.concat(
            [wide, pd.DataFrame(columns | terms | {"note": [_note(own, list(columns)) for own in marks]})],
            axis=1,
        )

    cells = tabulate([*down, *extra])
    keys = [name for name in cells.groups if name != group]
    frame = block(cells, tabulate(down) if is_summed else None)
    if down:
        summed = [name for name in keys if name not in _NEVER_SUMMED]
        foot = block(margin, tabulate([]) if is_summed else None)
        foot[summed[0]] = _total_label(margin, summed)
        frame = pd.concat([frame, foot], ignore_index=True)[frame.columns]
        labels = [*summed, *(f"{name}_name" for name in cells.places if name != group)]
        frame[labels] = frame[labels].fillna("")
        if apart := [name for name in keys if name in _NEVER_SUMMED]:  # each block ends in its own total
            frame = frame.iloc[frame.groupby(apart, sort=False).ngroup().argsort(kind="stable")]
    frame = frame if (frame["note"] != "").any() else frame.drop(columns="note")
    return ResultTable(frame.reset_index(drop=True), keys, cells.value, np.zeros(len(frame), np.int64))


def _note(marks: Indices, headings: Sequence[str]) -> str:
    """Which of a row's figures are not known in full, and why."""
    alike = {
        mark: [h for h, own in zip(headings, marks, strict=True) if own == mark]
        for mark in sorted({*marks} - {0})
    }
    return " ".join(
        f"{'All' if len(own) == len(marks) else ', '.join(own)}: {NOTES[mark]}."
        for mark, own in alike.items()
    )


def _total_label(totals: ResultTable, summed: Sequence[str]) -> str:
    """The label of a total. A rate over several months is called a mean."""
    is_season = "month" in summed and "months" in totals.frame and len(totals.frame)
    return str(totals.frame["months"].iloc[0]) if is_season else TOTAL


def _headings(margin: ResultTable, group: str) -> dict[object, str]:
    """Each member's heading. No two are alike, and none is the name of another column."""
    members = margin.frame.drop_duplicates(group)
    codes = members[group].tolist()
    names = members[f"{group}_name"].tolist() if group in margin.places else codes
    texts = [NAMES[name - 1] if group == "month" else str(name) or f"no {group}" for name in names]
    taken = pd.Series([*texts, *margin.frame.columns, "note", TOTAL]).value_counts()
    return {
        code: text if taken[text] == 1 else f"{text} ({code if code != text else group})"
        for code, text in zip(codes, texts, strict=True)
    }
