"""A run as an Excel workbook: its emissions, or their change, and all that they were worked out from."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from inventory.engine.results.accounts import account_table
from inventory.engine.results.comparison import result_table
from inventory.engine.results.table import NOTES, ResultTable, Status, across
from inventory.engine.results.totals import burned_table
from inventory.engine.results.view import View
from inventory.errors import counted
from inventory.exports.provenance import by_role, notices_with_roles
from inventory.exports.request import ExportRequest
from inventory.exports.tables import method_sheets
from inventory.exports.tables.excel import (
    Cell,
    Rows,
    Sheet,
    frame_rows,
    notice_rows,
    require_room,
    write_sheets,
)
from inventory.exports.tables.tabular import emission_frames
from inventory.model import months
from inventory.model.arrays import Texts
from inventory.notices import as_notice, collect_notices, pass_on

_COMPARED = ("baseline", "scenario", "change")


def write_workbook(request: ExportRequest) -> None:
    view = request.view
    with collect_notices() as raised:
        totals = result_table(view).frame
        codes = set(totals["pollutant"])
        require_room(
            "Emissions", _count_emission_rows(view, codes) * (len(view.months) if request.monthly else 1)
        )
        results = {
            "By region": _by_region(view),
            **({"By SCC": by_scc(view).frame} if any(s.scc for s in view.calculation.sources) else {}),
            **({"By month": _by_month(view)} if request.monthly else {}),
            view.quantity.capitalize(): pd.concat(emission_frames(request)),
        }
    notices = notices_with_roles(view, raised)
    sheets: dict[str, Sheet] = {
        "Summary": _summary(view, totals, notices),
        **results,
        **method(view, codes),
        "Notices": notice_rows(notices),
    }
    write_sheets(request.path, sheets, f"Run {view.result.label}, in {view.unit_words(view.unit)}")
    pass_on(*raised)


def _count_emission_rows(view: View, pollutants: set[str]) -> int:
    """Counted without working out any emissions, so that a refusal is quick."""
    result = view.result
    present: dict[tuple[str, str], Any] = {}
    for source, burned in zip(result.calculation.sources, result.burning, strict=True):
        has_data = view.chosen & ~np.isnan(burned.mass_kg[:, 0])
        for pollutant in source.pollutants & pollutants:
            present[source.scc, pollutant] = present.get((source.scc, pollutant), False) | has_data
    return sum(map(np.count_nonzero, present.values()))


def _summary(view: View, totals: pd.DataFrame, notices: Collection[str]) -> Rows:
    masses: dict[str, Cell] = {burned_words(view): _burned(view)}
    if view.calculation.is_programme:
        masses = {"collected": float(burned_table(view).frame["collected"].sum()), **masses}
    yield from about(view, notices, masses)
    yield ()
    yield from frame_rows(with_names(view, totals))


def burned_words(view: View) -> str:
    return "would have burned" if view.calculation.is_programme else "burned"


def about(view: View, notices: Collection[str], masses: Mapping[str, Cell]) -> Rows:
    """The first rows of a Summary sheet."""
    result, against = view.result, view.against
    yield ("title", result.calculation.title)
    yield ("run", result.label)
    yield ("created", result.created)
    people = {"prepared by": result.calculation.prepared_by, "prepared for": result.calculation.prepared_for}
    yield from ((role, name) for role, name in people.items() if name)
    yield ("year", result.calculation.reporting_year.cell)
    yield ("unit", view.unit)
    if view.season:
        yield ("months", view.season)
    yield ("regions", "; ".join(map(result.calculation.geography.label_of, view.regions)) or "all")
    if partly := view.partial_in_words(50):
        yield ("counted in part", f"{partly}. The sheet Activity gives the whole regions.")
    yield ("pollutants", "; ".join(map(result.calculation.catalogue.label, view.named)) or "all")
    yield from masses.items()
    if against:
        yield ("baseline", against.result.label)
        yield ("baseline year", against.calculation.reporting_year.cell)
        yield ("baseline burned", _burned(against))
    if warnings := sum(not as_notice(notice).is_caveat for notice in notices):
        yield ("warnings", f"Read the {counted(warnings, 'warning')} on the Notices sheet.")


def _burned(view: View) -> float | None:
    return float(burned_table(view).frame["burned"].sum(min_count=1)) if view.chosen.any() else None


def with_names(view: View, table: pd.DataFrame) -> pd.DataFrame:
    """Add each pollutant's name, and the pollutant that already includes it, if that is listed too."""
    pollutants = [view.pollutant(code) for code in table["pollutant"]]
    named = table.copy()
    named.insert(1, "pollutant_name", [pollutant.name for pollutant in pollutants])
    listed = set(table["pollutant"])
    wholes = [pollutant.part_of if pollutant.part_of in listed else "" for pollutant in pollutants]
    return named.assign(part_of=wholes) if any(wholes) else named


