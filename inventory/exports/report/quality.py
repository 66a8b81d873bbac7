"""How far the figures can be trusted: what drives the intervals, and the checks' findings."""

from collections.abc import Mapping

import pandas as pd

from inventory.errors import counted
from inventory.exports.gis.names import capitalised
from inventory.exports.provenance import owners
from inventory.exports.report.data import ReportData
from inventory.exports.report.tables import Cell, Column, Table, numbers, row

_MOST_DRIVERS = 8
_MOST_OF_A_KIND = 15


def drivers(report: ReportData) -> Table | None:
    if report.lead not in report.intervals:
        return None
    rows = [
        row(capitalised(report.readable(name)), f"{share:.0%}" if share >= 0.005 else "under 1%")
        for name, share in zip(report.drivers["input"], report.drivers["variance_share"], strict=True)
    ]
    rest = len(rows) - _MOST_DRIVERS
    return Table(
        f"What makes the interval of {report.short_name(report.lead)} wide",
        [Column("Input"), *numbers("Share of the variance")],
        rows[:_MOST_DRIVERS],
        f"The rest comes from {counted(rest, 'other input')}." if rest > 0 else "",
    )


def findings(checks: Mapping[str, pd.DataFrame]) -> Table | None:
    """`checks` has each run's findings under its role. What both runs have is listed once."""
    found = {
        role: list(zip(table["severity"], table["check"], table["message"], strict=True))
        for role, table in checks.items()
    }
    kinds: dict[tuple[str, str], list[tuple[str, str]]] = {}
    for (severity, check, message), whose in owners(found).items():
        kinds.setdefault((severity, check), []).append((message, whose))
    rows = []
    for (severity, check), own in sorted(kinds.items(), key=lambda kind: kind[0][0] != "error"):
        label = Cell(severity.capitalize(), aside=check)
        rows += [row(label, message, whose, kind=severity) for message, whose in own[:_MOST_OF_A_KIND]]
        if (rest := len(own) - _MOST_OF_A_KIND) > 0:
            rows.append(row(label, f"And {rest:,} more of this kind.", "", kind=severity))
    columns = [Column("Check", "label"), Column("Finding", "prose"), Column("Run", "label")]
    return Table("Findings", columns, rows).without_blank_columns() if rows else None
