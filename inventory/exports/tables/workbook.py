"""A run as an Excel workbook: its emissions, or their change, and all that they were worked out from."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from inventory.engine.results.comparison import compare_results
from inventory.engine.results.totals import burned_table, emission_table
from inventory.errors import counted
from inventory.exports.request import ExportRequest
from inventory.exports.selection import Selection
from inventory.exports.tables import method_sheets
from inventory.exports.tables.excel import Rows, Sheet, frame_rows, notice_rows, require_room, write_sheets
from inventory.exports.tables.tabular import emission_frames
from inventory.model import months
from inventory.model.runs import Result
from inventory.notices import as_notice, collect_notices, pass_on

_COMPARED = ("baseline", "scenario", "change")


def write_workbook(request: ExportRequest) -> None:
    with collect_notices() as raised:
        chosen = Selection(request.result, request.against, request.regions, request.pollutants, request.unit)
        totals = _table(chosen, (), chosen.pollutants)
        codes = set(totals["pollutant"])
        require_room("Emissions", _count_emission_rows(chosen, codes) * (12 if request.monthly else 1))
        results = {
            "By region": _by_region(chosen),
            **({"By month": _by_month(chosen)} if request.monthly else {}),
            "Emissions": pd.concat(emission_frames(replace(request, unit=chosen.unit))),
        }
    notices = chosen.notices(raised)
    sheets: dict[str, Sheet] = {
        "Summary": _summary(chosen, totals, notices),
        **results,
        **_method(chosen, codes),
        "Notices": notice_rows(notices),
    }
    write_sheets(request.path, sheets, f"Run {request.result.label}, in {chosen.unit}")
    pass_on(*raised)


def _table(chosen: Selection, by: Sequence[str], pollutants: Sequence[str]) -> pd.DataFrame:
    options: dict[str, Any] = {
        "by": by,
        "regions": chosen.regions,
        "pollutants": pollutants,
        "unit": chosen.unit,
    }
    if chosen.against:
        return compare_results(chosen.against, chosen.result, **options)
    return emission_table(chosen.result, **options)


def _count_emission_rows(chosen: Selection, pollutants: set[str]) -> int:
    """Counted without working out any emissions, so that a refusal is quick."""
    result = chosen.result
    present: dict[tuple[str, str], Any] = {}
    for source, burned in zip(result.calculation.sources, result.burning, strict=True):
        has_data = chosen.regions_in(result) & ~np.isnan(burned.mass_kg[:, 0])
        for pollutant in source.pollutants & pollutants:
            present[source.scc, pollutant] = present.get((source.scc, pollutant), False) | has_data
    return sum(map(np.count_nonzero, present.values()))


def _summary(chosen: Selection, totals: pd.DataFrame, notices: Collection[str]) -> Rows:
    result, against = chosen.result, chosen.against
    yield ("title", result.calculation.title)
    yield ("run", result.label)
    yield ("created", result.created)
    yield ("year", result.calculation.year)
    yield ("unit", chosen.unit)
    yield ("regions", "; ".join(chosen.regions) or "all")
    yield ("pollutants", "; ".join(chosen.pollutants) or "all")
    yield ("burned", _burned(chosen, result))
    if against:
        yield ("baseline", against.label)
        yield ("baseline year", against.calculation.year)
        yield ("baseline burned", _burned(chosen, against))
    if warnings := sum(not as_notice(notice).is_caveat for notice in notices):
        yield ("warnings", f"Read the {counted(warnings, 'warning')} on the Notices sheet.")
    yield ()
    yield from frame_rows(_with_names(chosen, totals))


def _burned(chosen: Selection, run: Result) -> float | None:
    if not chosen.regions_in(run).any():
        return None
    table = burned_table(run, regions=run.calculation.held_regions(chosen.regions), unit=chosen.unit)
    return float(table["burned"].sum(min_count=1))


def _with_names(chosen: Selection, table: pd.DataFrame) -> pd.DataFrame:
    """Add each pollutant's name, and the pollutant that already includes it, if that is listed too."""
    pollutants = [chosen.pollutant(code) for code in table["pollutant"]]
    named = table.copy()
    named.insert(1, "pollutant_name", [pollutant.name for pollutant in pollutants])
    listed = set(table["pollutant"])
    wholes = [pollutant.part_of if pollutant.part_of in listed else "" for pollutant in pollutants]
    return named.assign(part_of=wholes) if any(wholes) else named


def _by_region(chosen: Selection) -> pd.DataFrame:
    """A row for each region, with a column for each main pollutant, or three in a comparison."""
    table = _table(chosen, ["region"], chosen.main_pollutants).astype({"region": "str", "pollutant": "str"})
    wide = table.drop_duplicates("region").set_index("region")[["region_name"]]
    notes = pd.Series("", wide.index)
    for code in chosen.main_pollutants:
        own = table[table["pollutant"] == code].set_index("region")
        if chosen.against:
            wide[[f"{code} {column}" for column in _COMPARED]] = own[list(_COMPARED)]
        else:
            wide[code] = own["emissions"]
        reasons = _reasons(own).reindex(wide.index, fill_value="no data")
        notes += (f"{code}: " + reasons + ". ").where(reasons != "", "")
    wide["unit"] = chosen.unit
    return (wide.assign(note=notes.str.strip()) if (notes != "").any() else wide).reset_index()


def _reasons(table: pd.DataFrame) -> "pd.Series[str]":
    """Why each row's figure is blank or partial."""
    if "note" in table:
        return table["note"].astype("str")
    coverage = table["coverage"] if "coverage" in table else pd.Series(1.0, table.index)
    texts = np.select([coverage == 0, coverage < 1], ["no factor", "factors cover part of the mass"], "")
    return pd.Series(texts, table.index, dtype="str")


def _by_month(chosen: Selection) -> pd.DataFrame:
    """A row for each pollutant, or three in a comparison, with a column for each month."""
    table = _table(chosen, ["month"], chosen.pollutants)
    rows = [
        {
            "pollutant": code,
            "quantity": column,
            **{
                months.NAMES[month - 1]: value for month, value in zip(own["month"], own[column], strict=True)
            },
            "unit": chosen.unit,
            "note": "; ".join(sorted(set(_reasons(own)) - {""})),
        }
        for code, own in table.groupby("pollutant", observed=True, sort=False)
        for column in (_COMPARED if chosen.against else ["emissions"])
    ]
    return _with_names(
        chosen, pd.DataFrame(rows, columns=["pollutant", "quantity", *months.NAMES, "unit", "note"])
    )


def _method(chosen: Selection, pollutants: set[str]) -> dict[str, Sheet]:
    """The run's sheets, each followed by the baseline's if that differs."""
    builders: dict[str, Callable[[Result], Rows]] = {
        "Inputs": lambda run: method_sheets.inputs(run, chosen.regions_in(run)),
        "Activity": lambda run: method_sheets.activity(run, chosen.regions_in(run), chosen.unit),
        "Materials": lambda run: method_sheets.materials(run, chosen.regions_in(run)),
        "Factors": lambda run: method_sheets.factors(run, pollutants),
        "Measures": lambda run: method_sheets.measures(run, chosen.regions_in(run)),
        "Sources": method_sheets.sources,
    }
    sheets: dict[str, Sheet] = {}
    for name, build in builders.items():
        ours = list(build(chosen.result))
        if name != "Measures" or len(ours) > 1:
            sheets[name] = ours
        theirs = list(build(chosen.against)) if chosen.against else ours
        if theirs != ours and len(theirs) > 1:
            sheets[f"Baseline {name.lower()}"] = theirs
    return sheets