def _by_region(view: View) -> pd.DataFrame:
    """A row for each region, with a column for each main pollutant, or three in a comparison."""
    found = result_table(view.grouped("region").only(view.main_pollutants))
    table = found.frame.assign(note=_reasons(found)).astype({"region": "str", "pollutant": "str"})
    wide = table.drop_duplicates("region").set_index("region")[["region_name"]]
    notes = pd.Series("", wide.index)
    for code in view.main_pollutants:
        own = table[table["pollutant"] == code].set_index("region")
        if view.against:
            wide[[f"{code} {column}" for column in _COMPARED]] = own[list(_COMPARED)]
        else:
            wide[code] = own[view.quantity]
        reasons = own["note"].reindex(wide.index, fill_value="no data")
        notes += (f"{code}: " + reasons + ". ").where(reasons != "", "")
    wide["unit"] = view.unit
    if view.season:
        wide["months"] = view.season
    return (wide.assign(note=notes.str.strip()) if (notes != "").any() else wide).reset_index()


def by_scc(view: View) -> ResultTable:
    """For each main pollutant, a row for each region and a column for each SCC, with totals."""
    main = view.only(view.main_pollutants)
    return across(lambda by: result_table(main.grouped(*by)), ["region"], "scc")


def _reasons(table: ResultTable) -> Texts:
    """Why each row's figure is blank or partial."""
    notes = NOTES[table.status]
    return notes if table.value == "change" else np.where(table.status == Status.UNKNOWN, "no factor", notes)


def _by_month(view: View) -> pd.DataFrame:
    """A row for each pollutant, or three in a comparison, with a column for each month."""
    found, names = result_table(view.grouped("month")), [months.NAMES[month - 1] for month in view.months]
    table = found.frame.assign(note=_reasons(found))
    rows = [
        {
            "pollutant": code,
            "quantity": column,
            **{
                months.NAMES[month - 1]: value for month, value in zip(own["month"], own[column], strict=True)
            },
            "unit": view.unit,
            "note": "; ".join(sorted(set(own["note"]) - {""})),
        }
        for code, own in table.groupby("pollutant", observed=True, sort=False)
        for column in (_COMPARED if view.against else [view.quantity])
    ]
    return with_names(view, pd.DataFrame(rows, columns=["pollutant", "quantity", *names, "unit", "note"]))


def method(view: View, pollutants: set[str], names: Sequence[str] = ()) -> dict[str, Sheet]:
    """The run's sheets, each followed by the baseline's if that differs. No `names` means all."""
    builders: dict[str, Callable[[View], Rows]] = {
        "Inputs": lambda run: method_sheets.inputs(run.result, run.chosen),
        "Activity": lambda run: method_sheets.activity(run.result, run.chosen, view.mass_unit),
        "Tables": lambda run: frame_rows(account_table(run.calculation).loc[:, :"left_out"]),
        "Months": lambda run: method_sheets.months(run.result, run.chosen),
        **({"Areas": method_sheets.areas} if view.calculation.areas else {}),
        "Materials": lambda run: method_sheets.materials(run.result, run.chosen),
        "Factors": lambda run: method_sheets.factors(run.result, pollutants),
        "Measures": lambda run: method_sheets.measures(run.result, run.chosen),
        "Sources": lambda run: method_sheets.sources(run.result),
    }
    sheets: dict[str, Sheet] = {}
    for name, build in builders.items():
        if names and name not in names:
            continue
        ours = list(build(next(iter(by_role(view).values()))))
        if name not in ("Measures", "Months", "Tables") or len(ours) > 1:
            sheets[name] = ours
        theirs = list(build(view.against)) if view.against else ours
        if theirs != ours and len(theirs) > 1:
            sheets[f"Baseline {name.lower()}"] = theirs
    return sheets
