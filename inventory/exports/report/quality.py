"""How far the figures can be trusted: what drives the intervals, the checks' findings and the notices."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

import pandas as pd

from inventory.exports.report import wording
from inventory.exports.report.subject import ReportData
from inventory.exports.report.tables import Cell, Column, Table, numbers, row

_MOST_DRIVERS = 8
_MOST_OF_A_KIND = 15

Item = TypeVar("Item")


def drivers(subject: ReportData) -> Table | None:
    if subject.uncertainty is None or subject.lead not in subject.intervals:
        return None
    ranking = subject.uncertainty.ranking
    own = ranking[ranking["pollutant"] == subject.lead]
    rows = [
        row(name, f"{share:.0%}" if share >= 0.005 else "under 1%")
        for name, share in zip(own["input"], own["variance_share"], strict=True)
    ]
    rest = len(rows) - _MOST_DRIVERS
    return Table(
        f"What makes the interval of {subject.short_name(subject.lead)} wide",
        [Column("Input"), *numbers("Share of the variance")],
        rows[:_MOST_DRIVERS],
        f"The rest comes from {wording.counted(rest, 'other input')}." * (rest > 0),
    )


def findings(checks: Mapping[str, pd.DataFrame]) -> Table | None:
    """`checks` has each run's findings under its role. What both runs have is listed once."""
    found = {
        role: list(zip(table["severity"], table["check"], table["message"], strict=True))
        for role, table in checks.items()
    }
    kinds: dict[tuple[str, str], list[tuple[str, str]]] = {}
    for (severity, check, message), whose in _owners(found).items():
        kinds.setdefault((severity, check), []).append((message, whose))
    rows = []
    for (severity, check), own in sorted(kinds.items(), key=lambda kind: kind[0][0] != "error"):
        label = Cell(severity.capitalize(), aside=check)
        rows += [row(label, message, whose, kind=severity) for message, whose in own[:_MOST_OF_A_KIND]]
        if (rest := len(own) - _MOST_OF_A_KIND) > 0:
            rows.append(row(label, f"And {rest:,} more, which `inventory check` lists.", "", kind=severity))
    columns = [Column("Check", "label"), Column("Finding", "prose"), Column("Run", "label")]
    return Table("Findings", columns, rows).without_blank_columns() if rows else None


def notices(subject: ReportData, raised: Sequence[str]) -> dict[str, str]:
    """Each notice, and whose it is. Those `raised` while the report was made belong to neither run."""
    stored = _owners({role: run.notices for role, run in subject.runs.items()})
    return stored | {notice: "" for notice in raised if notice not in stored}


def _owners(by_role: Mapping[str, Iterable[Item]]) -> dict[Item, str]:
    roles: dict[Item, list[str]] = {}
    for role, items in by_role.items():
        for item in dict.fromkeys(items):
            roles.setdefault(item, []).append(role)
    if len(by_role) == 1:
        return dict.fromkeys(roles, "")
    return {item: own[0] if len(own) == 1 else "Both runs" for item, own in roles.items()}
